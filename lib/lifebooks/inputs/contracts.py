"""Contract files: YAML that is read as data, checked entry by entry, and never run."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifebooks import kinds
from lifebooks.core import Curve
from lifebooks.errors import InputError, suggest
from lifebooks.inputs import contract_states
from lifebooks.inputs.contract_ends import capped, natural_end, never_paid, yield_to_certain_death
from lifebooks.inputs.contract_entries import Entry, each, one_of, state_name
from lifebooks.inputs.contract_rates import RateReader, check_rates
from lifebooks.inputs.curves import read_curve
from lifebooks.inputs.journal import open_source
from lifebooks.multistate.contract import Contract, Covariance, Payment, Period, Transition
from lifebooks.multistate.rates import MAX_AGE
from lifebooks.multistate.safe_side import correlations
from lifebooks.source import Reference, Source
from lifebooks.yaml_text import load_yaml, require_format

FORMAT = 1
CASES = ("1.1", "1.2", "1.3", "1.4", "1.5", "2", "2_sensitivity")
MAX_ENTRIES = 500

_NEEDED = ("time", "entry_age", "start", "transitions")
_KEYS = (
    *(*_NEEDED, "end_age", "states", "payments", "premium", "technical_rate", "covariance"),
    *("format", "title", "note", "currency", "curve"),
)
_TRANSITION_KEYS = (
    *("from", "to", "rate", "band", "lower", "upper", "benefit", "from_age", "until_age"),
    *("rate_from_age", "rate_until_age", "risk"),
)
_SCHEDULE_KEYS = ("from_age", "until_age", "per_year", "timing")
_PAYMENT_KEYS = ("state", "amount", "at_age", *_SCHEDULE_KEYS)
_MONEY = kinds.number(-1e15, 1e15).parse

Parse = Callable[[Any], Any]


def find_contract(reference: Reference | float) -> Source:
    """A file, or a case that ships, named like `1.1` or `case_1_1`."""
    written = str(reference).strip()
    is_name = re.fullmatch(r"(case|cs)?[-_ .\d]+(sensitivity)?", written, re.IGNORECASE)
    if not isinstance(reference, int | float) and not (is_name and isinstance(reference, str)):
        return Source.of(reference)
    words = re.findall(r"\d+|sensitivity", written.lower().removesuffix(".0"))
    if "_".join(words) not in (case.replace(".", "_") for case in CASES):
        raise InputError(f"No case '{written}' ships. Choose from: {', '.join(CASES)}.")
    return Source(f"sample:case_{'_'.join(words)}.yaml")


def read_contract(
    reference: Reference | float,
    valuation_year: int | None = None,
    table_scale: float = 1.0,
    deaths: Mapping[str, Reference] | None = None,
) -> Contract:
    """The contract in a file, or a case that ships.

    `table_scale` multiplies every rate of death. `deaths` holds tables by `lower`, `upper` and
    perhaps `rate`, to replace the contract's own for death from the starting state.
    """
    source = find_contract(reference)
    content, reading = open_source(source)
    data = load_yaml(content, source.name)
    require_format(data, FORMAT, source.name)
    top = Entry.of(data, source.name, _KEYS, _NEEDED)
    continuous = top.get("time", kinds.choice("discrete", "continuous").parse) == "continuous"
    age = kinds.number(0, MAX_AGE).parse if continuous else kinds.count(0, MAX_AGE).parse
    entry_age = top.get("entry_age", age)

    entries = _entries(top, "transitions", _TRANSITION_KEYS, ("from", "to"))
    if not entries:
        top.refuse("at least one transition is needed.")
    states, moves = contract_states.read_states(top, entries)
    risks, guesses = contract_states.risks(entries, moves)
    if deaths:
        entries = _with_deaths(top, entries, risks, states[0], deaths)
    reader = RateReader(source.path.parent, continuous, entry_age, valuation_year)
    if valuation_year is None:  # one calendar for all the tables, so they are first only opened
        for entry, risk in zip(entries, risks, strict=True):
            reader.band(entry, risk == "mortality")
        reader.year = reader.latest_first_year
    transitions = [
        _transition(entry, risk, reader, age, table_scale)
        for entry, risk in zip(entries, risks, strict=True)
    ]
    paying = _entries(top, "payments", _PAYMENT_KEYS, ("state", "amount"))
    payments = tuple(_payment(entry, states, entry_age, age) for entry in paying)
    premium = _premium(top, states, entry_age, age)
    if not any([*(move.benefit for move in transitions), *(each.amount for each in payments)]):
        top.refuse("nothing is ever paid. Give a transition a benefit, or add payments.")

    end_age = top.get("end_age", age)
    if end_age is None:
        end_age = natural_end(top, transitions, [*payments, *filter(None, [premium])], reader)
    if end_age <= entry_age:
        top.refuse(f"it ends at age {end_age:g}, which is not after entry at {entry_age:g}.")
    if not continuous:
        transitions = yield_to_certain_death(transitions, reader)
    technical_rate, implied_margin = _technical_rate(top)
    contract = Contract(
        name=top.get("title", kinds.TEXT.parse, source.name),
        continuous=continuous,
        entry_age=entry_age,
        end_age=end_age,
        states=states,
        transitions=tuple(transitions),
        payments=payments,
        premium=premium,
        technical_rate=technical_rate,
        implied_margin=implied_margin,
        covariance=_covariance(top, transitions),
        curve=top.get("curve", lambda written: _curve(written, source)),
        currency=top.get("currency", kinds.TEXT.parse),
    )
    check_rates(contract, entries)

    own_note = [top.get("note", kinds.TEXT.parse)] if "note" in top else []
    doubts = [*contract_states.doubts(top, states, moves), *never_paid(contract, entries, paying)]
    doubts += capped(contract, entries, reader)
    reading.facts.append(
        f"states: {len(states)}; transitions: {len(moves)}; payments: {len(paying)}"
    )
    if reader.latest_first_year is not None:
        reading.notes.append(f"Tables by year are read for a life that enters in {reader.year}.")
    reading.notes.extend(guesses)
    return replace(contract, notes=(*own_note, *doubts))


def _entries(top: Entry, key: str, keys: Sequence[str], needed: Sequence[str]) -> list[Entry]:
    items = top.get(key, each(lambda item: item), [])
    if len(items) > MAX_ENTRIES:
        top.refuse(f"{len(items):,} {key} are beyond the limit of {MAX_ENTRIES}.")
    entries = []
    for number, item in enumerate(items, 1):
        named = [str(item[k]) for k in ("from", "to", "state") if type(item) is dict and k in item]
        place = f"{top.place}, {key[:-1]} {number}" + f" ({' → '.join(named)})" * bool(named)
        entries.append(Entry.of(item, place, keys, needed))
    return entries


def _with_deaths(
    top: Entry, entries: list[Entry], risks: list[str], start: str, deaths: Mapping[str, Reference]
) -> list[Entry]:
    places = [
        place
        for place, entry in enumerate(entries)
        if risks[place] == "mortality" and entry.get("from", state_name) == start
    ]
    if len(places) != 1:
        top.refuse(f"the tables given are for death from {start}, but it has {len(places)} such.")
    old = entries[places[0]]
    kept = {k: v for k, v in old.values.items() if k not in ("rate", "band", "lower", "upper")}
    new = Entry(
        f"{old.place} on the tables given", kept | {k: Source.of(deaths[k]) for k in deaths}
    )
    return [new if entry is old else entry for entry in entries]


def _period(entry: Entry, age: Parse, first: float = -math.inf, prefix: str = "") -> Period:
    keys = f"{prefix}from_age", f"{prefix}until_age"
    period = Period(entry.get(keys[0], age, first), entry.get(keys[1], age, math.inf))
    if keys[0] in entry and period.last <= period.first:
        entry.refuse(f"{keys[1]}, {period.last:g}, is not after {keys[0]}, {period.first:g}.")
    return period


def _transition(
    entry: Entry, risk: str, reader: RateReader, age: Parse, scale: float
) -> Transition:
    lower, best, upper = reader.band(entry, risk == "mortality")
    if risk == "mortality":
        lower, best, upper = (rate.scaled(scale, reader.certain) for rate in (lower, best, upper))
        if "rate" not in entry:  # where one table has ended, the middle is not a multiple
            best = lower.midway_to(upper)
    if "benefit" not in entry and ("from_age" in entry or "until_age" in entry):
        entry.refuse(
            "from_age and until_age limit a benefit, and there is none. To limit the move "
            "itself, use rate_from_age and rate_until_age."
        )
    return Transition(
        *(entry.get("from", state_name), entry.get("to", state_name), risk, lower, best, upper),
        benefit=entry.get("benefit", _MONEY, 0.0),
        cover=_period(entry, age),
        possible=_period(entry, age, prefix="rate_"),
    )


def _payment(entry: Entry, states: Sequence[str], entry_age: float, age: Parse) -> Payment:
    state = one_of(states)
    paid_in = entry.get("state", lambda v: tuple(map(state, v if isinstance(v, list) else [v])))
    amount = entry.get("amount", _MONEY, 1.0)
    entry.only_one("at_age", *_SCHEDULE_KEYS)
    if "at_age" in entry:
        return Payment.once(paid_in, amount, entry.get("at_age", age))
    period = _period(entry, age, entry_age)
    if period.last <= period.first:
        entry.refuse(f"until_age, {period.last:g}, is not after the entry age, {entry_age:g}.")
    timing = entry.get("timing", kinds.choice("advance", "arrears").parse)
    if str(entry.values.get("per_year")).strip().lower() == "continuous":
        return Payment(paid_in, amount, period, per_year=None)
    per_year = entry.get("per_year", kinds.count(1, 52).parse, 1)
    return Payment(paid_in, amount, period, per_year, timing == "arrears")


def _premium(top: Entry, states: Sequence[str], entry_age: float, age: Parse) -> Payment | None:
    written = top.values.get("premium", "single")
    if written == "single":
        return None
    entry = Entry.of(written, f"{top.place}, premium", ("state", *_SCHEDULE_KEYS), ["state"])
    return _payment(entry, states, entry_age, age)


def _technical_rate(top: Entry) -> tuple[float | None, float | None]:
    written = top.values.get("technical_rate")
    if not isinstance(written, dict):
        return top.get("technical_rate", kinds.RATE.parse), None
    entry = Entry.of(written, f"{top.place}, technical_rate", ["implied_plus"], ["implied_plus"])
    return None, entry.get("implied_plus", kinds.RATE.parse)


def _curve(written: Any, contract: Source) -> Curve:
    curve = kinds.RATE_OR_FILE.parse(written)
    return read_curve(curve.within(contract.path.parent) if isinstance(curve, Source) else curve)


def _covariance(top: Entry, transitions: Sequence[Transition]) -> Covariance | None:
    if "covariance" not in top:
        return None
    keys, own = ("parameters", "matrix"), ("from", "to", "name")
    entry = Entry.of(top.values["covariance"], f"{top.place}, covariance", keys, keys)
    names, parameters = [move.name for move in transitions], []
    for item in _entries(entry, "parameters", own, own):
        name = f"{item.get('from', state_name)} → {item.get('to', state_name)}"
        if name not in names:
            item.refuse(f"there is no such transition. {suggest(name, names)}")
        parameter = item.get("name", kinds.choice("level", "a", "b", "c").parse)
        if parameter != "level" and len(transitions[names.index(name)].best.laws) != 1:
            item.refuse(f"its rate is not one law, so has no parameter {parameter}. Use level.")
        parameters.append((names.index(name), parameter))
    size = len(parameters)
    if not size:
        entry.refuse("at least one parameter is needed.")
    matrix = np.array(entry.get("matrix", each(each(kinds.to_number, size), size)))
    scaled = correlations(matrix)
    if not np.allclose(scaled, scaled.T) or np.linalg.eigvalsh(scaled).min() < -1e-6:
        entry.refuse("the matrix must be symmetric and positive semi-definite.")
    return Covariance(tuple(parameters), matrix)
