"""Warnings about what was chosen for the user outside the shared basis."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from lifebooks.compensation.liabilities import Liabilities
from lifebooks.compensation.pensioners import ORPHAN_END_AGE, Pensioners
from lifebooks.core import LifeTable
from lifebooks.errors import listed

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis as SharedBasis

SAMPLE_INFLATION = 0.02
_MATERIAL_IN_EXPENSES = 0.01
_DEFAULT_WAGE, _DEFAULT_WAGE_UNTIL = 485.0, 2014


def grown_orphans(lives: Pensioners) -> Iterator[str]:
    grown = lives.id[(lives.type == "orphan") & (lives.age >= ORPHAN_END_AGE)]
    if len(grown):
        yield f"Orphans' pensions end at 25, so these are valued at nil: {listed(grown)}."


def no_inflation(
    liabilities: Liabilities, shared: SharedBasis, medical: float | None, expense: float | None
) -> Iterator[str]:
    """`medical` and `expense` are the rates as given, or None."""

    def effect(other: Liabilities) -> float:
        return other.value_on(shared) / liabilities.value_on(shared) - 1

    def words(costs: str, parameter: str, change: float) -> str:
        return (
            f"{costs} valued with no inflation. Set {parameter} to allow for it. "
            f"{SAMPLE_INFLATION:.0%} a year would add {change:.1%} to the best estimate."
        )

    if shared.for_sample or not liabilities.value_on(shared):
        return
    if medical is None and liabilities.lives.assistance_mean.any():
        change = effect(replace(liabilities, medical_inflation=SAMPLE_INFLATION))
        yield words("Assistance is", "medical_inflation", change)
    if expense is None and liabilities.lives.expense_mean.any():
        change = effect(replace(liabilities, expense_inflation=SAMPLE_INFLATION))
        if change >= _MATERIAL_IN_EXPENSES:
            yield words("Expenses are", "expense_inflation", change)


def legal_table_by_year(table: LifeTable) -> Iterator[str]:
    if table.dynamic:
        yield (
            f"The redemption_table {table.source} changes by year, and only its rates of "
            f"{table.first_year} are used. Add #year={table.years[-1]} to its name to choose."
        )


def old_minimum_wage(minimum_wage: float, shared: SharedBasis) -> Iterator[str]:
    date = shared.valuation.date
    if minimum_wage == _DEFAULT_WAGE and date and date.year > _DEFAULT_WAGE_UNTIL:
        yield (
            f"Pensions are redeemed on {date} by the minimum wage of 2013, {minimum_wage:g} a "
            "month. Set minimum_wage."
        )
