"""Four ways to shorten a life to the expectation that a medical expert gives it."""

import numpy as np

from lifebooks.core import Bools, Floats, Ints, LifeTable, survival_from
from lifebooks.errors import InputError, listed, suggest
from lifebooks.reinsurance.claims import Claims, Tables

METHODS = ("rated_age", "multiplier", "fixed_addition", "decreasing_addition")
END_AGE = 60
SHORTEST_DECREASE = 10
_TOLERANCE = 1e-10


def expectation(q: Floats) -> Floats:
    """The complete expectation of life, with deaths in mid-year."""
    return survival_from(q)[..., 1:].sum(axis=-1) + 0.5


def expert_expectation(claims: Claims, tables: Tables, year: int | None = None) -> Floats:
    """The expectation that each claim states, or the table's less its reduction; else NaN."""
    normal = _normal_expectation(claims, tables, year)
    reduction = claims.life_expectancy_reduction
    target = np.where(reduction > 0, normal - reduction, claims.life_expectancy)
    _refuse(target <= 0.5, claims, target, normal, "It must be above half a year.")
    return target


def _normal_expectation(claims: Claims, tables: Tables, year: int | None) -> Floats:
    normal = np.empty(len(claims))
    for who, table in claims.by_sex(tables):
        normal[who] = table.expectation(claims.age[who], year)
    return normal


def impair(
    claims: Claims, tables: Tables, method: str, year: int | None = None, end_age: int = END_AGE
) -> tuple[Floats, Floats]:
    """Each claimant's q by year at the expert's expectation, and the adjustment that gives it.

    The adjustment is years of age, a multiplier, or the first year's addition to q. A decreasing
    addition reaches zero at `end_age`, but never in under `SHORTEST_DECREASE` years.
    """
    if method not in METHODS:
        raise InputError(f"Unknown impairment '{method}'. {suggest(method, METHODS)}")
    q, normal = claims.mortality(tables, year), _normal_expectation(claims, tables, year)
    target = expert_expectation(claims, tables, year)
    _refuse(target > normal + _TOLERANCE, claims, target, normal, "No impairment lengthens a life.")
    if method == "rated_age":
        return rated(claims, tables, target, year)
    who = np.flatnonzero(target < normal)
    shape = q[who] if method == "multiplier" else np.ones_like(q[who])
    if method == "decreasing_addition":
        span = np.maximum(end_age - claims.age[who], SHORTEST_DECREASE)
        shape = np.maximum(1 - np.arange(q.shape[1]) / span[:, None], 0)
    size = np.zeros(len(claims))
    size[who] = _solve(q[who], shape, target[who])
    q[who] = np.minimum(q[who] + size[who, None] * shape, 1)
    missed = np.abs(expectation(q) - target) > 1e-6
    _refuse(missed, claims, target, normal, f"No {method} reaches it. Try another impairment.")
    return q, size + (method == "multiplier")


def each_adjustment(
    claim: Claims, tables: Tables, year: int | None = None, end_age: int = END_AGE
) -> tuple[dict[str, Floats], dict[str, float], list[str]]:
    """One claimant's q and adjustment by method, after `none`; and why any method is missing."""
    q, sizes, refusals = {"none": claim.mortality(tables, year)}, {}, []
    for method in METHODS:
        try:
            q[method], (sizes[method],) = impair(claim, tables, method, year, end_age)
        except InputError as error:
            refusals.append(str(error))
    return q, sizes, refusals


def _refuse(wrong: Bools, claims: Claims, target: Floats, normal: Floats, cause: str) -> None:
    if wrong.any():
        named = (
            f"{claims.id[i]} ({target[i]:.2f} years, against the table's {normal[i]:.2f})"
            for i in np.flatnonzero(wrong)
        )
        raise InputError(
            f"The expectation of life of claim {listed(named, 4)} cannot be reached. {cause} "
            "Check life_expectancy_reduction or life_expectancy."
        )


def _solve(q: Floats, shape: Floats, target: Floats) -> Floats:
    """The a at which q + a × shape gives each target.

    The expectation is convex and falling in a, so Newton's steps from 0 never overshoot.
    """
    size, open_ = np.zeros(len(q)), np.arange(len(q))
    for _ in range(200):
        staying = np.maximum(1 - q[open_] - size[open_, None] * shape[open_], 0)
        alive = staying.cumprod(axis=1)
        gap = alive.sum(axis=1) + 0.5 - target[open_]
        slope = (alive * (shape[open_] / np.maximum(staying, 1e-100)).cumsum(axis=1)).sum(axis=1)
        moving = (gap > _TOLERANCE) & (slope > 0)
        open_ = open_[moving]
        if not len(open_):
            break
        size[open_] += gap[moving] / slope[moving]
    return size


def rated(
    claims: Claims, tables: Tables, target: Floats, year: int | None = None
) -> tuple[Floats, Floats]:
    """The q of an older life, in the same calendar year, with each target; and the years added.

    Survival is interpolated between whole ages, as Ogden multipliers are. A claimant with no
    target, or one that the table does not exceed, is not rated.
    """
    q, added = claims.mortality(tables, year), np.zeros(len(claims))
    for group, table in claims.by_sex(tables):
        who = group[target[group] < table.expectation(claims.age[group], year)]
        q[who], added[who] = _older(table, claims.age[who], target[who], year, q.shape[1])
    return q, added


def _older(
    table: LifeTable, age: Ints, target: Floats, year: int | None, years: int
) -> tuple[Floats, Floats]:
    by_age, alive = table.expectation(table.ages, year), table.survival(table.ages, year, years)
    upper = ((by_age <= target[:, None]) & (table.ages > age[:, None])).argmax(axis=1)
    part = (by_age[upper - 1] - target) / (by_age[upper - 1] - by_age[upper])
    mixed = alive[upper - 1] + part[:, None] * np.diff(alive, axis=0)[upper - 1]
    q = 1 - mixed[:, 1:] / np.maximum(mixed[:, :-1], 1e-300)
    return q.clip(0, 1), table.ages[upper - 1] + part - age
