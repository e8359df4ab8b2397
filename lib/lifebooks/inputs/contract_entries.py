"""One mapping in a contract file, read key by key so that every refusal names its place."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

from lifebooks.errors import InputError, suggest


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
