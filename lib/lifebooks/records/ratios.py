"""The deaths that a basis expects of each cell, and actual deaths over them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lifebooks.basis.basis import Basis
from lifebooks.core import Floats, Ints
from lifebooks.mortality.poisson import exact_interval
from lifebooks.records.spells import Period, Spells

TOTALS = [
    *("deaths", "exposure", "expected"),
    *("deaths_amount", "exposure_amount", "expected_amount", "expected_amount_squared"),
]
NO_AMOUNT = "no amount"
_BANDS = 5


def table_rates(basis: Basis, cells: pd.DataFrame) -> pd.Series:
    """Each cell's q in its own year. It is NaN where the table has none below certain death."""
    q = pd.Series(np.nan, cells.index)
    for sex, table in basis.tables.items():
        own = cells[(cells["sex"] == sex) & cells["age"].isin(table.ages)]
        ages, years = own["age"].to_numpy(), own["year"].to_numpy()
        rates = table.at(ages, np.maximum(years, table.first_year or 0))
        q[own.index] = np.where(rates < 1, rates * _unimproving(basis, sex, ages, years), np.nan)
    return q.where(q < 1)


def _unimproving(basis: Basis, sex: str, ages: Ints, years: Ints) -> Floats | float:
    """The factor that runs a table's improvement backwards, to the years before its own."""
    improvement, table = basis.mortality[sex].improvement, basis.tables[sex]
    since, first = table.first_year or 0, int(years.min(initial=9999))
    if improvement is None or first >= since:
        return 1.0
    level = np.ones((len(table.ages), 1))
    yearly = improvement.rates(table, first, basis.year or since) * level
    yearly = yearly[:, np.minimum(np.arange(since - first), yearly.shape[1] - 1)]
    back = np.hstack([1 / np.cumprod(1 - yearly[:, ::-1], axis=1)[:, ::-1], level])
    return back[ages - table.first_age, np.minimum(years, since) - first]


def with_expected(cells: pd.DataFrame, force: pd.Series) -> pd.DataFrame:
    """The cells that have a force of mortality, with their expected deaths and bands of age."""
    start = cells["age"] // 5 * 5
    bands = pd.Categorical(start).rename_categories(lambda age: f"{age}-{age + 4}")
    return cells.assign(
        ages=bands,
        expected=cells["exposure"] * force,
        expected_amount=cells["exposure_amount"] * force,
        expected_amount_squared=cells["exposure_amount_squared"] * force,
    )[force.notna()]


def ratios(cells: pd.DataFrame, by: str | None = None, full: float = 1082) -> pd.DataFrame:
    """A/E by `lives` and by `amounts`, each with its 95% interval and its credibility.

    An amount of deaths is as variable as a count of lumps of size Σ a² × expected over
    Σ a × expected, so it takes that count's interval. `full` such deaths earn full credibility.
    """
    keys = np.zeros(len(cells)) if by is None else cells[by]
    totals = cells.groupby(keys, observed=True)[TOTALS].sum()
    lump = totals["expected_amount_squared"] / totals["expected_amount"]
    counts = {
        "lives": (totals["deaths"], totals["expected"]),
        "amounts": (totals["deaths_amount"] / lump, totals["expected_amount"] / lump),
    }
    for name, (deaths, expected) in counts.items():
        low, high = exact_interval(deaths)
        for end, value in {"": deaths, "_low": low, "_high": high}.items():
            totals[name + end] = value / expected.where(expected > 0)
        totals[f"{name}_credibility"] = np.sqrt(deaths / full).clip(upper=1)
    return totals


def chance_of_the_gap(overall: pd.Series) -> float:
    """The two-sided p-value of the gap between the two ratios, which share their deaths."""
    if not (overall["deaths"] and overall["expected_amount"]):
        return 1.0
    by_amounts = overall["expected_amount_squared"] / overall["expected_amount"] ** 2
    variance = overall["lives"] * (by_amounts - 1 / overall["expected"])
    if variance < 1e-9 * by_amounts:
        return 1.0
    return float(2 * ndtr(-abs(overall["amounts"] - overall["lives"]) / np.sqrt(variance)))


def even_edges(spells: Spells, period: Period) -> list[float]:
    """Round amounts that part the days lived into about five equal bands."""
    days = spells.days_in(period) * (spells.amount > 0)
    if not days.any():
        return []
    shares = np.arange(1, _BANDS) / _BANDS
    cuts = np.quantile(spells.amount, shares, weights=days, method="inverted_cdf")
    least = spells.amount[days > 0].min()
    return sorted({edge for cut in cuts if (edge := float(f"{cut:.2g}")) > least})


def banded(amounts: Floats, edges: Sequence[float]) -> pd.Categorical:
    """Each band runs from its edge to just under the next."""
    cuts = [f"{edge:,.10g}" for edge in sorted(edges)]
    names = [f"{low} to {high}" for low, high in pairwise(cuts)]
    names = [f"under {cuts[0]}", *names, f"{cuts[-1]} and over"] if cuts else ["any amount"]
    codes = np.where(amounts > 0, np.searchsorted(sorted(edges), amounts, "right"), len(names))
    return pd.Categorical.from_codes(codes, [*names, NO_AMOUNT])
