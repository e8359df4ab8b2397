"""The answer, the checks, the published case and where each ingredient came from."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.exhibits.records import choose
from lifebooks.exhibits.records.ratios import NAMES, made_up
from lifebooks.records.exposure import expose
from lifebooks.records.factors import SLOPES, Factors
from lifebooks.records.spells import Period, Spells
from lifebooks.workbook.book import Workbook

# Atkinson and McGarry's example: birth, exit, death and amount. Each enters on turning 65.
_SIX_LIVES = [
    (date(1945, 5, 10), date.max, False, 1000),
    (date(1945, 9, 27), date(2012, 2, 16), True, 1500),
    (date(1945, 7, 3), date(2012, 10, 21), False, 800),
    (date(1944, 2, 12), date.max, False, 1200),
    (date(1944, 10, 30), date(2013, 12, 27), True, 2000),
    (date(1944, 7, 5), date(2010, 3, 17), True, 1700),
]
_PRINTED = [5955, 6500, 4441, 3847, 3062, 0.21845]


def answer(book: Workbook, study: Period) -> None:
    results = book.results
    ratio = results["actual_over_expected"]
    low, high = ratio["low"]["lives"], ratio["high"]["lives"]
    verdict = "That is **within chance** of the table"
    if not low <= 1 <= high:
        verdict = f"So lives are dying **{'later' if high < 1 else 'sooner'} than expected**"
    whose = (
        "the synthetic book" if choose.is_sample(book.parameters) else book.parameters.records.name
    )
    sentences = [
        f"From {study}, {whose} had **{ratio['lives']:.1%}** of the deaths that its table expects, "
        f"with a 95% interval of {low:.1%} to {high:.1%}. {verdict}.",
        *_on_amounts(results),
        *_on_factors(results.get("factors", {}).get("tests", {})),
    ]
    figures = [("Actual over expected, by lives", ratio["lives"], ".1%")]
    if ratio["amounts"] is not None:
        figures.append(("Actual over expected, by amounts", ratio["amounts"], ".1%"))
    book.answer(
        " ".join(sentences),
        *figures,
        ("Deaths", results["deaths"], ",.0f"),
        ("Years of exposure", results["exposure"]["central"], ",.0f"),
    )


def _on_amounts(results: dict[str, Any]) -> list[str]:
    ratio, change = results["actual_over_expected"], results["reserve_change"]
    if ratio["amounts"] is None:
        return ["There are no amounts, and reserves follow amounts, whose ratio is usually lower."]
    sentences = [
        f"By amounts it is **{ratio['amounts']:.1%}** ({ratio['low']['amounts']:.1%} to "
        f"{ratio['high']['amounts']:.1%})."
    ]
    if results["gap_p_value"] < 0.05:
        larger = "outlive" if ratio["amounts"] < ratio["lives"] else "die sooner than"
        sentences.append(f"**Amounts and lives disagree:** large pensions {larger} small ones.")
    else:
        sentences.append("The gap between amounts and lives is within chance.")
    if None not in change.values():
        sentences.append(
            "Reserves follow amounts. Scaling the table to that ratio would change a reserve by "
            f"{change['amounts']:+.1%}, and to the ratio by lives by {change['lives']:+.1%}."
        )
    return sentences


def _on_factors(tests: dict[str, Any]) -> list[str]:
    tested = {name: each["p_value"] for name, each in tests.items() if each["p_value"] is not None}
    tested = {name: chance for name, chance in tested.items() if name not in SLOPES}
    clear = " and ".join(NAMES.get(name, name) for name in tested if tested[name] < 0.05)
    if clear:
        return [f"Given the other factors, A/E differs by {clear}."]
    return ["No factor clearly matters."] if tested else []


def origins(book: Workbook, basis: Basis) -> None:
    p = book.parameters
    if choose.is_sample(p):
        book.basis(("Records", "synthetic", "Drawn from known mortality"), *basis.origins())
    else:
        book.basis(("Records", "yours", str(p.records)), *basis.origins())


def checks(
    book: Workbook,
    spells: Spells,
    study: Period,
    counts: pd.DataFrame,
    cells: pd.DataFrame,
    model: Factors | None,
) -> None:
    moved = counts["entries"] - counts["deaths"] - counts["other_exits"]
    days, years = spells.days_in(study).sum(), book.results["exposure"]["central"]
    identities = {
        "Lives at the start, plus entries, less exits, are the lives at the end": (
            (counts["at_start"] + moved == counts["at_end"]).all()
        ),
        "The cells hold every death in the reconciliation": (
            book.results["deaths"] == counts.at["All", "deaths"]
        ),
        "The cells hold every day lived, at 365 or 366 to the year": (
            days / 366 - 1e-6 <= years <= days / 365 + 1e-6
        ),
    }
    if model and model.converged and "no deaths" not in set(model.effects["role"]):
        identities["The ratings expect the deaths that happened"] = np.isclose(
            model.rating(cells) @ cells["expected"], cells["deaths"].sum(), rtol=1e-6
        )
    book.check(identities)


def published_case(book: Workbook) -> None:
    formats = {"q by amounts, all ages": ".5f"}
    table = published_figures()
    book.table(
        table, "The Society of Actuaries' six lives", dict.fromkeys(table.index, ",.0f") | formats
    )


def published_figures() -> pd.DataFrame:
    born, exit, died, amount = zip(*_SIX_LIVES, strict=True)
    entry = [day.replace(year=day.year + 65) for day in born]
    cells = expose(
        made_up(born, entry, exit, died, amount), Period(date(2010, 1, 1), date(2013, 12, 31))
    )
    by_age = cells.groupby("age")["initial_exposure_amount"].sum()
    labels = [f"Initial exposure by amounts at {age}" for age in by_age.index]
    ours = [*by_age, cells["deaths_amount"].sum() / by_age.sum()]
    return pd.DataFrame({"Published": _PRINTED, "Here": ours}, [*labels, "q by amounts, all ages"])
