"""Life tables, and tables of mortality improvement."""

from dataclasses import replace

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.meanings.generations import by_calendar_year, from_the_nearest_generation
from lifebooks.inputs.meanings.options import option
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.surface import Surface, read_as_laid_out
from lifebooks.source import Reference

RATES = (
    Column("qx", "share", synonyms=("sterbewahrscheinlichkeit", "quotient de mortalite")),
    Column("lx", "amount", synonyms=("survivants", "uberlebende", "supervivientes")),
    Column("mx", "number", low=0, high=20),
)
IMPROVEMENT = Column("improvement", "rate", synonyms=("rate", "improvement rate", "r"))
_NOBODY_LEFT_FROM = 100


def read_table(reference: Reference, sex: str | None = None) -> LifeTable:
    """A table from `soa:ID` or a file. `sex` chooses from a file that holds several."""
    return table_in(Document(reference), sex)


def nearest_table(reference: Reference, sex: str | None, of_employees: bool = False) -> LifeTable:
    """That sex's table, or the file's only one, for a caller that warns of the other sex itself."""
    document = Document(reference)
    document.is_of_employees = of_employees
    return table_in(document, sex, is_closed=not of_employees, or_other_sex=True)


def table_in(
    document: Document, sex: str | None = None, is_closed: bool = True, or_other_sex: bool = False
) -> LifeTable:
    """Unless it `is_closed`, the caller says whether its last age is taken as certain death."""
    source = document.source
    surface = _probabilities(read_as_laid_out(document, RATES, sex, True, or_other_sex))
    year = option(source, "year", kinds.YEAR)
    births = None
    if surface.by_birth and surface.years is not None:
        births = int(surface.years[0]), int(surface.years[-1])
        surface = _filled(_by_calendar_year(_without_blanks(surface)))
    if year is not None:
        if surface.years is None or year not in surface.years:
            raise InputError(f"{source.name} has no rates for the year {year}.")
        surface = replace(surface, values=surface.values[:, surface.years == year], years=None)
    surface = _without_blanks(surface)
    q, first_age = surface.values, int(surface.ages[0])
    if is_closed and (q[-1] < 1).any():
        last_age = surface.ages[-1]
        surface.reading.notes.append(f"Its last age, {last_age}, is taken as certain death.")
    _warn_if_unlike_mortality(surface)
    if surface.years is None:
        return LifeTable(q[:, 0], first_age, source=surface.name, sex=surface.sex)
    first_year = int(surface.years[0])
    return LifeTable(q, first_age, first_year, surface.name, sex=surface.sex, births=births)


def death_probabilities(reference: Reference, sex: str | None = None) -> Surface:
    """q by calendar year from a file of q, survivors or central rates. Blanks are NaN."""
    surface = _probabilities(read_as_laid_out(Document(reference), RATES, sex))
    return _by_calendar_year(surface) if surface.by_birth else surface


def _probabilities(surface: Surface) -> Surface:
    q = surface.values
    if np.isnan(q).all():
        raise InputError(f"{surface.name}: every rate is blank.")
    if surface.quantity == "mx":
        surface.reading.notes.append("Central rates became probabilities by q = 1 - exp(-m).")
        q = -np.expm1(-q)
    elif surface.quantity == "lx":
        q = _from_survivors(surface)
    elif surface.by_birth:  # zeros stand for the ages before a generation's table begins
        q = np.where(np.nancumsum(q, axis=0) > 0, q, np.nan)
    return replace(surface, values=q, ages=surface.ages[: len(q)], quantity="qx")


def _from_survivors(surface: Surface) -> Floats:
    """Blank before anyone is counted. After the last survivor, death is certain."""
    is_alive = surface.values > 0
    has_begun = np.cumsum(is_alive, axis=0) > 0
    is_over = np.cumsum(is_alive[::-1], axis=0)[::-1] == 0
    stops_blank = is_over & np.isnan(surface.values) & (surface.ages[:, None] < _NOBODY_LEFT_FROM)
    alive = np.where(is_over, 0, np.where(has_begun, surface.values, np.nan))
    if surface.values.shape[1] > 1:  # a generation that is still alive has not died out
        alive[stops_blank] = np.nan
    alive = alive[: np.flatnonzero(is_alive.any(axis=1)).max(initial=0) + 1]
    rising = np.argwhere(np.diff(alive, axis=0) > 0)
    if len(rising):
        raise InputError(f"{surface.name}: lx rises after age {surface.ages[rising[0][0]]}.")
    following = np.vstack([alive[1:], np.zeros_like(alive[:1])])
    return 1 - np.divide(following, alive, out=np.zeros_like(alive), where=alive != 0)


