"""The entries of a contract file, read key by key so that every refusal names its place."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from lifebooks import kinds
from lifebooks.errors import InputError, suggest
from lifebooks.multistate.contract import Covariance, Payment, Period, Transition
from lifebooks.multistate.safe_side import correlations

MAX_ENTRIES = 500
MONEY = kinds.number(-1e15, 1e15).parse
SCHEDULE_KEYS = ("from_age", "until_age", "per_year", "timing")

Parse = Callable[[Any], Any]


@dataclass(frozen=True)
class Entry:
    place: str
    values: dict[str, Any]

    @classmethod
    def of(cls, data: Any, place: str, keys: Sequence[str], needed: Sequence[str] = ()) -> "Entry":
        if not isinstance(data, dict):
            raise InputError(f"{place} must hold keys with values, such as {', '.join(keys[:3])}.")
        entry = cls(place, data)
        for key, value in data.items():
            if key not in keys and value is None and str(key).isdigit():
                entry.refuse("a number has a comma. Use a decimal point and no separators.")
            if key not in keys:
                entry.refuse(f"'{key}' is not a known key. {suggest(key, keys)}")
            if value is None:
                entry.refuse(f"{key} has no value.")
        for key in needed:
            if key not in data:
                entry.refuse(f"{key} is missing.")
        return entry

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {cause}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.place}, {key}: {error}") from None

    def get(self, key: str, parse: Callable[[Any], Any], default: Any = None) -> Any:
        with self.blaming(key):
            return parse(self.values[key]) if key in self else default

    def only_one(self, key: str, *others: str) -> None:
        for other in others:
            if key in self and other in self:
                self.refuse(f"{key} and {other} cannot both be given.")


def each(parse: Callable[[Any], Any], count: int | None = None) -> Callable[[Any], list[Any]]:
    """A parser of a YAML list, of `count` items if that is given."""

    def parse_list(value: Any) -> list[Any]:
        if not isinstance(value, list) or count not in (None, len(value)):
            wanted = f"a list of {count} numbers" if count else "a list"
            raise InputError(f"{wanted} is needed, not {value!r}.")
        return [parse(item) for item in value]

    return parse_list


def state_name(value: Any) -> str:
    if type(value) not in (str, int) or not str(value).strip():
        raise InputError(
            f"{value!r} cannot name a state. Put words such as 'on' or 'no' in quotes."
        )
    return str(value).strip()


def one_of(states: Sequence[str]) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if state_name(value) not in states:
            raise InputError(f"'{value}' is not a state of the contract. {suggest(value, states)}")
        return state_name(value)

    return parse


def read_entries(top: Entry, key: str, keys: Sequence[str], needed: Sequence[str]) -> list[Entry]:
    items = top.get(key, each(lambda item: item), [])
    if len(items) > MAX_ENTRIES:
        top.refuse(f"{len(items):,} {key} are beyond the limit of {MAX_ENTRIES}.")
    entries = []
    for number, item in enumerate(items, 1):
        named = [str(item[k]) for k in ("from", "to", "state") if type(item) is dict and k in item]
        place = f"{top.place}, {key[:-1]} {number}" + (f" ({' → '.join(named)})" if named else "")
        entries.append(Entry.of(item, place, keys, needed))
    return entries


def read_period(entry: Entry, age: Parse, first: float = -math.inf, prefix: str = "") -> Period:
    keys = f"{prefix}from_age", f"{prefix}until_age"
    period = Period(entry.get(keys[0], age, first), entry.get(keys[1], age, math.inf))
    if keys[0] in entry and period.last <= period.first:
        entry.refuse(f"{keys[1]}, {period.last:g}, is not after {keys[0]}, {period.first:g}.")
    return period


def read_payment(entry: Entry, states: Sequence[str], entry_age: float, age: Parse) -> Payment:
    state = one_of(states)
    paid_in = entry.get("state", lambda v: tuple(map(state, v if isinstance(v, list) else [v])))
    amount = entry.get("amount", MONEY, 1.0)
    entry.only_one("at_age", *SCHEDULE_KEYS)
    if "at_age" in entry:
        return Payment.once(paid_in, amount, entry.get("at_age", age))
    period = read_period(entry, age, entry_age)
    if period.last <= period.first:
        entry.refuse(f"until_age, {period.last:g}, is not after the entry age, {entry_age:g}.")
    timing = entry.get("timing", kinds.choice("advance", "arrears").parse)
    if str(entry.values.get("per_year")).strip().lower() == "continuous":
        return Payment(paid_in, amount, period, per_year=None)
    per_year = entry.get("per_year", kinds.count(1, 52).parse, 1)
    return Payment(paid_in, amount, period, per_year, timing == "arrears")


def read_premium(top: Entry, states: Sequence[str], entry_age: float, age: Parse) -> Payment | None:
    written = top.values.get("premium", "single")
    if written == "single":
        return None
    entry = Entry.of(written, f"{top.place}, premium", ("state", *SCHEDULE_KEYS), ["state"])
    return read_payment(entry, states, entry_age, age)


def read_covariance(top: Entry, transitions: Sequence[Transition]) -> Covariance | None:
    if "covariance" not in top:
        return None
    keys, own = ("parameters", "matrix"), ("from", "to", "name")
    entry = Entry.of(top.values["covariance"], f"{top.place}, covariance", keys, keys)
    names, parameters = [move.name for move in transitions], []
    for item in read_entries(entry, "parameters", own, own):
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
