"""Exposure to the day, added straight into cells of class, age and calendar year."""

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints
from lifebooks.core.compiling import compiled, inlined
from lifebooks.errors import InputError
from lifebooks.records.spells import Period, Spells, counted_in, first_days

MEASURES = (
    *("deaths", "exposure", "initial_exposure"),
    *("deaths_amount", "exposure_amount", "initial_exposure_amount", "exposure_amount_squared"),
)
_DEATHS, _LIVED, _UNLIVED, _DEATHS_AMOUNT, _LIVED_AMOUNT, _UNLIVED_AMOUNT, _SQUARED = range(7)
MAX_CELLS = 12_000_000
_FIRST_OF_MARCH = 59  # days into a year that has no 29 February


def expose(spells: Spells, period: Period) -> pd.DataFrame:
    """A row for each class, age and year that has exposure or a death, with the `MEASURES`.

    `exposure` is central. The initial exposure of a death, up to the next birthday, is all in the
    cell of that death.
    """
    observed = np.flatnonzero((spells.entry < period.after) & (spells.exit >= period.first))
    if not len(observed):
        raise InputError(f"No life is observed in the study's period, {period}.")
    born = spells.born[observed]
    days = np.arange(born.min(), period.after)
    years = counted_in("Y", days)
    new_year = first_days("Y", np.arange(years[0], years[-1] + 3))
    year_of = years - years[0]

    group, classes = _groups(spells.classes)
    first_year = max(period.start.year - 1970, years[0])
    shape = (len(classes), int(year_of[-1]) + 1, int(years[-1] - first_year) + 1)
    if np.prod(shape) > MAX_CELLS:
        raise InputError(
            f"The study has {shape[0]:,} classes of life over {shape[2]} years, which is too many "
            "cells. Name fewer columns in by, or shorten the study."
        )
    totals = np.zeros((*shape, len(MEASURES)))
    _add_up(
        totals,
        observed,
        (group, spells.born, spells.entry, spells.exit, spells.died, spells.amount),
        (period.first, period.after, days[0], first_year - years[0]),
        year_of,
        new_year,
    )
    at = np.nonzero((totals[..., _DEATHS] > 0) | (totals[..., _LIVED] > 0))
    cells = classes.iloc[at[0]].reset_index(drop=True)
    cells = cells.assign(age=at[1], year=at[2] + first_year + 1970)
    cells = cells.join(pd.DataFrame(totals[at], columns=MEASURES))
    cells["initial_exposure"] += cells["exposure"]
    cells["initial_exposure_amount"] += cells["exposure_amount"]
    return cells


def _groups(classes: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """Each spell's group, and each group's classes."""
    group = np.zeros(len(classes), np.int64)
    for _, column in classes.items():
        values = column.astype("category").cat
        group = pd.factorize(group * len(values.categories) + values.codes.to_numpy())[0]
    member = np.empty(group.max() + 1, np.int64)
    member[group] = np.arange(len(group))
    return group, classes.iloc[member]


@inlined
def _birthday(new_year: Ints, year: int, offset: int, after_february: bool) -> int:
    is_leap = new_year[year + 1] - new_year[year] == 366
    return new_year[year] + offset + (1 if is_leap and after_february else 0)


@compiled
def _add_up(
    totals: Floats, rows: Ints, spells: tuple, bounds: tuple, year_of: Ints, new_year: Ints
) -> None:
    """Years are counted from the first in which anyone was born, and `year_of` from `day_zero`."""
    group, born, entry, exit, died, amount = spells
    first, after, day_zero, first_year = bounds
    for row in rows:
        birth_year = year_of[born[row] - day_zero]
        offset = born[row] - new_year[birth_year]
        is_leap = new_year[birth_year + 1] - new_year[birth_year] == 366
        after_february = offset >= _FIRST_OF_MARCH + (1 if is_leap else 0)
        offset -= 1 if is_leap and after_february else 0

        day, stop, weight = max(entry[row], first), min(exit[row], after), amount[row]
        year = year_of[day - day_zero]
        age = year - birth_year
        age -= 1 if day < _birthday(new_year, year, offset, after_february) else 0
        last = _birthday(new_year, birth_year + age, offset, after_february)
        following = _birthday(new_year, birth_year + age + 1, offset, after_february)
        cells = totals[group[row]]
        while day < stop:
            until = min(stop, following, new_year[year + 1])
            lived = (until - day) / (following - last)
            cells[age, year - first_year, _LIVED] += lived
            cells[age, year - first_year, _LIVED_AMOUNT] += lived * weight
            cells[age, year - first_year, _SQUARED] += lived * weight * weight
            day = until
            year += 1 if day == new_year[year + 1] else 0
            if day == following and day < after:
                age, last = age + 1, following
                following = _birthday(new_year, birth_year + age + 1, offset, after_february)
        if died[row] and exit[row] < after:
            unlived = (following - day) / (following - last)
            cells[age, year - first_year, _DEATHS] += 1
            cells[age, year - first_year, _UNLIVED] += unlived
            cells[age, year - first_year, _DEATHS_AMOUNT] += weight
            cells[age, year - first_year, _UNLIVED_AMOUNT] += unlived * weight
