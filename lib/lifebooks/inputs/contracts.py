"""Contract files: YAML that is read as data, checked entry by entry, and never run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lifebooks import kinds
from lifebooks.core import Curve, Floats, LifeTable
from lifebooks.inputs import contract_ends as ends
from lifebooks.inputs.contract_entries import (
    SCHEDULE_KEYS,
    Entry,
    read_covariance,
    read_entries,
    read_payment,
    read_premium,
)
from lifebooks.inputs.contract_rates import RateReader, check_rates
from lifebooks.inputs.contract_states import doubts, read_states, read_terms
from lifebooks.inputs.contract_tables import Shelf
from lifebooks.inputs.curves import read_curve
from lifebooks.inputs.journal import open_source
from lifebooks.multistate import cautions
from lifebooks.multistate.cases import CASES as CASES
from lifebooks.multistate.cases import find_contract as find_contract
from lifebooks.multistate.contract import SAME_AGE, Contract, Payment, Transition
from lifebooks.multistate.rates import MAX_AGE
from lifebooks.multistate.risks import Told, tell_risks
from lifebooks.multistate.shape import Move, Shape
from lifebooks.source import Reference, Source
from lifebooks.yaml_text import load_yaml, require_format

FORMAT = 1

_NEEDED = ("time", "entry_age", "start", "transitions")
_KEYS = (
    *(*_NEEDED, "end_age", "states", "payments", "premium", "technical_rate", "covariance"),
    *("format", "title", "note", "currency", "curve"),
)
_TRANSITION_KEYS = (
    *("from", "to", "rate", "band", "lower", "upper", "benefit", "from_age", "until_age"),
    *("rate_from_age", "rate_until_age", "risk"),
)
_PAYMENT_KEYS = ("state", "amount", "at_age", *SCHEDULE_KEYS)


def read_contract(
    reference: Reference | float,
    valuation_year: int | None = None,
    table_scale: float = 1.0,
    deaths: Mapping[str, Reference] | None = None,
) -> Contract:
    """The contract in a file, or a case that ships. Its `notes` include what was chosen for it.

    `table_scale` multiplies every rate of death. `deaths` holds tables by `lower`, `upper` and
    perhaps `rate`, to replace the contract's own for death from the starting state.
    """
    file = open_contract(reference, deaths)
    shelf = file.reader.shelf
    contract = file.contract(valuation_year or shelf.latest_first_year, table_scale)
    chosen = [*cautions.unmeasured(contract, file.end_of_cover), *shelf.closures()]
    if valuation_year is None and shelf.latest_first_year is not None:
        chosen.append(f"No year was given, so the life enters in {shelf.latest_first_year}.")
    return replace(contract, notes=(*contract.notes, *chosen))


@dataclass(frozen=True, eq=False)
class ContractFile:
    """A file that has been read once, and can be put on any basis.

    `outline` is the contract without its transitions, and with no end if the file gives none.
    """

    top: Entry
    entries: dict[Move, Entry]
    paying: list[Entry]
    outline: Contract
    shape: Shape
    risks: dict[Move, Told]
    deaths_until: dict[Move, float]
    reader: RateReader

    @property
    def end_of_cover(self) -> float:
        return ends.end_of_cover(self.shape)

    def entered_at(self, age: float) -> "ContractFile":
        """For a life of another age. What runs from entry has begun, on the same anniversaries."""

        outline = self.outline
        first = outline.entry_age - max(math.ceil(outline.entry_age - age - SAME_AGE), 0)

        def moved(payment: Payment, written: Mapping[str, Any]) -> Payment:
            if "from_age" in written or "at_age" in written:
                return payment
            return replace(payment, period=replace(payment.period, first=first))

        payments = tuple(map(moved, outline.payments, (entry.values for entry in self.paying)))
        premium = outline.premium and moved(outline.premium, self.top.values["premium"])
        outline = replace(outline, entry_age=age, payments=payments, premium=premium)
        return replace(self, outline=outline, reader=replace(self.reader, entry_age=age))

    def contract(
        self,
        year: int | None,
        scale: float,
        by_age: Floats | None = None,
        tables: Mapping[str, LifeTable] | None = None,
        carried_from: float = math.inf,
    ) -> Contract:
        """The contract for entry in `year`, with each rate of death times `scale` and `by_age`.

        The last two arguments are those of `RateReader`.
        """
        top, outline, entries = self.top, self.outline, list(self.entries.values())
        reader = replace(self.reader, year=year, tables=tables or {}, carried_from=carried_from)
        reader.shelf.require_age(outline.entry_age, reader.tables, top.place)
        transitions = [self._transition(move, reader, scale, by_age) for move in self.entries]
        end_age = outline.end_age
        if end_age == math.inf:
            payments = [*outline.payments, *filter(None, [outline.premium])]
            end_age = ends.natural_end(top, transitions, payments, reader)
        if end_age <= outline.entry_age:
            top.refuse(
                f"it ends at age {end_age:g}, which is not after entry at {outline.entry_age:g}."
            )
        if not outline.continuous:
            transitions = ends.yield_to_certain_death(transitions, reader)
        covariance = read_covariance(top, transitions)
        contract = replace(
            outline, end_age=end_age, transitions=tuple(transitions), covariance=covariance
        )
        check_rates(contract, entries)
        slips = [
            *doubts(top, outline.states, list(self.entries)),
            *ends.never_paid(contract, entries, self.paying),
            *ends.capped(contract, entries, reader),
        ]
        return replace(contract, notes=(*outline.notes, *slips))

    def _transition(
        self, move: Move, reader: RateReader, scale: float, by_age: Floats | None
    ) -> Transition:
        entry, terms, (risk, told_by) = self.entries[move], self.shape.moves[move], self.risks[move]
        lower, best, upper = band = reader.band(entry, self.deaths_until.get(move))
        if risk == "mortality":
            band = [rate.scaled(scale, reader.certain) for rate in band]
            if by_age is not None:
                band = [rate.scaled_by_age(by_age, reader.certain) for rate in band]
            lower, best, upper = band
            if "rate" not in entry:  # where one table has ended, the middle is not a multiple
                best = lower.midway_to(upper)
        return Transition(
            *move, risk, lower, best, upper, terms.benefit, terms.cover, terms.possible, told_by
        )


def open_contract(
    reference: Reference | float, deaths: Mapping[str, Reference] | None = None
) -> ContractFile:
    """Read a contract and its tables, and tell the risk of each move."""
    source = find_contract(reference)
    content, reading = open_source(source)
    data = load_yaml(content, source.name)
    require_format(data, FORMAT, source.name)
    top = Entry.of(data, source.name, _KEYS, _NEEDED)
    continuous = top.get("time", kinds.choice("discrete", "continuous").parse) == "continuous"
    age = kinds.number(0, MAX_AGE).parse if continuous else kinds.count(0, MAX_AGE).parse
    entry_age, end_age = top.get("entry_age", age), top.get("end_age", age, math.inf)

    listed = read_entries(top, "transitions", _TRANSITION_KEYS, ("from", "to"))
    if not listed:
        top.refuse("at least one transition is needed.")
    states, moves = read_states(top, listed)
    entries = dict(zip(moves, listed, strict=True))
    terms = {move: read_terms(entry, age) for move, entry in entries.items()}
    paying = read_entries(top, "payments", _PAYMENT_KEYS, ("state", "amount"))
    payments = tuple(read_payment(entry, states, entry_age, age) for entry in paying)
    premium = read_premium(top, states, entry_age, age)
    if not any([*(move.benefit for move in terms.values()), *(each.amount for each in payments)]):
        top.refuse("nothing is ever paid. Give a transition a benefit, or add payments.")
    reading.facts.append(
        f"states: {len(states)}; transitions: {len(moves)}; payments: {len(paying)}"
    )

    reader = RateReader(source.path.parent, continuous, entry_age, Shelf())
    glimpse = cache(lambda move: reader.glimpse(entries[move], terms[move].possible))
    shape = Shape(states[0], entry_age, terms, payments, premium, glimpse)
    risks, cover_ends = tell_risks(shape), ends.end_of_cover(shape)
    notes = [top.get("note", kinds.TEXT.parse)] if "note" in top else []
    if premium and premium.period.first < cover_ends < premium.period.last == end_age == math.inf:
        premium = replace(premium, period=replace(premium.period, last=cover_ends))
        shape = replace(shape, premium=premium)
        notes.append(
            f"The premium has no until_age, so it is taken to stop with the cover, at age "
            f"{cover_ends:g}. To settle it, give the premium until_age: {cover_ends:g}."
        )
    if deaths:
        entries = _with_deaths(top, entries, risks, states[0], deaths)
    needed = ends.needed_until(shape, end_age)
    deaths_until = {move: needed[move] for move in moves if risks[move].risk == "mortality"}
    for move, entry in entries.items():
        reader.band(entry, deaths_until.get(move))  # shelves the tables, for the basis to see

    technical_rate, implied_margin = _technical_rate(top)
    outline = Contract(
        name=top.get("title", kinds.TEXT.parse, source.name),
        continuous=continuous,
        entry_age=entry_age,
        end_age=end_age,
        states=states,
        transitions=(),
        payments=payments,
        premium=premium,
        technical_rate=technical_rate,
        implied_margin=implied_margin,
        curve=top.get("curve", lambda written: _curve(written, source)),
        currency=top.get("currency", kinds.TEXT.parse),
        notes=tuple(notes),
    )
    return ContractFile(top, entries, paying, outline, shape, risks, deaths_until, reader)


def _with_deaths(
    top: Entry,
    entries: dict[Move, Entry],
    risks: dict[Move, Told],
    start: str,
    deaths: Mapping[str, Reference],
) -> dict[Move, Entry]:
    moves = [move for move in entries if move[0] == start and risks[move].risk == "mortality"]
    if len(moves) != 1:
        top.refuse(f"the tables given are for death from {start}, but it has {len(moves)} such.")
    old = entries[moves[0]]
    kept = {k: v for k, v in old.values.items() if k not in ("rate", "band", "lower", "upper")}
    given = {bound: Source.of(table) for bound, table in deaths.items()}
    return entries | {moves[0]: Entry(f"{old.place} on the tables given", kept | given)}


def _technical_rate(top: Entry) -> tuple[float | None, float | None]:
    written = top.values.get("technical_rate")
    if not isinstance(written, dict):
        return top.get("technical_rate", kinds.RATE.parse), None
    entry = Entry.of(written, f"{top.place}, technical_rate", ["implied_plus"], ["implied_plus"])
    return None, entry.get("implied_plus", kinds.RATE.parse)


def _curve(written: Any, contract: Source) -> Curve:
    curve = kinds.RATE_OR_FILE.parse(written)
    return read_curve(curve.within(contract.path.parent) if isinstance(curve, Source) else curve)
