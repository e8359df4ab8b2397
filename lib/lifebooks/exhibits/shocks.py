"""The longevity shock that a copy of a workbook has put in place of the level one."""

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.core import Floats, Ints
from lifebooks.errors import listed
from lifebooks.workbook.book import Workbook

_STANDARD = "The standard formula's figures are on that shock, and not on the parameter."


def own_shock(book: Workbook, basis: Basis, shocked: Basis) -> None:
    """Nothing, if `shocked` is the level shock among the parameters."""
    level = basis.scaled(1 - book.parameters.longevity_shock).tables
    pairs = [(level[sex].q, table.q) for sex, table in shocked.tables.items()]
    if all(one.shape == other.shape and np.allclose(one, other, 1e-9, 0) for one, other in pairs):
        return
    by_sex = {}
    for sex, table in basis.tables.items():
        rates = (each.tables[sex].at(table.ages, basis.year) for each in (basis, shocked))
        by_sex[sex] = factors_by_age(table.ages, *rates)
    factors = pd.concat(by_sex, axis=1).sort_index()
    same = factors.max(axis=1) - factors.min(axis=1) < 1e-9
    shown = {"all": factors.max(axis=1)} if same.all() else by_sex
    show_factors(book, shown, _STANDARD)


def factors_by_age(ages: Ints, before: Floats, after: Floats) -> pd.Series:
    """Ages of no deaths or of certain death are left out, since no factor shows in them."""
    moved = (before > 0) & (before < 1)
    return pd.Series(after[moved] / before[moved]).groupby(ages[moved]).mean().round(9)


def show_factors(book: Workbook, factors: dict[str, pd.Series], effect: str) -> None:
    """`factors` multiply q at each age, for `all` lives or by sex."""
    book.record({"own_longevity_shock": factors})
    runs = [
        (lives, f"{run.index[0]} to {run.index[-1]}", run.iloc[0])
        for lives, by_age in factors.items()
        for _, run in by_age.groupby(by_age.ne(by_age.shift()).cumsum())
    ]
    table = pd.DataFrame(runs, columns=["Lives", "Ages", "Factor on q"])
    book.table(table, "This copy's own longevity shock", {"Factor on q": ".4f"})
    words = (
        f"{factor:.4g} at ages {ages}" + ("" if lives == "all" else f" ({lives})")
        for lives, ages, factor in runs
    )
    book.warn(
        "This copy of the workbook has a shock of its own, in place of the level "
        f"{book.parameters.longevity_shock:.0%} among its parameters. It multiplies q by "
        f"{listed(words, 4)}. {effect}"
    )
