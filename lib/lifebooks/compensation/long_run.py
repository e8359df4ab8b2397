"""The reserves on other mortality for good: geometric improvement, or a projected table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.doubts import Doubts
from lifebooks.basis.mortality import Mortality
from lifebooks.basis.statement import Statement
from lifebooks.compensation import reserves
from lifebooks.compensation.liabilities import Liabilities
from lifebooks.compensation.pensioners import Pensioners
from lifebooks.core import Bools, Floats, LifeTable
from lifebooks.errors import listed
from lifebooks.mortality import geometric

_PEOPLE = {"male": "men", "female": "women"}
_PARAMETER = {"male": "projected_table", "female": "projected_table_female"}


def valued(lives: Pensioners, basis: reserves.Basis) -> Floats:
    """The total reserve for pensions, and that for assistance."""
    return np.array([each(lives, basis).sum() for each in (reserves.pensions, reserves.assistance)])


def improves(basis: reserves.Basis) -> bool:
    return any(table.dynamic for table in basis.tables.values())


def frozen(basis: reserves.Basis) -> reserves.Basis:
    return basis.with_tables(lambda table, _: table.period(basis.year))


def improved(basis: reserves.Basis, loading: float, years: int | None = None) -> reserves.Basis:
    """Maeder's improvement from the valuation on: for life, or the rates of some `years` ahead."""
    now = basis.year or 0

    def change(table: LifeTable, sex: str) -> LifeTable:
        moving = geometric.improve(table, sex, now, loading)
        return moving if years is None else moving.period(now + years)

    return basis.with_tables(change)


def sexes_are_apart(stated: Statement, shared: SharedBasis) -> bool:
    """Whether the women are on other mortality than the men."""
    if len(shared.tables) == 2:
        men, women = (each.published.q for each in shared.mortality.values())
        return not np.array_equal(men, women)
    mens, womens = stated.table_male or stated.table, stated.table_female or stated.table
    return mens is not None and womens is not None and mens != womens


@dataclass(frozen=True, eq=False)
class Projection:
    """Each life on its sex's projected table. One that no table covers stays on `base`."""

    liabilities: Liabilities
    base: SharedBasis
    tables: Mapping[str, LifeTable]

    @property
    def basis(self) -> SharedBasis:
        """A projection is used as it stands, with no scale and no further improvement."""
        mortality = {
            sex: Mortality(table, closure=self.base.mortality[sex].closure)
            for sex, table in self.tables.items()
        }
        years = [self.base.year or 0, *(table.first_year or 0 for table in self.tables.values())]
        valuation = self.base.valuation.or_guess(max(years) or None)
        return replace(self.base, mortality=mortality, valuation=valuation)

    @property
    def name(self) -> str:
        sources = dict.fromkeys(table.source for table in self.tables.values())
        if self.tables.keys() == self.base.tables.keys():
            return f"On {' and '.join(sources)}"
        return f"On {' and '.join(sources)}, for {_PEOPLE[next(iter(self.tables))]} only"

    def covered(self) -> Bools:
        lives, found = self.liabilities.lives, np.zeros(len(self.liabilities.lives), dtype=bool)
        for sex, table in self.basis.tables.items():
            found |= (lives.sex == sex) & np.isin(lives.age, table.ages)
        return found

    def values(self) -> Floats:
        return self._values_on(self.basis, self.covered())

    def _values_on(self, projected: SharedBasis, covered: Bools) -> Floats:
        lives, basis = self.liabilities.lives, self.liabilities.basis
        moved = valued(lives.where(covered), basis(projected))
        return moved + valued(lives.where(~covered), basis(self.base))

    def warnings(self) -> Iterator[str]:
        yield from self._sexes()
        if not self.tables:
            return
        lives, covered = self.liabilities.lives, self.covered()
        outside = lives.id[~covered & np.isin(lives.sex, list(self.tables))]
        if len(outside):
            yield (
                "Outside the projected table's ages, and compared on the base table: "
                f"{listed(outside)}."
            )
        doubts = Doubts(
            self.basis, lambda other: self._values_on(other, covered).sum(), "the projected reserve"
        )
        for found in (doubts.unchosen_year, doubts.early_stop, doubts.last_year):
            yield from (f"On the projection: {text}" for text in found())

    def _sexes(self) -> Iterator[str]:
        misused = False
        for sex in self.base.tables:
            people, table = _PEOPLE[sex], self.tables.get(sex)
            if table is None:
                yield (
                    f"There is no projection for {people}, so they stay on their base table and "
                    f"the projection's impact leaves them out. Give {_PARAMETER[sex]}."
                )
            elif table.sex in _PEOPLE and table.sex != sex:
                misused = True
                yield (
                    f"The projection of {people} is {table.source}, a table for "
                    f"{_PEOPLE[table.sex]}. Give their own as {_PARAMETER[sex]}."
                )
        men, women = self.tables.get("male"), self.tables.get("female")
        if men is not None and men is women and men.sex != "total" and not misused:
            yield (
                f"Men and women are compared on one projection, {men.source}. Give "
                "projected_table_female, the same file if that is meant."
            )
