"""Cohorts, which are the lives that share a survival curve, and the rates that each one meets."""

from dataclasses import dataclass

import numpy as np

from lifebooks.capital.annuitants import Annuitants
from lifebooks.capital.policies.classes import classes
from lifebooks.core import Bools, Floats, Ints, LifeTable
from lifebooks.errors import InputError
from lifebooks.kinds import MAX_AGE

MAX_COHORTS = 300_000
BySex = tuple[LifeTable | None, LifeTable | None]


@dataclass(frozen=True, eq=False)
class Tables:
    """The men's and the women's of each kind. A kind that is absent leaves lives on `usual`.

    `deferred` holds until retirement, and at any age that is too young for `usual`. `survivors`
    holds from the year after an annuitant's death, at the ages that it has.
    """

    usual: tuple[LifeTable, LifeTable]
    deferred: BySex = (None, None)
    survivors: BySex = (None, None)

    def require(self, lives: Annuitants) -> None:
        """Refuse the lives that are outside their tables, by id."""
        for female, (table, deferred) in enumerate(zip(self.usual, self.deferred, strict=True)):
            own, wed = lives.female == female, lives.joint & (lives.spouse_female == female)
            for who, ages, name in (
                (own, lives.age, ""),
                (wed, lives.spouse_age, "the spouse of "),
            ):
                is_young = (ages < table.first_age) & (deferred is not None)
                is_waiting = (lives.retirement_age > ages) & (deferred is not None and not name)
                _require(deferred, ages, who & (is_young | is_waiting), name, lives)
                _require(table, ages, who & ~is_young, name, lives)
            late = own & (lives.retirement_age > table.last_age)
            _require(table, lives.retirement_age, late, "the retirement of ", lives)


def _require(table: LifeTable | None, ages: Ints, who: Bools, name: str, lives: Annuitants) -> None:
    if table is not None:
        outside = who & ((ages < table.first_age) | (ages > table.last_age))
        table.require_ages(ages[outside], name + lives.id[outside].astype(object))


@dataclass(frozen=True, eq=False)
class Cohorts:
    """A row for each. `widowed` is the cohort that its spouses move to when left alone."""

    female: Ints
    age: Ints
    months: Ints
    retirement_age: Ints
    rating: Floats
    is_survivor: Bools
    widowed: Ints

    @classmethod
    def of(cls, lives: Annuitants, tables: Tables) -> tuple["Cohorts", Ints, Ints]:
        """With each annuitant's cohort, and each spouse's or else -1."""
        wed = np.flatnonzero(lives.joint)
        has_deferred = any(each is not None for each in tables.deferred)
        waits = lives.retirement_age * (has_deferred & (lives.retirement_age > lives.age))
        columns = [
            np.r_[lives.female, lives.spouse_female[wed]].astype(np.int64),
            np.r_[lives.age, lives.spouse_age[wed]],
            np.r_[lives.months, lives.spouse_months[wed]],
            np.r_[waits, np.zeros(len(wed), np.int64)],
            np.r_[lives.rating, np.ones(len(wed))],
        ]
        index, example = classes(*columns)
        if len(example) > MAX_COHORTS:
            raise InputError(
                f"There are {len(example):,} different mixes of sex, age and mortality_rating, "
                f"over the limit of {MAX_COHORTS:,}. Round the ratings to two decimal places."
            )
        spouse = np.full(len(lives), -1)
        spouse[wed] = index[len(lives) :]
        moving = np.flatnonzero(np.bincount(spouse[wed]))
        has_survivors = np.array([each is not None for each in tables.survivors])
        moving = moving[has_survivors[columns[0][example[moving]]]]
        rows = np.r_[example, example[moving]]
        widowed = np.arange(len(rows))
        widowed[moving] = widowed[len(example) :]
        female, age, months, retirement_age, rating = (column[rows] for column in columns)
        is_survivor = np.arange(len(rows)) >= len(example)
        made = cls(female, age, months, retirement_age, rating, is_survivor, widowed)
        return made, index[: len(lives)], spouse

    def longest_life(self, tables: Tables) -> int:
        """How many yearly dates the youngest can see."""
        usual = np.array([table.last_age for table in tables.usual])[self.female]
        alone = np.array([each.last_age if each else 0 for each in tables.survivors])[self.female]
        return int(
            (np.where(self.is_survivor, np.maximum(alone, usual), usual) + 1 - self.age).max()
        )

    def rates(self, tables: Tables, year: int | None, years: int) -> Floats:
        """q by cohort and year. Between two birthdays the force of mortality is constant."""
        terms = self.female, self.age, self.months, self.retirement_age, self.is_survivor
        unrated, example = classes(*terms)
        q = np.empty((len(example), years))
        for female in np.unique(self.female):
            rows = np.flatnonzero(self.female[example] == female)
            q[rows] = self._unrated(example[rows], tables, female, year, years)
        q = q[unrated]
        is_certain = q == 1
        q *= self.rating[:, None]
        q[is_certain] = 1
        return np.minimum(q, 1, out=q)

    def _unrated(
        self, rows: Ints, tables: Tables, female: int, year: int | None, years: int
    ) -> Floats:
        usual, deferred, survivors = (
            each[female] for each in (tables.usual, tables.deferred, tables.survivors)
        )
        assert usual is not None

        def from_age(ages: Ints) -> Floats:
            q, reached = _diagonals(usual, year, years)[ages], ages[:, None] + np.arange(years)
            if deferred is not None:
                until = np.maximum(self.retirement_age[rows, None], usual.first_age)
                q = np.where(reached < until, _diagonals(deferred, year, years)[ages], q)
            if survivors is not None:
                is_alone = self.is_survivor[rows, None] & (reached >= survivors.first_age)
                q = np.where(is_alone, _diagonals(survivors, year, years)[ages], q)
            return q

        q, part = from_age(self.age[rows]), self.months[rows, None] / 12
        if not part.any():
            return q
        between = 1 - (1 - q) ** (1 - part) * (1 - from_age(self.age[rows] + 1)) ** part
        return np.where(part > 0, between, q)


def _diagonals(table: LifeTable, year: int | None, years: int) -> Floats:
    """The q met in each year from every age, where one below the table's stands for its first."""
    steps, start = np.arange(years), table.first_year if year is None else year
    ages = np.maximum(np.arange(MAX_AGE + 2)[:, None] + steps, table.first_age)
    return table.at(ages, None if start is None else start + steps)
