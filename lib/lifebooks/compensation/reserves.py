"""Reserves for pensions, lifetime assistance and expenses, paid monthly in advance."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifebooks.compensation.pensioners import (
    ORPHAN_END_AGE,
    STEP,
    STEP_AGE,
    STEPPED_TYPES,
    TYPES,
    Pensioners,
    pension_level,
)
from lifebooks.core import Bools, Curve, Floats, Ints, LifeTable, annuity
from lifebooks.errors import InputError, suggest

# The 13/24 rule puts this share of a year's instalments at its start, and the rest at its end.
EARLY_SHARE = 13 / 24


@dataclass(frozen=True)
class Basis:
    """`tables` has a table for each sex, and `year` places the lives on a dynamic one."""

    tables: Mapping[str, LifeTable]
    curve: Curve
    year: int | None = None
    medical_inflation: float = 0.0
    expense_inflation: float = 0.0

    def with_tables(self, change: Callable[[LifeTable, str], LifeTable]) -> Basis:
        """The same basis with `change(table, sex)` for each table."""
        return replace(self, tables={sex: change(table, sex) for sex, table in self.tables.items()})

    def scaled(self, factor: float) -> Basis:
        return self.with_tables(lambda table, _: table.scaled(factor))

    def for_each(
        self, lives: Pensioners, value: Callable[[LifeTable, Pensioners], Floats]
    ) -> Floats:
        """`value(table, lives of that sex)`, put back in the order of the lives."""
        values = np.zeros(len(lives))
        for sex in np.unique(lives.sex):
            chosen = lives.sex == sex
            values[chosen] = value(self.tables[sex], lives.where(chosen))
        return values


def a_year_on(curve: Curve, years: int) -> Curve:
    """The curve a year from now, if rates follow today's forward rates."""
    terms = np.arange(1.0, years + 1)
    return Curve(terms, (curve.discount(1) / curve.discount(terms + 1)) ** (1 / terms) - 1)


def pension_factor(
    table: LifeTable, curve: Curve, beneficiary: ArrayLike, age: ArrayLike, year: int | None = None
) -> Floats:
    """The value of 1 a year of today's pension, by the 13/24 rule, for each type and age.

    A victim's is for life. A spouse's or a parent's rises by a third at 65, unless that age is
    already reached. An orphan's stops at 25.
    """
    types = np.asarray(beneficiary)
    if len(wrong := types[~np.isin(types, TYPES)]):
        unknown = wrong[0]
        raise InputError(f"'{unknown}' is not a type of beneficiary. {suggest(unknown, TYPES)}")
    to_step = np.maximum(STEP_AGE - table.ages, 0)
    rise = annuity(table, curve, table.ages, year=year, deferral=to_step, per_year=12)
    rise *= (STEP - 1) * (to_step > 0)
    level = _factor(table, curve, age, year, ends_early=types == "orphan")
    return level + np.isin(types, STEPPED_TYPES) * rise[table.require_ages(age) - table.first_age]


def _factor(
    table: LifeTable,
    curve: Curve,
    age: ArrayLike,
    year: int | None,
    inflation: float = 0.0,
    ends_early: ArrayLike = False,
) -> Floats:
    """For life, or to the orphans' last age. Each age is valued once, however many share it."""
    terms = np.maximum([np.full(len(table.q), len(table.q)), ORPHAN_END_AGE - table.ages], 0)
    by_age = annuity(
        table, curve, table.ages, year=year, term=terms, escalation=inflation, per_year=12
    )
    return by_age[np.asarray(ends_early, dtype=int), table.require_ages(age) - table.first_age]


def pensions(lives: Pensioners, basis: Basis) -> Floats:
    """Each life's reserve for its pension."""
    return lives.annual_pension * basis.for_each(
        lives, lambda table, of: pension_factor(table, basis.curve, of.type, of.age, basis.year)
    )


def assistance(lives: Pensioners, basis: Basis) -> Floats:
    """Each life's reserve for assistance, which is for life and inflates from the second year."""
    curve, year, inflation = basis.curve, basis.year, basis.medical_inflation
    return lives.assistance_mean * basis.for_each(
        lives, lambda table, of: _factor(table, curve, of.age, year, inflation)
    )


def benefits(lives: Pensioners, basis: Basis) -> Floats:
    """Each life's reserve for its pension and its assistance."""
    return pensions(lives, basis) + assistance(lives, basis)


def expenses(lives: Pensioners, basis: Basis) -> Floats:
    """Each life's reserve for expenses, which run for as long as it has any benefit."""

    def factor(table: LifeTable, of: Pensioners) -> Floats:
        ends_early = (of.type == "orphan") & (of.assistance_mean == 0)
        return _factor(table, basis.curve, of.age, basis.year, basis.expense_inflation, ends_early)

    return lives.expense_mean * basis.for_each(lives, factor)


def expense_deviations(lives: Pensioners) -> Floats:
    """The deviation of each life's expenses this year: nil once an orphan's benefits end."""
    over = (pension_level(lives.type, lives.age, 0) == 0) & (lives.assistance_mean == 0)
    return np.where(over, 0.0, lives.expense_sd)


def surviving_amounts(
    lives: Pensioners, basis: Basis, amounts: Floats
) -> Iterator[tuple[str, Ints, Floats]]:
    """For each sex and type: the type, its ages, and by age and time the amounts still alive.

    Every group has the same times, 0, 1, ..., until the longest table has run out.
    """
    terms = max(len(table.q) for table in basis.tables.values())
    for sex in np.unique(lives.sex):
        for beneficiary in TYPES:
            chosen = (lives.sex == sex) & (lives.type == beneficiary)
            if not chosen.any():
                continue
            ages, places = np.unique(lives.age[chosen], return_inverse=True)
            alive = basis.tables[sex].survival(ages, basis.year, terms)
            yield beneficiary, ages, np.bincount(places, amounts[chosen])[:, None] * alive


def cash_flows(lives: Pensioners, basis: Basis) -> tuple[Floats, Floats]:
    """Expected pensions, and assistance, at times 0, 1, ..., placed as the 13/24 rule has them."""
    growth = 1 + basis.medical_inflation
    return (
        _flows(lives, basis, lives.annual_pension, pension_level),
        _flows(lives, basis, lives.assistance_mean, lambda _, __, times: growth**times),
    )


def future_revisions(
    lives: Pensioners, basis: Basis, revisable: Bools, rise: float
) -> float | None:
    """The value of the revisions of every future year, which are expected to add `rise` a year.

    As in the one-year risk, a rise comes at the start of the year. It builds on the earlier ones.
    None if the value overflows.
    """

    def level(beneficiary: str, ages: Ints, times: Ints) -> Floats:
        return pension_level(beneficiary, ages, times) * ((1 + rise) ** (times + 1.0) - 1)

    amounts = np.where(revisable, lives.annual_pension, 0.0)
    with np.errstate(over="ignore", invalid="ignore"):
        value = float(basis.curve.value(_flows(lives, basis, amounts, level)))
    return value if np.isfinite(value) else None


def _flows(
    lives: Pensioners,
    basis: Basis,
    amounts: Floats,
    level: Callable[[str, Ints, Ints], NDArray[np.floating]],
) -> Floats:
    parts = []
    for beneficiary, ages, alive in surviving_amounts(lives, basis, amounts):
        times = np.arange(alive.shape[1])
        opening, closing = (level(beneficiary, ages[:, None], t) for t in (times, times - 1))
        due = EARLY_SHARE * opening + (1 - EARLY_SHARE) * closing * (times > 0)
        parts.append((alive * due).sum(axis=0))
    return np.sum(parts, axis=0)
