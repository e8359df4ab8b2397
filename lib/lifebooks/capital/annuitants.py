"""A portfolio of annuities in payment, as one array for each of their terms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifebooks.core import Bools, Floats, Ints
from lifebooks.core.arrays import rows_of

SEXES = ("male", "female")
MAX_ANNUITIES = 2_000_000
MAX_GUARANTEE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Annuitants:
    """`amount` is paid yearly in advance, and rises by `escalation` from the second payment.

    The first `guarantee` payments are certain. After them, a spouse who outlives the annuitant
    gets `spouse_share` of each. Where that share is zero the spouse's age and sex mean nothing.
    """

    id: NDArray[np.object_]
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

    def __repr__(self) -> str:
        return (
            f"{len(self):,} annuities, {self.joint.sum():,} with a spouse, paying "
            f"{self.amount.sum():,.0f} a year at ages {self.age.min()}-{self.age.max()}"
        )
