"""What a file's columns hold, and how the headers that people write are matched to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from lifebooks.errors import InputError, suggest
from lifebooks.inputs.meanings.options import lettered, pairs
from lifebooks.inputs.meanings.words import fold, split_unit, times_a_year, without_period
from lifebooks.source import Source

Holds = Literal["text", "id", "sex", "choice", "age", "whole", "number", "amount", "share", "rate"]
TEXTS = ("text", "id", "sex", "choice")

SYNONYMS: Mapping[str, tuple[str, ...]] = {
    "id": (
        *("policy", "policy id", "policy no", "policy number", "member id", "member no"),
        *("claim id", "claim no", "claim number", "pensioner id", "annuitant id", "ref"),
        *("reference", "identifier"),
    ),
    "age": (
        *("x", "ages", "age x", "attained age", "current age", "age last birthday", "age in years"),
        *("idade", "edad", "alter", "eta", "leeftijd", "alder"),
    ),
    "year": ("calendar year", "years", "yr", "period", "ano", "annee", "jahr", "anno", "jaar"),
    "sex": ("gender", "sexo", "sexe", "geschlecht", "sesso", "geslacht"),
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
    to its other spellings. `gaps` lets a required column have blank cells. An `exact` age may
    keep its months, one with `fractions` needs no option to, and a `quiet` column's absence needs
    no note. An `id` that `repeats` has a row for each spell of a life's history.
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
    exact: bool = False
    fractions: bool = False
    quiet: bool = False
    repeats: bool = False

    @property
    def is_a_life(self) -> bool:
        """Whether it makes each row one life that is to be valued."""
        return self.holds == "id" and not self.repeats

    @property
    def is_yearly(self) -> bool:
        """An amount a year, which a file may give by the month."""
        return self.name.startswith(("annual_", "step_amount"))

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(map(fold, (self.name, *SYNONYMS.get(self.name, ()), *self.synonyms)))


def own_names(source: Source) -> dict[str, str]:
    """The user's `columns` option: our name for each column, to their header or its letter."""
    return dict(pairs(source, "columns", "age:Idade,sex:@C"))


def places_named(name: str, header: Sequence[str]) -> list[int]:
    """By `@` and a letter, or by the header. Case decides only between twins, as lx and Lx are."""
    alike = [i for i, label in enumerate(header) if fold(label) == fold(name) != ""]
    return lettered(name) or [i for i in alike if header[i] == name] or alike


def ignored_places(header: Sequence[str], source: Source) -> set[int]:
    given = source.options.get("ignore") or []
    names = given if isinstance(given, list) else str(given).split(",")
    return {place for name in names for place in places_named(str(name).strip(), header)}


def require_known(source: Source, names: Sequence[str]) -> None:
    if unknown := own_names(source).keys() - set(names):
        ours = min(unknown)
        raise InputError(f"{source.name}: no column is called '{ours}'. {suggest(ours, names)}")


def match_header(
    header: Sequence[str], columns: Sequence[Column], source: Source
) -> dict[str, list[int]]:
    """The positions that could be each column: by the user's name, else ours, else a synonym."""
    own = own_names(source)
    found = {ours: places_named(theirs, header) for ours, theirs in own.items()}
    taken = ignored_places(header, source)
    for is_it in (_has_our_name, _has_a_synonym, _is_an_instalment):
        for column in columns:
            if column.name not in own and not found.get(column.name):
                taken.update(*found.values())
                found[column.name] = [
                    i for i, label in enumerate(header) if i not in taken and is_it(label, column)
                ]
    return {column.name: found[column.name] for column in columns if found.get(column.name)}


def _has_our_name(label: str, column: Column) -> bool:
    return split_unit(label)[0] == fold(column.name)


def _has_a_synonym(label: str, column: Column) -> bool:
    return split_unit(label)[0] in column.spellings


def _is_an_instalment(label: str, column: Column) -> bool:
    if not column.is_yearly or times_a_year(label) is None:
        return False
    name = split_unit(without_period(label))[0]
    return name in column.spellings or f"annual{name}" in column.spellings
