"""A portfolio of annuities in payment, as one array for each of their terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifebooks.core import Bools, Floats, Ints
from lifebooks.core.arrays import rows_of
from lifebooks.core.shown import Shown

SEXES = ("male", "female")
MAX_ANNUITIES = 2_000_000
MAX_GUARANTEE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Annuitants(Shown):
    """`amount` is paid yearly in advance, and rises by `escalation` from the second payment.

    The first `guarantee` payments are certain. After them, a spouse who outlives the annuitant
    gets `spouse_share` of each. Where that share is zero the spouse's age and sex mean nothing.
    """

    id: NDArray[Any]
    female: Bools
    age: Ints
    amount: Floats
    escalation: Floats
    guarantee: Ints
    spouse_female: Bools
    spouse_age: Ints
    spouse_share: Floats

    def __len__(self) -> int:
        return len(self.age)

    @property
    def joint(self) -> Bools:
        return self.spouse_share > 0

    @property
    def sexes(self) -> list[str]:
        """Those that an annuitant or a spouse has, and so that need a table."""
        female = np.r_[self.female, self.spouse_female[self.joint]]
        return [SEXES[int(each)] for each in np.unique(female)]

    def take(self, rows: Ints) -> "Annuitants":
        return rows_of(self, rows)

    def resized(self, count: int) -> "Annuitants":
        """A like mix: rows at even steps in order of amount, repeated if need be."""
        spouses = (self.spouse_female, self.spouse_age, self.spouse_share)
        terms = (self.guarantee, self.escalation, self.female, self.age, self.amount)
        order = np.lexsort((*spouses, *terms))
        return self.take(order[((np.arange(count) + 0.5) * len(self) / count).astype(np.int64)])

    def typical(self) -> pd.Series:
        """The terms of an annuity of middle age, with a spouse if any has one."""
        pool = self.take(np.flatnonzero(self.joint)) if self.joint.any() else self
        terms = (pool.spouse_share, pool.spouse_female, pool.spouse_age, pool.guarantee)
        order = np.lexsort((*terms, pool.escalation, pool.female, pool.age))
        one = pool.take(order[[len(pool) // 2]]).to_frame().iloc[0].copy()
        if not one["spouse_share"]:  # so that a formula for two lives needs no special case
            one["spouse_sex"], one["spouse_age"] = one["sex"], one["age"]
        return one

    def to_frame(self) -> pd.DataFrame:
        """The columns of the annuitants file."""
        sex, spouse_sex = (np.array(SEXES)[1 * f] for f in (self.female, self.spouse_female))
        return pd.DataFrame(
            {
                "id": self.id,
                "sex": sex,
                "age": self.age,
                "annual_amount": self.amount,
                "escalation": self.escalation,
                "guarantee_years": self.guarantee,
                "spouse_sex": pd.Series(spouse_sex).where(self.joint),
                "spouse_age": pd.Series(self.spouse_age, dtype="Int64").where(self.joint),
                "spouse_share": self.spouse_share,
            }
        )

    def __repr__(self) -> str:
        return (
            f"{len(self):,} annuities, {self.joint.sum():,} with a spouse, paying "
            f"{self.amount.sum():,.0f} a year at ages {self.age.min()}-{self.age.max()}"
        )
