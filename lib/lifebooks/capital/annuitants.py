"""A portfolio of annuities, as one array for each of their terms."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifebooks.core import Bools, Floats, Ints
from lifebooks.core.shown import Shown

SEXES = ("male", "female")
MAX_ANNUITIES = 2_000_000
MAX_GUARANTEE = 100
_FIRST_TERMS = 9  # the fields that have no default
IN_PAYMENT, ALWAYS = 1, 2  # when a pension is indexed


def _for_all(value: float) -> Callable[[], Any]:
    return lambda: np.array([value])


def _rows(values: NDArray[Any], rows: Ints) -> NDArray[Any]:
    if values.strides == (0,) and len(values):
        return np.broadcast_to(values[:1], len(rows))
    return values.take(rows)


@dataclass(frozen=True, eq=False, repr=False)
class Annuitants(Shown):
    """`amount` is a year's pension, paid in advance in `per_year` instalments.

    It starts at `retirement_age`, or now if that is past, and grows by `revaluation` until then.
    After each year it rises by `escalation`, or if `indexed` by inflation within `floor` and `cap`.
    Its first `guarantee` years are certain. After them, a spouse who outlives the annuitant gets
    `spouse_share` of it, and `married` is the chance that there is one today. Where that share is
    zero the spouse's age and sex mean nothing. `months` have passed since the last birthday, and
    `rating` multiplies the annuitant's q.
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
    retirement_age: Ints = field(default_factory=_for_all(0))
    per_year: Ints = field(default_factory=_for_all(1))
    rating: Floats = field(default_factory=_for_all(1.0))
    married: Floats = field(default_factory=_for_all(1.0))
    revaluation: Floats = field(default_factory=_for_all(0.0))
    indexed: Ints = field(default_factory=_for_all(0))
    floor: Floats = field(default_factory=_for_all(-np.inf))
    cap: Floats = field(default_factory=_for_all(np.inf))
    months: Ints = field(default_factory=_for_all(0))
    spouse_months: Ints = field(default_factory=_for_all(0))

    def __post_init__(self) -> None:
        for each in fields(self):
            if len(values := getattr(self, each.name)) == 1:
                object.__setattr__(self, each.name, np.broadcast_to(values, len(self)))

    def __len__(self) -> int:
        return len(self.age)

    @property
    def joint(self) -> Bools:
        return self.spouse_share > 0

    @cached_property
    def wait(self) -> Ints:
        """Months until the first payment."""
        return np.maximum(12 * (self.retirement_age - self.age) - self.months, 0)

    @property
    def start_in_full(self) -> bool:
        """Whether a whole year of every pension is due today, as in the paper."""
        return not (self.wait.any() or (self.per_year > 1).any())

    @property
    def sexes(self) -> list[str]:
        """Those that an annuitant or a spouse has, and so that need a table."""
        female = np.r_[self.female, self.spouse_female[self.joint]]
        return [SEXES[int(each)] for each in np.unique(female)]

    def take(self, rows: Ints) -> "Annuitants":
        """A term that is the same for all stays one number in memory."""
        rows = np.flatnonzero(rows) if np.asarray(rows).dtype == bool else rows
        columns = (getattr(self, each.name) for each in fields(self))
        return Annuitants(*(_rows(each, rows) for each in columns))

    def resized(self, count: int) -> "Annuitants":
        """A like mix: rows at even steps in order of amount, repeated if need be."""
        order = self._by_amount
        return self.take(order[((np.arange(count) + 0.5) * len(self) / count).astype(np.int64)])

    @cached_property
    def _by_amount(self) -> Ints:
        newer = [getattr(self, each.name) for each in fields(self)[_FIRST_TERMS:]]
        spouses = (self.spouse_female, self.spouse_age, self.spouse_share)
        terms = (self.guarantee, self.escalation, self.female, self.age, self.amount)
        return np.lexsort((*(each for each in newer if each.strides != (0,)), *spouses, *terms))

    def typical(self) -> pd.Series:
        """The plain terms of an annuity of middle age, with a spouse if any has one."""
        pool = self.take(np.flatnonzero(self.joint)) if self.joint.any() else self
        pool = pool.take(np.flatnonzero(pool.age == np.sort(pool.age)[len(pool) // 2]))
        terms = (pool.spouse_share, pool.spouse_female, pool.spouse_age, pool.guarantee)
        order = np.lexsort((*terms, pool.escalation, pool.female, pool.age))
        one = pool.take(order[[len(pool) // 2]])
        one = Annuitants(*(getattr(one, each.name) for each in fields(one)[:_FIRST_TERMS]))
        return one._as_a_row()

    def _as_a_row(self) -> pd.Series:
        one = self.to_frame().iloc[0].copy()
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
            | self._optional_columns()
        )

    def _optional_columns(self) -> dict[str, Any]:
        """Those that some annuity has a term in."""
        columns = {
            "retirement_age": (self.retirement_age, 0),
            "revaluation": (self.revaluation, 0),
            "payments_per_year": (self.per_year, 1),
            "mortality_rating": (self.rating, 1),
            "proportion_married": (self.married, 1),
        }
        used = {
            name: values for name, (values, usual) in columns.items() if (values != usual).any()
        }
        if self.months.any() or self.spouse_months.any():
            used["age"] = self.age + self.months / 12
            used["spouse_age"] = np.where(
                self.joint, self.spouse_age + self.spouse_months / 12, np.nan
            )
        if self.indexed.any():
            used["indexed"] = np.array(["no", "yes", "always"])[self.indexed]
            for name, limit in (("floor", self.floor), ("cap", self.cap)):
                used[name] = np.where(np.isfinite(limit), limit, np.nan)
        return used

    def __repr__(self) -> str:
        return (
            f"{len(self):,} annuities, {self.joint.sum():,} with a spouse, paying "
            f"{self.amount.sum():,.0f} a year at ages {self.age.min()}-{self.age.max()}"
        )
