"""Compulsory redemption of small pensions, and the levy of the accident fund (FAT)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.compensation.pensioners import Pensioners, pension_level
from lifebooks.compensation.reserves import Basis, pension_factor, surviving_amounts
from lifebooks.core import Bools, Curve, Floats, LifeTable

DISABILITY_BELOW = 0.3
MINIMUM_WAGES = 6


def redeemable(lives: Pensioners, minimum_wage: float) -> Bools:
    """Pensions of at most six monthly minimum wages a year, other than orphans'.

    A victim's disability must also be known, and under 30%.
    """
    small = lives.annual_pension <= MINIMUM_WAGES * minimum_wage
    slight = (lives.type != "victim") | (lives.disability < DISABILITY_BELOW)
    return small & slight & (lives.type != "orphan") & (lives.annual_pension > 0)


def after_paying(lives: Pensioners, paid_off: Bools) -> Pensioners:
    """The lives without those pensions. Expenses end with them, unless assistance goes on."""
    closed = paid_off & (lives.assistance_mean == 0)
    return replace(
        lives,
        annual_pension=np.where(paid_off, 0.0, lives.annual_pension),
        expense_mean=np.where(closed, 0.0, lives.expense_mean),
        expense_sd=np.where(closed, 0.0, lives.expense_sd),
    )


def legal_factor(table: LifeTable, rate: float, beneficiary: ArrayLike, age: ArrayLike) -> Floats:
    """The redemption capital of 1 a year. A life past the legal table is valued at its last age."""
    return pension_factor(table, Curve.flat(rate), beneficiary, np.minimum(age, table.last_age))


def levy_base(lives: Pensioners, basis: Basis, table: LifeTable, rate: float) -> Floats:
    """The expected redemption capital of the pensions in payment at times 0, 1, ..."""
    parts = []
    for beneficiary, ages, alive in surviving_amounts(lives, basis, lives.annual_pension):
        today, times = ages[:, None], np.arange(alive.shape[1])
        capital = legal_factor(table, rate, beneficiary, today + times)
        parts.append((alive * pension_level(beneficiary, today, times) * capital).sum(axis=0))
    return np.sum(parts, axis=0)
