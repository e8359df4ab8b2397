"""A contract's terms and a scenario's bounds in words, for a reader to check against the file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks.multistate.contract import Contract, Payment, Period


def spans(periods: Sequence[tuple[float, float]], most: int = 4) -> str:
    """Such as `30 to 59, 79 to 87`."""
    words = [f"{round(first, 2):g} to {round(last, 2):g}" for first, last in periods[:most]]
    more = f" and {len(periods) - most} more" if len(periods) > most else ""
    return ", ".join(words) + more or "never"


def rates(contract: Contract) -> pd.DataFrame:
    rows = []
    for move in contract.transitions:
        lower, upper = (
            bound.label.removesuffix(f" of {move.best.label}") for bound in (move.lower, move.upper)
        )
        ages = np.arange(contract.entry_age, contract.end_age)[:, None]
        same = np.array_equal(move.lower.at(ages), move.upper.at(ages), equal_nan=True)
        band = "none" if same else f"{lower} to {upper}"
        risk = f"{move.risk} ({move.told_by})"
        rows.append((move.name, risk, _ages(contract, move.possible), move.best.label, band))
    columns = ["Transition", "Risk (told by)", "Ages", "Best estimate", "Band"]
    return pd.DataFrame(rows, columns=columns)


def amounts(contract: Contract, premium: float) -> pd.DataFrame:
    when = "at once" if contract.continuous else "at the year's end"
    rows = [
        (f"On {move.name}", move.benefit, when, _ages(contract, move.cover))
        for move in contract.transitions
        if move.benefit
    ]
    rows += [_payment(contract, "While", each, each.amount) for each in contract.payments]
    if contract.premium:
        rows.append(_payment(contract, "Premium while", contract.premium, premium))
    else:
        rows.append(("Single premium", premium, "once", f"{contract.entry_age:g}"))
    return pd.DataFrame(rows, columns=["Payment", "Amount", "Paid", "Ages"])


def _payment(
    contract: Contract, lead: str, payment: Payment, amount: float
) -> tuple[str, float, str, str]:
    name = f"{lead} {' or '.join(payment.states)}"
    if payment.is_lump_sum:
        return name, amount, "once", f"{payment.period.first:g}"
    parts = {None: "continuously", 1: ""}.get(payment.per_year, f"in {payment.per_year} parts")
    timing = ("in arrears" if payment.in_arrears else "in advance") if payment.per_year else ""
    how = ", ".join(filter(None, ["each year", parts, timing]))
    return name, amount, how, _ages(contract, payment.period)


def _ages(contract: Contract, period: Period) -> str:
    first, last = max(period.first, contract.entry_age), min(period.last, contract.end_age)
    return spans([(first, last)] if first < last else [])
