"""A book of settled claims, and the basis on which it is valued. Time 0 is the valuation date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lifebooks.core import Bools, Curve, Floats, Ints, LifeTable, survival_from
from lifebooks.core.arrays import rows_of
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError, suggest
from lifebooks.reinsurance.index_clause import FULL, IndexClause

TIMINGS = ("advance", "arrears", "published")
_PAST = ("paid_to_date", "paid_to_date_deflated", "years_since_settlement")
Tables = Mapping[str, LifeTable]


@dataclass(frozen=True, eq=False)
class Claims(Shown):
    """One entry for each claimant, with amounts in the money of time 0. NaN is not given.

    Claimants with the same `loss` share one retention. `step_ages` and `step_amounts` have a
    column for each step. A claim settles at time 0, unless something has been `paid_to_date`. Its
    age, amounts and `index_at_settlement` are then those of time 0.
    """

    id: NDArray[np.object_]
    loss: NDArray[np.object_]
    sex: NDArray[np.object_]
    age: Ints
    lump_sum: Floats
    annual_amount: Floats
    life_expectancy_reduction: Floats
    life_expectancy: Floats
    index_at_settlement: Floats
    settlement_delay: Floats
    step_ages: Floats
    step_amounts: Floats
    variation_probability: Floats
    variation_increase: Floats
    variation_year: Floats
    capitalised_multiplier: Floats
    delayed_multiplier: Floats
    paid_to_date: Floats = field(default_factory=lambda: np.zeros(1))
    paid_to_date_deflated: Floats = field(default_factory=lambda: np.zeros(1))
    years_since_settlement: Floats = field(default_factory=lambda: np.zeros(1))

    def __post_init__(self) -> None:
        for name in _PAST:
            object.__setattr__(self, name, np.resize(getattr(self, name), len(self.id)))

    def __len__(self) -> int:
        return len(self.id)

    def to_frame(self) -> pd.DataFrame:
        """A row for each claimant, without the columns that nobody has a value in."""
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        if not self.paid_to_date.any():
            columns = {name: each for name, each in columns.items() if name not in _PAST}
        steps = zip(columns.pop("step_ages").T, columns.pop("step_amounts").T, strict=True)
        for number, (ages, amounts) in enumerate(steps, 1):
            columns |= {f"step_age_{number}": ages, f"step_amount_{number}": amounts}
        return pd.DataFrame(columns).dropna(axis=1, how="all")

    def take(self, which: ArrayLike) -> "Claims":
        return rows_of(self, which)

    @property
    def is_impaired(self) -> Bools:
        """Whether an expert's view of each life is given."""
        return (self.life_expectancy_reduction > 0) | (self.life_expectancy > 0)

    def years_until(self, delay: ArrayLike) -> Floats:
        """From time 0 to a day `delay` years after settlement. It is negative if that is past."""
        return np.asarray(delay) - np.nan_to_num(self.years_since_settlement)

    def shortened(self, years: ArrayLike) -> "Claims":
        """With `years` off the table's expectation of life, in place of any expert's view."""
        unstated, reduction = np.full(len(self), np.nan), np.full(len(self), years, np.float64)
        return replace(self, life_expectancy_reduction=reduction, life_expectancy=unstated)

    @cached_property
    def loss_number(self) -> Ints:
        """Each claimant's loss, counted from 0 in order of first appearance."""
        numbers: dict[Any, int] = {}
        return np.array([numbers.setdefault(name, len(numbers)) for name in self.loss.tolist()])

    @cached_property
    def leads(self) -> Ints:
        """The first claimant of each loss."""
        return np.unique(self.loss_number, return_index=True)[1]

    @cached_property
    def rank(self) -> Ints:
        """Each claimant's place by id, with 9 before 10, whatever the order of the rows."""
        ids = self.id.astype(str)
        return np.lexsort((ids, np.char.str_len(ids))).argsort()

    def by_loss(self, values: Floats) -> Floats:
        """Values by claimant, on the first axis, added up within each loss."""
        totals, others = values[self.leads], self._followers
        np.add.at(totals, self.loss_number[others], values[others])
        return totals

    @cached_property
    def _followers(self) -> Ints:
        return np.setdiff1d(np.arange(len(self)), self.leads)

    def amounts(self, years: int) -> Floats:
        """The yearly amount at times 0, 1, ..., after steps but before inflation or variation."""
        amounts = np.repeat(self.annual_amount[:, None], years, axis=1)
        for ages, stepped in zip(self.step_ages.T, self.step_amounts.T, strict=True):
            who = np.flatnonzero(~np.isnan(ages))
            reached = np.arange(years) >= (ages - self.age)[who, None]
            amounts[who] = np.where(reached, stepped[who, None], amounts[who])
        return amounts

    def by_sex(self, tables: Tables) -> list[tuple[Ints, LifeTable]]:
        """The claimants of each sex with their table, which must cover their ages."""
        groups = [(np.flatnonzero(self.sex == sex), tables[sex]) for sex in sorted(set(self.sex))]
        for who, table in groups:
            table.require_ages(self.age[who], "claim " + self.id[who])
        return groups

    def mortality(self, tables: Tables, year: int | None = None) -> Floats:
        """Each claimant's unimpaired q in years 0, 1, ..., until the last of them must be dead."""
        groups = self.by_sex(tables)
        years = max(table.last_age + 1 - self.age[who].min() for who, table in groups)
        q = np.empty((len(self), years))
        for who, table in groups:
            q[who] = table.rates(self.age[who], year, years)
        return q


def index_from(inflation: ArrayLike, years: int) -> Floats:
    """The index at times 0, 1, ... from one rate, or from yearly rates of which the last holds."""
    rates = np.atleast_1d(np.asarray(inflation, dtype=np.float64))
    return np.r_[1.0, np.cumprod(1 + rates[np.minimum(np.arange(years - 1), len(rates) - 1)])]


@dataclass(frozen=True, eq=False)
class Basis:
    """`q` is by claimant and year, and `index` is the annuities' index, 1 at settlement."""

    q: Floats
    index: Floats
    curve: Curve
    timing: str = "advance"
    clause: IndexClause = FULL

    def __post_init__(self) -> None:
        if self.timing not in TIMINGS:
            raise InputError(f"Unknown timing '{self.timing}'. {suggest(self.timing, TIMINGS)}")

    @property
    def years(self) -> int:
        return self.q.shape[1]

    @cached_property
    def paying(self) -> Floats:
        """The chance that each claimant receives what falls due at each time."""
        alive = survival_from(self.q)
        return alive[:, 1:] if self.timing == "published" else alive[:, :-1]
