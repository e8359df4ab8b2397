"""The rates that a standard table expects of an experience, in its own years and sexes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.basis.doubts import RECENT_YEAR
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError, listed
from lifebooks.inputs import read_table
from lifebooks.inputs.tables import nearest_table
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.poisson import to_central_rate, to_probability
from lifebooks.source import Reference

_PEOPLE = {"male": "men", "female": "women"}


@dataclass(frozen=True, eq=False)
class Standard:
    """`table` is by age alone. `year` is the latest whose rates it used, if it had years."""

    table: LifeTable
    year: int | None
    warnings: list[str]


def read_standard(source: Reference, experience: Experience, sex: str, parameter: str) -> Standard:
    """Each sex of the experience on its own part of the file, where the file has one."""
    tables = {each: table_for(source, each, sex) for each in experience.sexes}
    return matched(tables, experience, parameter)


def table_for(source: Reference, lives: str, asked: str) -> LifeTable:
    """The file's table for the sex `asked`. If that is total, for the `lives` where it has one."""
    if asked != "total":
        return nearest_table(source, asked)
    if lives == "total":
        return read_table(source)
    try:
        return nearest_table(source, lives)
    except InputError:
        return read_table(source)


def matched(
    standard: LifeTable | Mapping[str, LifeTable], experience: Experience, parameter: str
) -> Standard:
    """At each age, the standard's central rates averaged over that age's own exposure.

    The result expects the same deaths as the standard does cell by cell. An age with no exposure
    takes the whole experience's mix of years and sexes. `parameter` names the table in messages.
    """
    tables = (
        dict.fromkeys(experience.sexes, standard) if isinstance(standard, LifeTable) else standard
    )
    warnings = [text for sex, each in tables.items() for text in other_sex(each, [sex], parameter)]
    one = next(iter(tables.values()))
    if not one.dynamic and all(np.array_equal(each.q, one.q) for each in tables.values()):
        return Standard(one, None, warnings)

    cells = experience.by_cell()
    name = " and ".join(dict.fromkeys(each.source for each in tables.values()))
    year = None
    if not one.dynamic:
        cells["year"] = 0
    elif cells["year"].isna().all():
        cells["year"] = year = int(np.clip(RECENT_YEAR, one.years[0], one.years[-1]))
        name += f", period {year}"
        warnings.append(_undated(one, year, experience, parameter))
    elif cells["year"].isna().any():
        raise InputError(
            f"{experience.source} has rows with no year, so they cannot be set against the years "
            f"of {name}. Fill them in, or add #year= to the {parameter}'s name."
        )
    else:
        warnings += _outside(one, cells, parameter)
        cells["year"] = cells["year"].clip(one.years[0], one.years[-1])
        year = int(cells["year"].max())
        span = dict.fromkeys([int(cells["year"].min()), year])
        name += f", matched to {'-'.join(map(str, span))}"
    if len({each.sex for each in tables.values()}) > 1:
        name += ", each sex on its own"
    first = max(each.first_age for each in tables.values())
    ages = np.arange(first, min(each.last_age for each in tables.values()) + 1)
    exposure = cells.pivot_table("central", "age", ["sex", "year"], "sum", fill_value=0)
    weights = exposure.reindex(ages, fill_value=0).to_numpy(dtype=float, copy=True)
    weights[weights.sum(axis=1) <= 0] = exposure.sum().to_numpy()
    q = np.column_stack([tables[sex].at(ages, int(when)) for sex, when in exposure.columns])
    return Standard(LifeTable(_averaged(q, weights), first, source=name), year, warnings)


def other_sex(table: LifeTable, sexes: list[str], parameter: str) -> Iterator[str]:
    for sex in sexes:
        if sex in _PEOPLE and table.sex in _PEOPLE and table.sex != sex:
            yield (
                f"The experience of {_PEOPLE[sex]} meets {table.source}, a table for "
                f"{_PEOPLE[table.sex]}. Women's rates are often a third lighter than men's. Set "
                f"sex, and give that sex's table as {parameter}."
            )


def _averaged(q: Floats, weights: Floats) -> Floats:
    """Certain death in any year that has weight marks the table's end."""
    rates = to_central_rate(np.where(q < 1, q, 0))
    average = to_probability(np.average(rates, axis=1, weights=weights))
    return np.where(((q == 1) & (weights > 0)).any(axis=1), 1.0, average)


def _undated(table: LifeTable, year: int, experience: Experience, parameter: str) -> str:
    text = (
        f"The {parameter} has the years {table.years[0]}-{table.years[-1]} and the experience "
        f"names none, so the rates of {year} were used. Give the experience a column year, or add "
        f"#year= to the {parameter}'s name."
    )
    other = int(max(year - 10, table.years[0]))
    if other == year:
        other = int(min(year + 10, table.years[-1]))
    within = experience.where(np.isin(experience.ages, table.ages[(table.q < 1).all(axis=1)]))
    used, instead = (
        within.central @ to_central_rate(table.at(within.ages, each)) for each in (year, other)
    )
    if other == year or not used:
        return text
    return f"{text} Those of {other} would change the expected deaths by {instead / used - 1:+.1%}."


def _outside(table: LifeTable, cells: pd.DataFrame, parameter: str) -> Iterator[str]:
    outside = cells[~cells["year"].isin(table.years)]
    if len(outside):
        yield (
            f"The {parameter} has the years {table.years[0]}-{table.years[-1]}, so its nearest "
            f"year stands in for {listed(sorted(set(outside['year'].astype(int))))}: "
            f"{outside['central'].sum() / cells['central'].sum():.0%} of the exposure."
        )
