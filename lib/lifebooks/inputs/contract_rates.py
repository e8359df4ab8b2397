"""The rates in a contract file: numbers, laws and tables, and the checks on their bands."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.contract_entries import Entry, each
from lifebooks.inputs.contract_tables import Shelf, runs_to_old_age
from lifebooks.multistate.contract import Contract, Period
from lifebooks.multistate.rates import CERTAIN_INTENSITY, MAX_AGE, Law, Rate
from lifebooks.multistate.shape import Glimpse
from lifebooks.source import Source

MAX_INTENSITY = 1000
_FORMS = ("makeham", "gompertz", "table")
_AGES = np.arange(MAX_AGE + 1)
_SLACK = 1e-12


@dataclass
class RateReader:
    """Turns rates as written into `Rate`s, for a life of `entry_age` in `year`.

    A method's `deaths_until` is the age to which rates of death are needed, or None for any other
    risk. `tables` replace the shelf's tables of deaths, and are extrapolated from `carried_from`.
    """

    folder: Path
    continuous: bool
    entry_age: float
    shelf: Shelf
    year: int | None = None
    tables: Mapping[str, LifeTable] = field(default_factory=dict)
    carried_from: float = math.inf

    @property
    def certain(self) -> float:
        return CERTAIN_INTENSITY if self.continuous else 1.0

    def rate(self, written: Any, deaths_until: float | None) -> Rate:
        if isinstance(written, dict):
            return self._named_form(written, deaths_until)
        if isinstance(written, Source):  # a parameter, whose path is not the contract's to place
            return self._from_table(written, deaths_until)
        if isinstance(written, str) and not kinds.is_numeral(written):
            return self._from_table(Source.of(written).within(self.folder), deaths_until)
        value = kinds.to_number(written)
        return Rate(f"{value:g}", (Law(value),))

    def _named_form(self, written: dict[str, Any], deaths_until: float | None) -> Rate:
        entry = Entry.of(written, "as written", (*_FORMS, "times"))
        if sum(form in entry for form in _FORMS) != 1:
            raise InputError(f"give exactly one of {', '.join(_FORMS)}.")
        if "table" in entry:
            rate = self._from_table(Source.of(written["table"]).within(self.folder), deaths_until)
        else:
            form, count = ("makeham", 3) if "makeham" in entry else ("gompertz", 2)
            a, b, c = [0.0, *each(kinds.to_number, count)(written[form])][-3:]
            if abs(c) > 1:
                raise InputError(f"c is {c:g}, but in a + b·exp(c·age) it is about 0.1.")
            growth = f"{b:g} exp({c:g} age)"
            rate = Rate(f"({a:g} + {growth})" if a else growth, (Law(a, b, c),))
        return rate.scaled(entry.get("times", kinds.number(0).parse, 1), self.certain)

    def _from_table(self, source: Source, deaths_until: float | None) -> Rate:
        if deaths_until is None:
            name, yearly = self._incidence(source)
        else:
            key = self.shelf.use(source, deaths_until)
            table = self.tables.get(key) or self.shelf.uses[key].as_met()
            name, yearly = table.source, self._deaths(table)
        if self.continuous:
            with np.errstate(divide="ignore"):
                yearly = np.minimum(-np.log1p(-yearly), CERTAIN_INTENSITY)
        return Rate(name, yearly=yearly)

    def _deaths(self, table: LifeTable) -> Floats:
        years = self._years(table.source, table.first_year)
        q = table.at(np.maximum(_AGES, table.first_age), years)
        return np.where(table.first_age <= _AGES, q, np.nan)

    def _incidence(self, source: Source) -> tuple[str, Floats]:
        """Only a table of deaths is ever closed: any other has no rate beyond its last age."""
        table = self.shelf.incidence(source)
        q, row, column = table.values, _AGES - table.ages[0], np.zeros_like(_AGES)
        if table.years is not None and len(table.years):
            column = self._years(table.name, int(table.years[0])) - table.years[0]
        yearly = q[row.clip(0, len(q) - 1), column.clip(0, q.shape[1] - 1)]
        beyond = 1.0 if q[-1, 0] == 1 else np.nan
        return table.name, np.where(row < 0, np.nan, np.where(row >= len(q), beyond, yearly))

    def _years(self, name: str, first: int | None) -> Ints:
        """The calendar year in which the life meets each age."""
        if first is not None and self.year is not None and self.year < first:
            raise InputError(
                f"{name} starts in {first}, so has no rates for {self.year}. Set valuation_date "
                f"to {first - 1}-12-31 or later."
            )
        return (self.year or first or 0) + np.maximum(_AGES - int(self.entry_age), 0)

    def glimpse(self, entry: Entry, possible: Period) -> Glimpse:
        """A first look at a transition's best estimate, before its risk is known."""
        with self.shelf.browsing() as shelf:
            reader, could_be_death = replace(self, shelf=shelf, year=None), True
            try:
                best = reader.band(entry, MAX_AGE)[1]
                tables = [use.table for use in shelf.uses.values()]
            except InputError:
                try:
                    best, tables, could_be_death = reader.band(entry, None)[1], [], False
                except InputError:  # refused later, when the risk is known and the cause is too
                    return Glimpse(0.0, 0.0, False)
        first = min(max(self.entry_age, possible.first), MAX_AGE)
        ages = np.arange(first, min(first + 10, MAX_AGE) + 0.5)
        rates = best.at(ages[:, None])[:, 0]
        rates = rates[~np.isnan(rates) & (best.yearly[ages.astype(int)] != self.certain)]
        if not len(rates):
            return Glimpse(0.0, 0.0, False, could_be_death)
        from_life_table = bool(tables) and all(map(runs_to_old_age, tables))
        return Glimpse(rates[0], rates[-1], from_life_table, could_be_death)

    def band(self, entry: Entry, deaths_until: float | None) -> list[Rate]:
        """A transition's lower, best and upper rates."""
        lower, best, upper = (
            entry.get(key, lambda written: self.rate(written, deaths_until))
            for key in ("lower", "rate", "upper")
        )
        entry.only_one("band", "lower", "upper")
        if (lower is None) != (upper is None):
            entry.refuse("give both lower and upper, or neither.")
        if lower is not None:
            if deaths_until is not None:
                lower, upper = self._uncrossed(lower, best, upper)
            return [lower, best or lower.midway_to(upper), upper]
        if best is None:
            entry.refuse("give a rate, or a lower and an upper.")
        low, high = entry.get("band", each(kinds.number(0).parse, 2), (1, 1))
        return [best.scaled(low, self.certain), best, best.scaled(high, self.certain)]

    def _uncrossed(self, lower: Rate, best: Rate | None, upper: Rate) -> tuple[Rate, Rate]:
        """Tables that are carried on one by one can cross. There the band spans them all."""
        given = [rate for rate in (lower, best, upper) if rate is not None]
        if any(rate.laws for rate in given):
            return lower, upper
        yearly, is_carried = np.array([rate.yearly for rate in given]), self.carried_from <= _AGES
        return (
            replace(lower, yearly=np.where(is_carried, yearly.min(axis=0), lower.yearly)),
            replace(upper, yearly=np.where(is_carried, yearly.max(axis=0), upper.yearly)),
        )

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
            has_ended = values[2] < values[:2].max() == contract.certain
            remedy = " If a table ends there, set table_closure." if has_ended else ""
            entries[move].refuse(f"at age {ages[piece, node]:.5g} {cause.format(*values)}.{remedy}")
    if contract.continuous:
        return
    exits = upper[:, 0] @ contract.leaves
    for year, state in np.argwhere(exits > 1 + _SLACK)[:1]:
        moves = np.flatnonzero(contract.sources == state)
        others = ", ".join(contract.transitions[move].name for move in moves)
        entries[moves[-1]].refuse(
            f"at age {ages[year, 0]:g} the probabilities of leaving {contract.states[state]} "
            f"({others}) can sum to {exits[year, state]:.6g}, which is past 1. If they are the "
            "deaths of two lives, set time: continuous. If not, lower a rate or the end_age."
        )


def _checked_ages(contract: Contract) -> Floats:
    entry, end = contract.entry_age, contract.end_age
    if not contract.continuous:
        return np.arange(entry, end, dtype=float)[:, None]
    ends = [age for move in contract.transitions for age in vars(move.possible).values()]
    edges = np.unique(np.clip([*range(MAX_AGE + 1), *ends], entry, end))
    return edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0, 1, 21)
