"""What a file's columns hold, and how the headers that people write are matched to them."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from lifebooks.errors import InputError, suggest
from lifebooks.source import Source

Holds = Literal["text", "id", "sex", "choice", "age", "whole", "number", "amount", "share", "rate"]

SYNONYMS: Mapping[str, tuple[str, ...]] = {
    "id": (
        *("policy", "policy id", "policy no", "policy number", "member id", "member no"),
        *("claim id", "claim no", "claim number", "pensioner id", "annuitant id", "ref"),
        *("reference", "identifier"),
    ),
    "age": ("x", "ages", "age x", "attained age", "current age", "age last birthday", "idade"),
    "year": ("calendar year", "years", "yr", "period", "ano", "annee"),
    "sex": ("gender", "sexo", "sexe"),
    "birth_date": ("date of birth", "dob", "born", "birthday", "data de nascimento"),
    "deaths": ("death", "dx", "d", "actual deaths", "number of deaths", "death count", "obitos"),
    "exposure": (
        *("exposures", "exposed to risk", "exposure to risk", "etr", "ex", "e", "person years"),
        *("central exposure", "initial exposure", "life years", "exposicao"),
    ),
    "qx": ("q", "qxt", "mortality rate", "probability of death", "death probability", "rate"),
    "lx": ("l", "survivors"),
    "mx": ("mxt", "central rate", "central death rate"),
    "term": ("maturity", "tenor", "duration", "t", "year", "years", "term years"),
    "spot": ("spot rate", "rate", "yield", "zero rate", "interest rate", "spot rates"),
}


@dataclass(frozen=True)
class Column:
    """One column. An optional one that is absent or blank takes `default`, and the report says so.

    `id` is unique text. `amount` is at least 0 and is totalled. `share` is 0 to 1. `rate` is a
    yearly rate. An `age` may come from a date of birth. `choices` maps each value of a `choice`
    to its other spellings. `gaps` lets a required column have blank cells.
    """

    name: str
    holds: Holds = "number"
    required: bool = True
    default: Any = math.nan
    synonyms: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    choices: Mapping[str, tuple[str, ...]] | None = None
    gaps: bool = False


def fold(text: object) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", str(text)).lower() if c.isalnum())


_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$")
_PLAIN_UNIT = re.compile(r"(in)?(eur|euros?|gbp|usd|chf|years?|yrs|mf|[dmy]{6,8})?(pa|annual)?")


def split_unit(header: object) -> tuple[str, float]:
    """A header's folded name, and the factor that its unit puts on the values.

    A unit that is not known stays in the name, so `amount (000s)` is never taken for `amount`.
    """
    text = str(header).strip()
    unit = _UNIT.search(text)
    name, inside = (text[: unit.start()], unit[1]) if unit else (text, "")
    if "%" in text or fold(inside) in ("percent", "inpercent"):
        return fold(name), 0.01
    if "‰" in text or fold(inside) in ("per1000", "permille"):
        return fold(name), 0.001
    return fold(name if _PLAIN_UNIT.fullmatch(fold(inside)) else text), 1.0


def own_names(source: Source) -> dict[str, str]:
    """The user's `columns` option: our name for each column, to their header."""
    given = source.options.get("columns") or {}
    if isinstance(given, str) and all(":" in pair for pair in given.split(",")):
        given = dict(pair.split(":", 1) for pair in given.split(","))
    if not isinstance(given, Mapping):
        raise InputError(f"{source.name}: write the columns option as age:Idade,sex:Sexo.")
    return {str(ours).strip(): str(theirs).strip() for ours, theirs in given.items()}


def match_header(
    header: Sequence[Any], columns: Sequence[Column], source: Source
) -> dict[str, list[int]]:
    """The positions that could be each column: by the user's name, else ours, else a synonym."""
    own = own_names(source)
    names = [column.name for column in columns]
    for ours in own.keys() - set(names):
        raise InputError(f"{source.name}: no column is called '{ours}'. {suggest(ours, names)}")
    ignored = source.options.get("ignore") or []
    ignored = ignored if isinstance(ignored, list) else str(ignored).split(",")
    taken = {i for i, cell in enumerate(header) if fold(cell) in map(fold, ignored)}
    found = {
        ours: [i for i, cell in enumerate(header) if fold(cell) == fold(theirs)]
        for ours, theirs in own.items()
    }
    folded = [split_unit(cell)[0] for cell in header]
    for exact in (True, False):
        for column in columns:
            if column.name not in own and not found.get(column.name):
                taken.update(*found.values())
                others = (*SYNONYMS.get(column.name, ()), *column.synonyms)
                spellings = {fold(name) for name in ((column.name,) if exact else others)}
                found[column.name] = [
                    i for i, name in enumerate(folded) if name in spellings and i not in taken
                ]
    return {name: places for name, places in found.items() if places}
