"""The tables that a contract names, each opened once, and how far the contract needs them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs import journal
from lifebooks.inputs.columns import Column
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.surface import Surface, read_surface
from lifebooks.inputs.tables import table_in
from lifebooks.multistate.contract import SAME_AGE
from lifebooks.source import Source

_INCIDENCE = Column("rate", "share", synonyms=("qx", "q", "ix", "incidence", "probability"))


def runs_to_old_age(table: LifeTable) -> bool:
    """Whether the rates look like a whole life's mortality, and not like lapses or illness."""
    return table.last_age > 90 and bool(table.at(90) > 0.05 and table.at(90) > 2 * _at_70(table))


def _at_70(table: LifeTable) -> float:
    return float(table.at(70)) if table.first_age <= 70 else 0.0


@dataclass(frozen=True, eq=False)
class TableUse:
    """A table of deaths, whose rates can change a payment up to the exact age `until`."""

    table: LifeTable
    until: float

    @property
    def is_outlived(self) -> bool:
        return self.until > self.table.last_age + 1 + SAME_AGE

    def as_met(self) -> LifeTable:
        """Closed at its last age if the contract outlives it. If not, with every rate as given."""
        table = self.table
        if self.is_outlived or (table.last_q == 1).all():
            return table
        return replace(table, q=np.concatenate([table.q[:-1], [table.last_q], table.q[-1:]]))


@dataclass
class Shelf:
    """`uses` holds the tables of deaths. One that two moves need differently is there twice."""

    uses: dict[str, TableUse] = field(default_factory=dict)
    _deaths: dict[str, LifeTable] = field(default_factory=dict)
    _others: dict[str, Surface] = field(default_factory=dict)
    _browsed: dict[str, LifeTable] = field(default_factory=dict)

    def use(self, source: Source, until: float) -> str:
        """Shelve a table of deaths, and give its key in `uses`."""
        name = repr(source)
        if name not in self._deaths:
            self._deaths[name] = table_in(Document(source), is_closed=False)
        use = TableUse(self._deaths[name], until)
        key = f"{name}, outlived" if use.is_outlived else name
        if key not in self.uses or self.uses[key].until < until:
            self.uses[key] = use
        return key

    def incidence(self, source: Source) -> Surface:
        if repr(source) not in self._others:
            self._others[repr(source)] = read_surface(source, [_INCIDENCE])
        return self._others[repr(source)]

    @contextmanager
    def browsing(self) -> Iterator[Shelf]:
        """A shelf for a first look, which leaves no trace in the record of what was read."""
        with journal.apart():
            yield Shelf(_deaths=self._browsed)

    @property
    def latest_first_year(self) -> int | None:
        """The first year that the tables by age and year all have."""
        years = [table.years for table in self._deaths.values()]
        years += [table.years for table in self._others.values() if table.years is not None]
        return max((int(each[0]) for each in years if len(each)), default=None)

    def require_age(self, age: float, carried_on: Mapping[str, LifeTable], place: str) -> None:
        for key, use in sorted(self.uses.items()):
            table = carried_on.get(key, use.table)
            if use.is_outlived and age >= table.last_age + 1:
                raise InputError(
                    f"{place}: the table {table.source} ends at age {table.last_age}, which leaves "
                    f"out age {int(age)}. Give a longer table, or set table_closure."
                )

    def closures(self) -> list[str]:
        """A sentence for each table whose last rate gave way to certain death."""
        return sorted(
            f"The contract outlives the table {use.table.source}, so its last age, "
            f"{use.table.last_age}, is taken as certain death."
            for use in self.uses.values()
            if use.is_outlived and (use.table.last_q < 1).any()
        )
