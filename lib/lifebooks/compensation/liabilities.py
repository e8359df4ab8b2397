"""Everything owed to a portfolio, valued on the basis that the workbooks share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lifebooks.compensation import redemption, reserves
from lifebooks.compensation.pensioners import Pensioners
from lifebooks.core import Bools, LifeTable

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis as SharedBasis


@dataclass(frozen=True, eq=False)
class Liabilities:
    """The lives still in payment, with what a basis of mortality and interest leaves unsaid.

    `paid_today` is the capital of any pensions that are redeemed.
    """

    lives: Pensioners
    legal_table: LifeTable
    legal_rate: float
    levy: float
    medical_inflation: float = 0.0
    expense_inflation: float = 0.0
    paid_today: float = 0.0

    def basis(self, shared: SharedBasis) -> reserves.Basis:
        """The shared basis with these rates of inflation, as the reserves take it."""
        return reserves.Basis(
            shared.tables, shared.curve, shared.year, self.medical_inflation, self.expense_inflation
        )

    def of(self, chosen: Bools) -> Liabilities:
        """What is still owed to these lives alone."""
        return replace(self, lives=self.lives.where(chosen), paid_today=0.0)

    def capital(self, chosen: Bools) -> float:
        """What the law pays to redeem these lives' pensions."""
        lives = self.lives
        self.legal_table.require_ages(np.minimum(lives.age, self.legal_table.last_age), lives.id)
        factors = redemption.legal_factor(self.legal_table, self.legal_rate, lives.type, lives.age)
        return float((lives.annual_pension * factors)[chosen].sum())

    def after_paying(self, chosen: Bools) -> Liabilities:
        lives = redemption.after_paying(self.lives, chosen)
        return replace(self, lives=lives, paid_today=self.paid_today + self.capital(chosen))

    def levy_provision(self, shared: SharedBasis) -> float:
        """The value of the levies at every future year-end."""
        if not len(self.lives):
            return 0.0
        base = redemption.levy_base(
            self.lives, self.basis(shared), self.legal_table, self.legal_rate
        )
        return float(self.levy * (shared.curve.value(base) - base[0]))

    def value_on(self, shared: SharedBasis) -> float:
        """The total best estimate: pensions, assistance, expenses, levies and redemptions."""
        basis = self.basis(shared)
        owed = reserves.benefits(self.lives, basis) + reserves.expenses(self.lives, basis)
        return float(owed.sum()) + self.levy_provision(shared) + self.paid_today
