"""The options with which a user points at what a file means."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifebooks import kinds
from lifebooks.core import Bools
from lifebooks.errors import InputError
from lifebooks.inputs.formats.grid import place_of
from lifebooks.source import Source

_LETTERS = re.compile(r"@([A-Za-z]{1,3})(?:-@?([A-Za-z]{1,3}))?")


def add(option: str) -> str:
    """Advice that works as it stands, whatever options the name already has."""
    return f"add #{option} to the file's name"


def option(source: Source, name: str, kind: kinds.Kind) -> Any:
    """None if it is not given."""
    try:
        return kinds.optional(kind).parse(source.options.get(name))
    except InputError as error:
        raise InputError(f"{source.name}, option {name}: {error}") from None


def date_order(source: Source) -> str | None:
    return option(source, "dates", kinds.choice("dmy", "mdy"))


def pairs(source: Source, name: str, example: str) -> list[tuple[str, str]]:
    """`a:b,c:d`, or a mapping. A comma with no colon after it belongs to the value before it."""
    given = source.options.get(name) or {}
    if isinstance(given, Mapping):
        lists = {key: each if isinstance(each, list) else [each] for key, each in given.items()}
        found = [(key, "" if v is None else v) for key, each in lists.items() for v in each]
    else:
        text = ",".join(map(str, given)) if isinstance(given, list) else str(given)
        if ":" not in text.split(",")[0]:
            raise InputError(f"{source.name}: write the {name} option as {example}.")
        found = [item.partition(":")[::2] for item in re.split(r",(?=[^,:]*:)", text)]
    return [(str(key).strip(), str(value).strip()) for key, value in found]


def lettered(name: str) -> list[int]:
    """The places that `@C` or `@C-@F` names. None for any other name."""
    found = _LETTERS.fullmatch(name.strip())
    return list(range(place_of(found[1]), place_of(found[2] or found[1]) + 1)) if found else []


def chosen_rows(source: Source, height: int) -> Bools | None:
    """The rows that the option `rows` names, as in `8-108`, `8-` or `2-5,9`."""
    given = source.options.get("rows")
    if given is None:
        return None
    chosen = np.zeros(height, dtype=bool)
    is_pair = isinstance(given, list | tuple) and [type(each) for each in given] == [int, int]
    for item in re.findall(r"[^,\[\]()' ]+", "{}-{}".format(*given) if is_pair else _tight(given)):
        ends = re.fullmatch(r"([1-9]\d*)(?:([-–:])(\d*))?", item)
        if not ends or (ends[3] and int(ends[3]) < int(ends[1])):
            raise InputError(
                f"{source.name}: write the rows option as 8-108, the first to the last."
            )
        last = int(ends[3] or height) if ends[2] else int(ends[1])
        chosen[int(ends[1]) - 1 : last] = True
    return chosen


def _tight(given: Any) -> str:
    return str(given).replace(" ", "")


def chosen_part(
    source: Source,
    names: Sequence[str],
    place: str,
    what: str,
    among: Sequence[int] = (),
    option_name: str = "part",
) -> int:
    """The index that `part` names, by its number or by words of its name.

    Words choose `among` some parts, such as those of one sex. The numbers count them all.
    """
    among = among or range(len(names))
    wanted = str(source.options.get(option_name, "")).strip()
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    words = _words(wanted)
    found = [i for i in among if words and set(words) <= set(_words(names[i]))]
    found = [i for i in found if _words(names[i]) == words] or found
    if len(found) == 1:
        return found[0]
    choices = " or ".join(f"#{option_name}={i + 1} ({names[i]})" for i in found or among)
    if not wanted and len(among) == 1:
        raise InputError(f"{place}: is this the table? If so, add {choices} to the file's name.")
    if not wanted:
        raise InputError(f"{place} holds {len(among)} {what}. Add {choices} to the file's name.")
    cause = "more than one" if found else "no"
    raise InputError(
        f"{place} has {cause} {option_name} '{wanted}'. Add {choices} to the file's name."
    )


def _words(text: str) -> list[str]:
    """In the singular, so that `annuitants` finds `Annuitant`."""
    return [word.removesuffix("s") for word in re.findall(r"[^\W_]+", text.lower())]