def _without_blanks(surface: Surface) -> Surface:
    """Publishers leave blank the ages that a table does not reach. Other blanks are faults."""
    blank, notes = np.isnan(surface.values), surface.reading.notes
    if blank.all():
        raise InputError(f"{surface.name}: every rate is blank.")
    first, last = np.flatnonzero(~blank.all(axis=1))[[0, -1]]
    if first or last < len(blank) - 1:
        ends = surface.ages[[first, last]]
        notes.append(f"It has rates at ages {ends[0]}-{ends[1]}, and blanks beyond them.")
    q, ages = surface.values[first : last + 1], surface.ages[first : last + 1]
    blank = np.isnan(q)
    died_out = blank & ((np.cumsum(q == 1, axis=0) > 0) | (ages[:, None] >= _NOBODY_LEFT_FROM))
    not_begun = np.cumsum(~blank, axis=0) == 0
    died_out &= ~not_begun
    if len(wrong := np.argwhere(blank & ~died_out & ~(not_begun & surface.by_birth))):
        row, column = wrong[0]
        whose = "for those born in" if surface.by_birth else "in"
        year = "" if surface.years is None else f" {whose} {surface.years[column]}"
        raise InputError(f"{surface.name}: the rate at age {ages[row]}{year} is blank.")
    if died_out.any():
        notes.append(
            f"{died_out.sum():,} blanks, from age {ages[died_out.any(axis=1)][0]}, are where "
            "nobody was left, and are taken as certain death."
        )
    return replace(surface, values=np.where(died_out, 1.0, q), ages=ages)


def _by_calendar_year(surface: Surface) -> Surface:
    assert surface.years is not None
    values, years = by_calendar_year(surface.values, surface.ages, surface.years)
    surface.reading.notes.append(
        "The years are years of birth, so those born in b meet the rate for age x in year b + x."
    )
    return replace(surface, values=values, years=years, by_birth=False)


def _filled(surface: Surface) -> Surface:
    surface.reading.notes.append("Anyone born outside those years takes the nearest one's rates.")
    return replace(surface, values=from_the_nearest_generation(surface.values))


def _warn_if_unlike_mortality(surface: Surface) -> None:
    """In any population, death comes sooner to the old than to the middle-aged."""
    rates = surface.values[(surface.ages >= 40) & (surface.ages <= 95), 0]
    third = len(rates) // 3
    if third >= 5 and np.median(rates[-third:]) < 0.9 * np.median(rates[:third]):
        surface.reading.warn(
            f"The rates of {surface.name} fall with age, as rates of death do not. Is it a table "
            "of something else, or the wrong column?"
        )
    q = dict(zip(surface.ages.tolist(), surface.values[:, 0], strict=True))
    for age, is_odd in ((40, 0.15 < q.get(40, 0) < 1), (90, 0 < q.get(90, 1) < 0.005)):
        if is_odd:
            surface.reading.warn(
                f"{surface.name} has a probability of death of {q[age]:.3g} at age {age}, which is "
                "far from any population's. Is its unit right?"
            )


def read_improvement(reference: Reference, sex: str | None = None) -> Surface:
    """Yearly rates of improvement by age, or by age and year."""
    return improvement_in(Document(reference), sex)


def improvement_in(document: Document, sex: str | None, or_other_sex: bool = False) -> Surface:
    surface = read_as_laid_out(document, [IMPROVEMENT], sex, or_other_sex=or_other_sex)
    blanks = np.argwhere(np.isnan(surface.values))
    if len(blanks):
        raise InputError(f"{surface.name}: a rate at age {surface.ages[blanks[0][0]]} is blank.")
    return _filled(_by_calendar_year(surface)) if surface.by_birth else surface
