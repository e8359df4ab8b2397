"""The exact value of a portfolio of annuities, and the layout of it that the simulation reads.

Lives of one sex, age and rating, a cohort, share a survival curve. Annuities with the same cohorts
and terms, a group, share a value for each 1 of their amounts. So each group is summed only once.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lifebooks.capital.annuitants import MAX_ANNUITIES, SEXES, Annuitants
from lifebooks.capital.policies import pool
from lifebooks.capital.policies.classes import classes
from lifebooks.capital.policies.cohorts import BySex, Cohorts, Tables
from lifebooks.capital.policies.rules import Rules
from lifebooks.capital.policies.schedules import Schedules
from lifebooks.capital.policies.sums import Groups, expected_payments
from lifebooks.core import Curve, Floats, Ints, LifeTable, survival_from
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError, listed

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis

MAX_ESCALATIONS = 100_000
PAYEES = ("guaranteed", "annuitants", "spouses")
_YEARLY = Rules()


@dataclass(frozen=True, eq=False, repr=False)
class Liabilities(Shown):
    """Made by `on` or `of`. `q` is by cohort and time.

    `lives` are sorted, so that no result depends on the order of a file's rows, and `order` has the
    row that each came from. `terms` has a row for each annuity: its cohort, its spouse's (or -1),
    its schedule, and its guarantee. `escalations` has each schedule's fixed rise.
    """

    lives: Annuitants
    order: Ints
    all_tables: Tables
    curve: Curve
    year: int | None
    rules: Rules
    kinds: Cohorts
    q: Floats
    escalations: Floats
    terms: Ints
    schedules: Schedules

    @classmethod
    def of(
        cls,
        lives: Annuitants,
        male: LifeTable,
        female: LifeTable,
        curve: Curve,
        year: int | None = None,
    ) -> "Liabilities":
        """Lives outside their table are refused by name."""
        return cls._of(lives, Tables((male, female)), curve, year, _YEARLY)

    @classmethod
    def on(
        cls, lives: Annuitants, basis: "Basis", rules: Rules = _YEARLY, sort: bool = True
    ) -> "Liabilities":
        """Without the `sort` a value comes sooner, but a simulation depends on the rows' order."""
        _require_tables(lives, basis)
        return cls._of(lives, _tables_of(basis), basis.curve, basis.year, rules, sort)

    @classmethod
    def _of(
        cls,
        lives: Annuitants,
        tables: Tables,
        curve: Curve,
        year: int | None,
        rules: Rules,
        sort: bool = True,
    ) -> "Liabilities":
        if not 0 < len(lives) <= MAX_ANNUITIES:
            raise InputError(f"There are {len(lives):,} annuities. Give 1 to {MAX_ANNUITIES:,}.")
        if rules.inflation is None and lives.indexed.any():
            who = listed(lives.id[lives.indexed > 0])
            raise InputError(f"The pension of {who} is indexed, so give inflation.")
        tables.require(lives)
        kinds, own, spouse = Cohorts.of(lives, tables)
        schedule, examples = _classify_terms(lives)
        guarantee_ends = -(-lives.wait // 12) + lives.guarantee + (lives.per_year > 1)
        years = max(
            kinds.longest_life(tables), guarantee_ends.max(where=lives.guarantee > 0, initial=0)
        )
        schedules = Schedules.of(examples, rules, curve, years, lives.guarantee.max())
        terms = np.column_stack([own, spouse, schedule, lives.guarantee])
        order = np.arange(len(lives))
        if sort:
            order = _in_order(lives, terms)
            lives, terms = lives.take(order), terms.take(order, axis=0)
        q = kinds.rates(tables, year, years)
        laid_out = kinds, q, examples.escalation, terms, schedules
        return cls(lives, order, tables, curve, year, rules, *laid_out)

    @property
    def tables(self) -> tuple[LifeTable, LifeTable]:
        return self.all_tables.usual

    @property
    def cohorts(self) -> Ints:
        """A row of sex (1 for female) and age for each row of `q`."""
        return np.column_stack([self.kinds.female, self.kinds.age])

    @property
    def years(self) -> int:
        """How many yearly dates can have a payment."""
        return self.q.shape[1]

    @cached_property
    def starts(self) -> Ints:
        return group_starts(self.terms)

    @cached_property
    def amounts(self) -> tuple[Floats, Floats]:
        """By benefit and annuity: the annuitant's amount, and what a spouse is expected to get."""
        lives, expense = self.lives, self.rules.expense
        own, spouse = [lives.amount], [lives.amount * lives.spouse_share * lives.married]
        if expense:
            own.append(np.full(len(lives), expense))
            spouse.append(expense * lives.married * lives.joint)
        return np.array(own, np.float64), np.array(spouse, np.float64)

    @cached_property
    def groups(self) -> Groups:
        first, worth, early = self.starts[:-1], self.schedules.worth, self.schedules.early
        own, spouse, schedule, guarantee = np.ascontiguousarray(self.terms.take(first, axis=0).T)
        amount, reversion = (np.add.reduceat(each, first, axis=1) for each in self.amounts)
        is_pension = np.arange(len(amount))[:, None] == 0
        schedules = np.where(is_pension, schedule, len(worth) - 1)
        # A guarantee hangs on survival to retirement, which is taken at the nearest yearly date.
        retires = is_pension * ((self.lives.wait[first] + 6 * (guarantee > 0)) // 12)
        terms = schedules, retires, self.schedules.certain[schedules, guarantee]
        widowed = self.kinds.widowed[spouse]
        return Groups(own, spouse, widowed, *terms, amount, reversion, worth, early)

    @cached_property
    def _expected(self) -> tuple[Floats, Floats]:
        return expected_payments(self.groups, survival_from(self.q))

    @cached_property
    def best_estimate(self) -> float:
        return float(self.curve.value(self.cash_flows()))

    def cash_flows(self, q: Floats | None = None) -> Floats:
        """The expected payments at times 0, 1, ..., on the cohorts' own rates or on others."""
        values = self._expected if q is None else expected_payments(self.groups, survival_from(q))
        return values[0].sum(axis=(0, 1)) / self.curve.discount(np.arange(self.years))

    def cash_flows_by_payee(self) -> dict[str, Floats]:
        """What is expected to be guaranteed, to go to annuitants and spouses, and to be spent."""
        return _by_payee(self._expected[0] / self.curve.discount(np.arange(self.years)))

    def values(self) -> pd.DataFrame:
        """Each annuity's value by payee, in the order in which they were given."""
        amount, reversion = self.amounts
        parts = np.repeat(self._expected[1], np.diff(self.starts), axis=2)
        parts[:, :2] *= amount[:, None]
        parts[:, 2] *= reversion
        place = np.empty(len(self.order), np.int64)
        place[self.order] = np.arange(len(place))
        columns = {name: each.take(place) for name, each in _by_payee(parts).items()}
        return pd.DataFrame(columns, copy=False)

    def rates_on(self, basis: "Basis") -> Floats:
        """The cohorts' rates on a basis whose tables end where theirs do, such as a shocked one."""
        tables = _tables_of(basis)
        for sex in np.unique(self.kinds.female):
            ends_alike = tables.usual[sex].last_age == self.tables[sex].last_age
            if SEXES[sex] not in basis.tables or not ends_alike:
                raise InputError("That basis has other sexes or ages. Use Liabilities.on.")
        q = self.kinds.rates(tables, basis.year, self.years)
        q[(self.q == 1) & (self.kinds.rating[:, None] > 1)] = (
            1  # as on a table scaled by the rating
        )
        return q

    def cash_flows_on(self, basis: "Basis") -> Floats:
        return self.cash_flows(self.rates_on(basis))

    def value_on(self, basis: "Basis") -> float:
        """The best estimate of the same annuities on another basis."""
        return Liabilities.on(self.lives, basis, self.rules, sort=False).best_estimate

    def typical(self) -> pd.Series:
        """An annuity from the middle of the portfolio, at ages that the usual tables have."""
        one = self.lives.typical()
        for sex, age in (("sex", "age"), ("spouse_sex", "spouse_age")):
            one[age] = max(one[age], self.tables[SEXES.index(one[sex])].first_age)
        return one

    def resized(self, count: int) -> "Liabilities":
        return self.of_others(self.lives.resized(count))

    def of_others(self, lives: Annuitants) -> "Liabilities":
        """Other annuities, on the same tables, curve and rules."""
        return self._of(lives, self.all_tables, self.curve, self.year, self.rules)

    @cached_property
    def has_model_points(self) -> bool:
        """Whether there are too many kinds of life to sum them all in every scenario."""
        return pool.size(self.groups) > pool.MOST_EXACT

    @cached_property
    def pool(self) -> pool.Pool:
        if not self.has_model_points:
            return pool.pool_of(self.groups)
        units, groups = self._expected[1], self.groups
        values = (units[:, :2].sum(axis=1) * groups.amount + units[:, 2] * groups.reversion).sum(0)
        return pool.pool_of(pool.model_points(groups, values))

    def to_frame(self) -> pd.DataFrame:
        """The expected payments by year and payee, and their value today."""
        flows, years = self.cash_flows(), np.arange(self.years)
        totals = {"all": flows, "value": flows * self.curve.discount(years)}
        return pd.DataFrame({"year": years, **self.cash_flows_by_payee(), **totals})

    def __repr__(self) -> str:
        return f"Liabilities of {self.lives!r}: best estimate {self.best_estimate:,.0f}"


def group_starts(terms: Ints) -> Ints:
    """Where each run of equal rows starts, and where the last one ends."""
    return np.flatnonzero(np.r_[True, (terms[1:] != terms[:-1]).any(axis=1), True])


def _by_payee(by_benefit: Floats) -> dict[str, Floats]:
    parts = dict(zip(PAYEES, by_benefit[0], strict=True))
    return parts if len(by_benefit) == 1 else parts | {"expenses": by_benefit[1].sum(axis=0)}


def _require_tables(lives: Annuitants, basis: "Basis") -> None:
    """The basis words the refusals that have a remedy in it."""
    for female, sex in enumerate(SEXES):
        own, wed = lives.female == female, lives.joint & (lives.spouse_female == female)
        last = basis.tables[sex].last_age if sex in basis.tables else -1
        for who, ages, name in ((own, lives.age, ""), (wed, lives.spouse_age, "the spouse of ")):
            if (old := who & (ages > last)).any():
                basis.require(sex, ages[old], name + lives.id[old].astype(object))
        waiting = own & (lives.retirement_age > lives.age)
        if sex in basis.deferred:
            table = basis.deferred[sex].published
            if (late := waiting & (lives.retirement_age > table.last_age + 1)).any():
                raise InputError(
                    f"The table {table.source} stops at age {table.last_age}, before the "
                    f"retirement of {listed(lives.id[late])}."
                )


def _tables_of(basis: "Basis") -> Tables:
    """A sex with no lives needs no table, so the other's stands in its place."""

    def by_sex(tables: Mapping[str, LifeTable]) -> BySex:
        return tables.get("male"), tables.get("female")

    either = next(iter(basis.tables.values()))
    usual = basis.tables.get("male", either), basis.tables.get("female", either)
    return Tables(usual, by_sex(basis.deferred_tables), by_sex(basis.survivor_tables))


def _classify_terms(lives: Annuitants) -> tuple[Ints, Annuitants]:
    rises = lives.escalation, lives.indexed, lives.floor, lives.cap, lives.revaluation
    schedule, example = classes(*rises, lives.wait, lives.per_year)
    if len(example) > MAX_ESCALATIONS:
        raise InputError(
            f"There are {len(example):,} different rates of escalation, or mixes of them with "
            f"other terms, over the limit of {MAX_ESCALATIONS:,}. Round the rates."
        )
    return schedule, lives.take(example)


def _in_order(lives: Annuitants, terms: Ints) -> Ints:
    """By terms and then by amounts. Only the rows that share their terms need the second sort."""
    group = np.ravel_multi_index(tuple((terms + 1).T), terms.max(axis=0) + 2)
    order = np.argsort(group)
    is_repeat = np.diff(group[order]) == 0
    tied = np.flatnonzero(np.r_[False, is_repeat] | np.r_[is_repeat, False])
    rows = order[tied]
    keys = lives.married, lives.spouse_share, lives.amount, group
    order[tied] = rows[np.lexsort([key[rows] for key in keys])]
    return order
