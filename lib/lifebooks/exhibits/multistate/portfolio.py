"""A file of policies on the contract."""

from typing import Any

import pandas as pd

from lifebooks.basis.contract import ContractBasis
from lifebooks.basis.doubts import Doubts
from lifebooks.multistate.portfolio import policy_reserves
from lifebooks.workbook.book import Workbook

_NAMES = {"best_estimate": "Best estimate", "worst_case": "Worst case"}


def portfolio(book: Workbook, policies: pd.DataFrame, valued: pd.DataFrame) -> None:
    book.show_inputs()
    book.output("policies.csv", valued)
    book.record({"portfolio": {"policies": len(valued), **valued[list(_NAMES)].sum()}})
    parts = valued[list(_NAMES)].rename(columns=_NAMES).assign(Policies=1)
    decade = (policies["age"] // 10 * 10).astype(int)
    table = parts.groupby([policies["state"], decade]).sum()
    table.index = pd.Index([f"{state}, {age}-{age + 9}" for state, age in table.index])
    table.loc["All"] = table.sum()
    table["Margin"] = table["Worst case"] - table["Best estimate"]
    book.table(
        table[["Policies", *_NAMES.values(), "Margin"]].rename_axis("State and age"),
        f"The policies' reserves ({book.unit})",
        dict.fromkeys(table, book.money) | {"Policies": ",.0f"},
    )


def doubts_of_the_policies(book: Workbook, basis: ContractBasis, policies: pd.DataFrame) -> None:
    """The basis's warnings about its tables, measured on these lives and not the contract's one."""
    paid_up = policies.assign(premium=0.0).groupby(["age", "state"], as_index=False)
    pooled = paid_up.agg({"id": "first", "scale": "sum", "premium": "first"})

    def benefits(other: Any) -> float:
        return float(policy_reserves(pooled, other.contract_at, other.curve)["worst_case"].sum())

    doubts = Doubts(basis, benefits, "the worst-case value of the policies' benefits")
    for text in (*doubts.unchosen_year(), *doubts.early_stop(), *doubts.last_year()):
        book.warn(text)


def no_portfolio(book: Workbook) -> None:
    book.say("No policies were given, so the contract is valued for one life.")


def in_the_answer(book: Workbook) -> tuple[str, list[tuple[str, float, str]]]:
    """A sentence and key figures, or nothing where there are no policies."""
    if "portfolio" not in book.results:
        return "", []
    count, best, worst = (book.results["portfolio"][key] for key in ("policies", *_NAMES))
    sentence = (
        f"The {count:,} policies have a best estimate of **{best:{book.money}}** {book.unit}, and "
        f"their worst cases add up to **{worst:{book.money}}**. That sum is a bound, since one "
        "scenario need not be the worst for all of them. The other figures are for one life at "
        "the contract's own entry age. "
    )
    figures = [("Policies: best estimate", best), ("Policies: sum of worst cases", worst)]
    return sentence, [(label, value, book.money) for label, value in figures]
