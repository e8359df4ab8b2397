"""Best-estimate mortality: a base table, carried forward by rates of improvement."""

import numpy as np

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.errors import InputError

TAPER_AGES = (90, 120)


def converging_rates(
    ages: Ints, initial: float, long_term: float, years_held: int, years_to_converge: int
) -> Floats:
    """By age and year: `initial` for `years_held`, then in a straight line to `long_term`.

    Both fade to nothing between the `TAPER_AGES`, where little improvement has ever been seen.
    """
    elapsed = np.arange(1, years_held + years_to_converge + 1) - years_held
    by_year = np.interp(elapsed, [0, years_to_converge], [initial, long_term])
    return np.outer(np.interp(ages, TAPER_AGES, [1, 0]), by_year)


def aligned_rates(
    table: LifeTable, base_year: int, rates: Floats, ages: Ints, years: Ints | None
) -> Floats:
    """Rates by `ages` and `years`, laid out for `table.improved`.

    The rate of a year leads from the year before to that year. An age that has no rate takes the
    nearest age's, and the last year's rates carry on for good.
    """
    by_age = rates[np.clip(table.ages, ages[0], ages[-1]) - ages[0]]
    if years is None:
        return by_age
    if years[0] > base_year + 1:
        raise InputError(
            f"The rates of improvement start in {years[0]}, too late to carry {table.source} on "
            f"from {base_year}. Give rates from {base_year + 1}, or another table_year."
        )
    return by_age[:, min(base_year + 1 - years[0], len(years) - 1) :]
