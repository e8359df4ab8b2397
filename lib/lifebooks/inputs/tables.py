"""Life tables, and tables of mortality improvement."""

from dataclasses import replace

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.surface import Surface, read_surface
from lifebooks.source import Reference, Source

RATES = (Column("qx", "share"), Column("lx", "amount"), Column("mx", "number", low=0, high=20))
IMPROVEMENT = Column("improvement", "rate", synonyms=("rate", "improvement rate", "r"))


def read_table(reference: Reference, sex: str | None = None) -> LifeTable:
    """A table from `soa:ID` or a file. `sex` chooses from a file that holds several."""
    source = Source.of(reference)
    surface = death_probabilities(source, sex)
    year = kinds.optional(kinds.YEAR).parse(source.options.get("year"))
    if year is not None:
        if surface.years is None or year not in surface.years:
            raise InputError(f"{source.name} has no rates for the year {year}.")
        surface = replace(surface, values=surface.values[:, surface.years == year], years=None)
    q = _until_blank(surface)
    if (q[-1] < 1).any():
        last_age = surface.ages[len(q) - 1]
        surface.reading.notes.append(f"Its last age, {last_age}, is taken as certain death.")
    if surface.years is None:
        return LifeTable(q[:, 0], int(surface.ages[0]), source=surface.name, sex=surface.sex)
    return LifeTable(q, int(surface.ages[0]), int(surface.years[0]), surface.name, sex=surface.sex)


def death_probabilities(reference: Reference, sex: str | None = None) -> Surface:
    """q from a file of q, of survivors or of central rates, not yet closed. Blanks are NaN."""
    surface = read_surface(reference, RATES, sex)
    q = surface.values
    if surface.quantity == "mx":
        surface.reading.notes.append("Central rates became probabilities by q = 1 - exp(-m).")
        q = -np.expm1(-q)
    elif surface.quantity == "lx":
        q = _from_survivors(surface)
    return replace(surface, values=q, ages=surface.ages[: len(q)], quantity="qx")


def _from_survivors(surface: Surface) -> Floats:
    alive = surface.values[: np.flatnonzero(np.any(surface.values > 0, axis=1)).max(initial=0) + 1]
    rising = np.argwhere(np.diff(alive, axis=0) > 0)
    if len(rising):
        raise InputError(f"{surface.name}: lx rises after age {surface.ages[rising[0][0]]}.")
    following = np.vstack([alive[1:], np.zeros_like(alive[:1])])
    return 1 - np.divide(following, alive, out=np.zeros_like(alive), where=alive != 0)


def _until_blank(surface: Surface) -> Floats:
    """Publishers leave the oldest ages blank where nobody was alive. Other blanks are faults."""
    blanks = np.argwhere(np.isnan(surface.values))
    if len(blanks) == 0:
        return surface.values
    row, column = blanks[0]
    age = surface.ages[row]
    died_out = row > 0 and surface.values[row - 1, column] == 1
    if row == 0 or not (died_out or age >= 100):
        year = "" if surface.years is None else f" in {surface.years[column]}"
        raise InputError(f"{surface.name}: the rate at age {age}{year} is blank.")
    surface.reading.notes.append(f"There are blanks from age {age}, so the table ends before it.")
    return surface.values[:row]


def read_improvement(reference: Reference, sex: str | None = None) -> Surface:
    """Yearly rates of improvement by age, or by age and year."""
    surface = read_surface(reference, [IMPROVEMENT], sex)
    blanks = np.argwhere(np.isnan(surface.values))
    if len(blanks):
        raise InputError(f"{surface.name}: a rate at age {surface.ages[blanks[0][0]]} is blank.")
    return surface
