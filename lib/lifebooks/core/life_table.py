"""One life table type: death probabilities by age, or by age and calendar year."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core.arrays import Floats, Ints, read_only, whole
from lifebooks.errors import InputError, listed


def survival_from(q: ArrayLike) -> Floats:
    """Survival to times 0, 1, ..., n from n yearly death probabilities on the last axis."""
    rates = np.asarray(q, dtype=np.float64)
    alive = np.ones((*rates.shape[:-1], rates.shape[-1] + 1))
    np.cumprod(1 - rates, axis=-1, out=alive[..., 1:])
    return alive


def scaled_rates(q: Floats, factor: float | Floats, certain: float = 1.0) -> Floats:
    """Every rate times `factor`, at most `certain`. Certain death stays certain."""
    return np.where(q == certain, certain, np.minimum(q * factor, certain))


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """`q[age - first_age]`, or `q[age - first_age, year - first_year]` for a dynamic table.

    The last age is certain death, and `last_q` keeps the rate that was given there. After its last
    year a dynamic table's rates change each year by the factors `ongoing`, one for each age, or
    else stay as they are. Where a method takes `year`, it is the year in which the life has the
    given age: by default the table's first, and of no effect on a table by age alone. `sex` is the
    one that the table's file says it is for, if it says. `births` are the first and last
    generations of a table given by year of birth: the rates of any other are the nearest one's.
    """

    q: Floats
    first_age: int = 0
    first_year: int | None = None
    source: str = "unnamed table"
    ongoing: Floats | None = None
    sex: str | None = None
    births: tuple[int, int] | None = None
    last_q: Floats = field(init=False)

    def __post_init__(self) -> None:
        q = np.array(self.q, dtype=np.float64)
        if q.ndim != (2 if self.dynamic else 1) or q.size == 0:
            raise InputError(
                f"{self.source}: give rates by age, or by age and year together with first_year."
            )
        wrong = np.argwhere(~((q >= 0) & (q <= 1)))
        if len(wrong):
            raise InputError(
                f"{self.source}: q at age {self.first_age + wrong[0][0]} is "
                f"{q[tuple(wrong[0])]:g}, which is not a probability."
            )
        object.__setattr__(self, "last_q", read_only(q[-1]))
        q[-1] = 1.0
        object.__setattr__(self, "q", read_only(q))

    @property
    def dynamic(self) -> bool:
        return self.first_year is not None

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.q) - 1

    @property
    def ages(self) -> Ints:
        return np.arange(self.first_age, self.last_age + 1)

    @property
    def years(self) -> Ints:
        """Empty for a table by age alone."""
        if self.first_year is None:
            return np.arange(0)
        return np.arange(self.first_year, self.first_year + self.q.shape[1])

    def require_ages(self, age: ArrayLike, names: ArrayLike | None = None) -> Ints:
        """The ages as integers. Lives outside the table are refused, by name if names are given."""
        ages = whole(age, "An age")
        outside = (ages < self.first_age) | (ages > self.last_age)
        if outside.any():
            lives = [f"age {x}" for x in np.unique(ages[outside])]
            if names is not None:
                pairs = zip(np.asarray(names)[outside], ages[outside], strict=True)
                lives = [f"{name} (age {x})" for name, x in pairs]
            raise InputError(
                f"The table {self.source} covers ages {self.first_age}-{self.last_age}, "
                f"which leaves out {listed(lives)}."
            )
        return ages

    def at(self, age: ArrayLike, year: ArrayLike | None = None) -> Floats:
        """q at each age and year; 1 beyond the last age."""
        ages = self.require_ages(np.minimum(age, self.last_age))
        if self.first_year is None:
            return self.q[ages - self.first_age]
        years = whole(self.first_year if year is None else year, "A year")
        if (years < self.first_year).any():
            raise InputError(
                f"The table {self.source} starts in {self.first_year}, so it has no rates for "
                f"{years.min()}. Value in {self.first_year} or later."
            )
        column = np.minimum(years - self.first_year, self.q.shape[1] - 1)
        q = self.q[ages - self.first_age, column]
        if self.ongoing is None:
            return q
        years_beyond = years - self.first_year - column
        return scaled_rates(q, self.ongoing[ages - self.first_age] ** years_beyond)[()]

    def rates(self, age: ArrayLike, year: int | None = None, terms: int | None = None) -> Floats:
        """The q that each life meets in years 0, 1, ..., on a new last axis.

        By default there are as many terms as the youngest life can use.
        """
        ages = self.require_ages(age)
        if terms is None:
            terms = self.last_age + 1 - int(ages.min(initial=self.last_age))
        steps = np.arange(terms)
        start = self.first_year if year is None else year
        by_age = self.at(self.ages[:, None] + steps, None if start is None else start + steps)
        return by_age[ages - self.first_age]

    def survival(self, age: ArrayLike, year: int | None = None, terms: int | None = None) -> Floats:
        """The probability that each life is alive at times 0, 1, ..., `terms`."""
        return survival_from(self.rates(age, year, terms))

    def expectation(self, age: ArrayLike, year: int | None = None, curtate: bool = False) -> Floats:
        """The expectation of life along the cohort: Σ ₖpₓ, plus a half unless curtate."""
        by_age = self.survival(self.ages, year)[:, 1:].sum(axis=1) + (0.0 if curtate else 0.5)
        return by_age[self.require_ages(age) - self.first_age]

    def period(self, year: int | None = None) -> LifeTable:
        """The rates of one calendar year, as a table by age."""
        if not self.dynamic:
            return self
        source = f"{self.source}, period {year or self.first_year}"
        return LifeTable(self.at(self.ages, year), self.first_age, source=source, sex=self.sex)

    def cohort(self, age: int, year: int | None = None) -> LifeTable:
        """The rates met by a life of `age` in `year`, as a table by age."""
        suffix = f", aged {age} in {year or self.first_year}" if self.dynamic else ""
        return LifeTable(self.rates(age, year), age, source=self.source + suffix, sex=self.sex)

    def scaled(self, factor: float | Callable[[int], float]) -> LifeTable:
        """Every q times `factor`, or `factor(age)`, at most 1. Certain death stays certain."""
        if callable(factor):
            by_age = np.array([factor(age) for age in self.ages.tolist()], dtype=np.float64)
            q = scaled_rates(self.q.T, by_age).T
            return replace(self, q=q, source=f"{self.source}, scaled by age")
        if factor == 1:
            return self
        q = scaled_rates(self.q, factor)
        return replace(self, q=q, source=f"{factor * 100:g}% of {self.source}")

    def improved(self, improvement: ArrayLike, base_year: int) -> LifeTable:
        """A dynamic table that has these rates in `base_year`: q(x, t+1) = q(x, t) (1 - r(x, t)).

        `improvement` is one rate, a rate for each age, or a matrix by age and year whose first
        column leads from the base year to the next and whose last column carries on for good.
        """
        if self.dynamic:
            raise InputError(
                f"The table {self.source} already changes by year, and would be improved twice."
            )
        yearly = np.asarray(improvement, dtype=np.float64)
        yearly = yearly if yearly.ndim == 2 else yearly.reshape(-1, 1)
        columns = np.minimum(np.arange(max(len(self.q), yearly.shape[1])), yearly.shape[1] - 1)
        q = scaled_rates(self.q[:, None], survival_from(yearly[:, columns]))
        ongoing = np.broadcast_to(1 - yearly[:, -1], len(q))
        source = f"{self.source}, improved"
        return LifeTable(q, self.first_age, base_year, source, read_only(ongoing), self.sex)

    def to_frame(self) -> pd.DataFrame:
        """Columns `age, qx` or `age, year, qx` for its `years`, which `read_table` reads back."""
        if not self.dynamic:
            return pd.DataFrame({"age": self.ages, "qx": self.q})
        age, year = np.meshgrid(self.ages, self.years, indexing="ij")
        return pd.DataFrame({"age": age.ravel(), "year": year.ravel(), "qx": self.q.ravel()})

    def __repr__(self) -> str:
        years = f", years {self.years[0]}-{self.years[-1]}" if self.dynamic else ""
        return f"Life table {self.source}: ages {self.first_age}-{self.last_age}{years}"

    def _repr_html_(self) -> str:
        ages = self.ages[:: max(1, len(self.q) // 10)]
        rows = pd.DataFrame({"age": ages, "q": self.at(ages), "e": self.expectation(ages)})
        digits = {"q": "{:.5f}".format, "e": "{:.2f}".format}
        return f"<p>{escape(repr(self))}</p>{rows.to_html(index=False, formatters=digits)}"
