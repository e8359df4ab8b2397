"""What a workbook says when an edit, or the order of running, has left figures behind."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.inputs.journal import Reading
from lifebooks.workbook.steps import Step

_RUN_ALL = "Run > Restart Kernel and Run All Cells"
_TYPED = str | int | float | list | tuple | dict | date | Path | None


def changed_parameters(given: Mapping[str, Any], live: Mapping[str, Any]) -> str:
    """Nothing if none has changed. A name that now holds a table, say, is a step's own."""
    changes = [
        f"{name} is now {live[name]!r}, but the figures are for {value!r}"
        for name, value in given.items()
        if name in live and isinstance(live[name], _TYPED) and repr(live[name]) != repr(value)
    ]
    if not changes:
        return ""
    return (
        f"A parameter has changed since the workbook read it: {'; '.join(changes)}. Set it in the "
        f"parameters cell alone, and choose {_RUN_ALL}."
    )


def out_of_date(steps: Sequence[Step]) -> str:
    return (
        "These figures are out of date: an earlier cell has been run again, and later steps have "
        f"not. Run every cell from the one that begins “{steps[0].first_line}”, or choose "
        f"{_RUN_ALL}."
    )


def other_currency(readings: Sequence[Reading], unit: str) -> list[str]:
    """`unit` labels the amounts, and counts only where it is a currency's code or sign."""
    code = {"£": "GBP", "€": "EUR"}.get(unit, unit.upper())
    others = {each.currency for each in readings if each.currency} - {code}
    if not (others and len(code) == 3 and code.isalpha()):
        return []
    return [
        f"The amounts are in {unit}, but EIOPA's curve is that of {' and '.join(sorted(others))}. "
        f"Add #currency={code} to that workbook's name."
    ]


def still_synthetic(samples: Mapping[str, Sequence[str]]) -> str:
    """`samples` are those behind each input."""
    names = sorted({name for each in samples.values() for name in each})
    return (
        f"Your own data have met figures that rest on {' and '.join(names)}, which is made up. "
        "Put a file of your own in its place in the study."
    )


def failed_checks(claims: Sequence[str], advice: str = "") -> str:
    named = " ".join(f"This does NOT hold: “{claim}”." for claim in claims)
    sentences = [
        f"A check failed, so no result is given. {named}",
        "An edited step can cause this, when other steps do not follow the edit.",
        advice,
        "Undo the edit, or make the change in the inputs or parameters, and run all cells. If you "
        f"mean to break the identity, add book.waive({claims[0]!r}) to the edited step: the answer "
        "will then say so. If you have edited nothing, please report the fault.",
    ]
    return " ".join(filter(None, sentences))


def parting(what: str, here: ArrayLike, library: ArrayLike, unmoved: str) -> str:
    """Nothing if the two agree to within rounding. Of many values, it quotes the furthest apart."""
    ours, theirs = (np.asarray(each, dtype=np.float64) for each in (here, library))
    values = ""
    if ours.shape == theirs.shape:
        gaps = np.nan_to_num(np.abs(ours - theirs), nan=np.inf)
        gaps = np.where(np.isnan(ours) & np.isnan(theirs), 0, gaps)
        if gaps.max(initial=0) <= 1e-7 * np.abs(np.nan_to_num(theirs)).max(initial=0) + 1e-9:
            return ""
        one, other = (_amount(each.flat[gaps.argmax()]) for each in (ours, theirs))
        values = f": {one} against {other}"
    return (
        f"This copy's {what} differs from the library's{values}. The edit did not reach {unmoved}."
    )


def _amount(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}").replace("-", "−")
