"""The rates in a contract file: numbers, laws and tables, and the checks on their bands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.contract_entries import Entry, each
from lifebooks.inputs.surface import Surface, read_surface
from lifebooks.inputs.tables import read_table
from lifebooks.multistate.contract import Contract
from lifebooks.multistate.rates import CERTAIN_INTENSITY, MAX_AGE, Law, Rate
from lifebooks.source import Source

MAX_INTENSITY = 1000
_FORMS = ("makeham", "gompertz", "table")
_INCIDENCE = Column("rate", "share", synonyms=("qx", "q", "ix", "incidence", "probability"))
_SLACK = 1e-12


@dataclass
class RateReader:
    """Turns rates as written into `Rate`s, for a life of `entry_age` in `year`."""

    folder: Path
    continuous: bool
    entry_age: float
    year: int | None = None
    _tables: dict[tuple[str, bool], LifeTable | Surface] = field(default_factory=dict)

    @property
    def certain(self) -> float:
        return CERTAIN_INTENSITY if self.continuous else 1.0

    @property
    def latest_first_year(self) -> int | None:
        """Of the tables by age and year that have been read."""
        years = [table.years for table in self._tables.values()]
        return max((int(each[0]) for each in years if each is not None and len(each)), default=None)

    def rate(self, written: Any, is_death: bool) -> Rate:
        if isinstance(written, dict):
            return self._named_form(written, is_death)
        if isinstance(written, Source):  # a parameter, whose path is not the contract's to place
            return self._from_table(written, is_death)
        if isinstance(written, str) and not kinds.is_numeral(written):
            return self._from_table(Source.of(written).within(self.folder), is_death)
        value = kinds.to_number(written)
        return Rate(f"{value:g}", (Law(value),))

    def _named_form(self, written: dict[str, Any], is_death: bool) -> Rate:
        entry = Entry.of(written, "as written", (*_FORMS, "times"))
        if sum(form in entry for form in _FORMS) != 1:
            raise InputError(f"give exactly one of {', '.join(_FORMS)}.")
        if "table" in entry:
            rate = self._from_table(Source.of(written["table"]).within(self.folder), is_death)
        else:
            form, count = ("makeham", 3) if "makeham" in entry else ("gompertz", 2)
            a, b, c = [0.0, *each(kinds.to_number, count)(written[form])][-3:]
            if abs(c) > 1:
                raise InputError(f"c is {c:g}, but in a + b·exp(c·age) it is about 0.1.")
            growth = f"{b:g} exp({c:g} age)"
            rate = Rate(f"({a:g} + {growth})" if a else growth, (Law(a, b, c),))
        return rate.scaled(entry.get("times", kinds.number(0).parse, 1), self.certain)

    def _from_table(self, source: Source, is_death: bool) -> Rate:
        key = (repr(source), is_death)
        if key not in self._tables:
            self._tables[key] = (
                read_table(source) if is_death else read_surface(source, [_INCIDENCE])
            )
        table = self._tables[key]
        # Only a table of deaths is closed: the last age of any other keeps the rate it gives.
        if isinstance(table, LifeTable):
            table.require_ages(max(int(self.entry_age), table.first_age))
            name, q, beyond = table.source, table.q.reshape(len(table.q), -1), 1.0
        else:
            name, q, beyond = table.name, table.values, 1.0 if table.values[-1, 0] == 1 else np.nan
        ages = np.arange(MAX_AGE + 1)
        column = np.zeros_like(ages)
        if table.years is not None and len(table.years):
            first = int(table.years[0])
            if self.year is not None and self.year < first:
                raise InputError(f"{name} starts in {first}, so has no rates for {self.year}.")
            column = (self.year or first) - first + ages - int(self.entry_age)
        row = ages - table.ages[0]
        yearly = q[row.clip(0, len(q) - 1), column.clip(0, q.shape[1] - 1)]
        yearly = np.where(row < 0, np.nan, np.where(row >= len(q), beyond, yearly))
        if self.continuous:
            with np.errstate(divide="ignore"):
                yearly = np.minimum(-np.log1p(-yearly), CERTAIN_INTENSITY)
        return Rate(name, yearly=yearly)

    def band(self, entry: Entry, is_death: bool) -> list[Rate]:
        """A transition's lower, best and upper rates."""
        lower, best, upper = (
            entry.get(key, lambda written: self.rate(written, is_death))
            for key in ("lower", "rate", "upper")
        )
        entry.only_one("band", "lower", "upper")
        if (lower is None) != (upper is None):
            entry.refuse("give both lower and upper, or neither.")
        if lower is not None:
            return [lower, best or lower.midway_to(upper), upper]
        if best is None:
            entry.refuse("give a rate, or a lower and an upper.")
        low, high = entry.get("band", each(kinds.number(0).parse, 2), (1, 1))
        return [best.scaled(low, self.certain), best, best.scaled(high, self.certain)]

    def certain_from(self, rate: Rate) -> float:
        """The first age at which a table gives certain death; infinite if there is none."""
        ages = np.flatnonzero(rate.yearly == self.certain)
        return float(min(ages[ages >= int(self.entry_age)], default=np.inf))


def check_rates(contract: Contract, entries: Sequence[Entry]) -> None:
    """Refuse a rate that is missing or impossible at any age that the contract reaches."""
    ages = _checked_ages(contract)
    lower, best, upper = band = contract.band(ages)
    most, unit = (MAX_INTENSITY, "the limit of") if contract.continuous else (1, "a probability of")
    slack = _SLACK * np.maximum(upper, 1)
    faults = {
        "its table has no rate. If the move cannot happen at that age, set rate_from_age or "
        "rate_until_age; if it is a death, set risk: mortality": np.isnan(band).any(axis=0),
        "the rate is negative": (band < 0).any(axis=0),
        "the lower bound, {0:.6g}, is above the upper, {2:.6g}": lower > upper + slack,
        "the rate, {1:.6g}, is outside its band of {0:.6g} to {2:.6g}": (best < lower - slack)
        | (best > upper + slack),
        f"the rate can be {{2:.6g}}, which is above {unit} {most}": upper > most + slack,
    }
    for cause, found in faults.items():
        for piece, node, move in np.argwhere(found)[:1]:
            values = band[:, piece, node, move]
            entries[move].refuse(f"at age {ages[piece, node]:.5g} {cause.format(*values)}.")
    if contract.continuous:
        return
    exits = upper[:, 0] @ contract.leaves
    for year, state in np.argwhere(exits > 1 + _SLACK)[:1]:
        moves = np.flatnonzero(contract.sources == state)
        others = ", ".join(contract.transitions[move].name for move in moves)
        entries[moves[-1]].refuse(
            f"at age {ages[year, 0]:g} the probabilities of leaving {contract.states[state]} "
            f"({others}) can sum to {exits[year, state]:.6g}, which is past 1."
        )


def _checked_ages(contract: Contract) -> Floats:
    entry, end = contract.entry_age, contract.end_age
    if not contract.continuous:
        return np.arange(entry, end, dtype=float)[:, None]
    ends = [age for move in contract.transitions for age in vars(move.possible).values()]
    edges = np.unique(np.clip([*range(MAX_AGE + 1), *ends], entry, end))
    return edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0, 1, 21)
