"""Values of life annuities and assurances, for one life or an array of lives."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core.arrays import Bools, Floats, Ints, whole
from lifebooks.core.curve import Curve
from lifebooks.core.life_table import LifeTable
from lifebooks.errors import InputError, suggest

Timing = Literal["advance", "arrears"]
Convention = Literal["woolhouse", "udd", "constant_force"]


def annuity(
    table: LifeTable,
    curve: Curve,
    age: ArrayLike,
    *,
    year: int | None = None,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
    escalation: ArrayLike = 0.0,
    timing: Timing = "advance",
    per_year: int = 1,
    convention: Convention = "woolhouse",
) -> Floats:
    """The value of 1 a year while a life survives, for `term` years after `deferral`.

    The amount rises by `escalation` after each year of payment. Within a year, `woolhouse` takes
    discounted survival as linear (monthly in advance: a + 13/24), `udd` takes survival as linear,
    and `constant_force` takes it as exponential.
    """
    yearly = _yearly_values(table, curve, year, timing, per_year, convention)
    paying, elapsed = _cover(len(yearly), term, deferral)
    growth = (1 + np.asarray(escalation, dtype=np.float64)[..., None]) ** np.maximum(elapsed, 0)
    return (yearly[table.require_ages(age) - table.first_age] * paying * growth).sum(axis=-1)


def assurance(
    table: LifeTable,
    curve: Curve,
    age: ArrayLike,
    *,
    year: int | None = None,
    term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
) -> Floats:
    """The value of 1 paid at the end of the year of death: Σ v(k+1) ₖpₓ qₓ₊ₖ."""
    dying = -np.diff(table.survival(table.ages, year))
    yearly = dying * curve.discount(np.arange(1, len(dying) + 1))
    covered, _ = _cover(len(yearly), term, deferral)
    return (yearly[table.require_ages(age) - table.first_age] * covered).sum(axis=-1)


def _cover(years: int, term: ArrayLike | None, deferral: ArrayLike) -> tuple[Bools, Ints]:
    """Which future years are covered, and how long cover has run by the start of each."""
    start = whole(deferral, "A deferral")
    length = whole(years if term is None else term, "A term")
    if (start < 0).any() or (length < 0).any():
        raise InputError("A term or a deferral cannot be negative.")
    elapsed = np.arange(years) - start[..., None]
    return (elapsed >= 0) & (elapsed < length[..., None]), elapsed


def _yearly_values(
    table: LifeTable, curve: Curve, year: int | None, timing: str, per_year: int, convention: str
) -> Floats:
    """For each age in the table, the value today of each future year's instalments."""
    if timing not in ("advance", "arrears"):
        raise InputError(f"Unknown timing '{timing}'. {suggest(timing, ['advance', 'arrears'])}")
    if per_year < 1 or per_year != int(per_year):
        raise InputError(f"per_year must be a whole number from 1, not {per_year}.")
    alive = table.survival(table.ages, year)
    times = np.arange(alive.shape[1])
    fractions = (np.arange(per_year) + (timing == "arrears")) / per_year
    if convention == "woolhouse":
        worth, lateness = alive * curve.discount(times), fractions.mean()
        return (1 - lateness) * worth[:, :-1] + lateness * worth[:, 1:]
    opening, closing = alive[:, :-1, None], alive[:, 1:, None]
    if convention == "udd":
        within = (1 - fractions) * opening + fractions * closing
    elif convention == "constant_force":
        within = opening ** (1 - fractions) * closing**fractions
    else:
        hint = suggest(convention, ["woolhouse", "udd", "constant_force"])
        raise InputError(f"Unknown convention '{convention}'. {hint}")
    return (within * curve.discount(times[:-1, None] + fractions)).mean(axis=-1)
