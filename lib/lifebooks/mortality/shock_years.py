"""Finding the years that stand apart from the trend, such as wars and epidemics."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from lifebooks.mortality.population import Population

THRESHOLD = 3.5
NEIGHBOURS = 4
PANDEMIC = (2020, 2021, 2022)
LEAST_EXCESS = 0.05
YEARS_BEFORE = 10
LEAST_YEARS_LEFT = 10


def flagged_years(population: Population) -> list[int]:
    """The years that stand apart from their neighbours, and the pandemic's where it struck."""
    scores = year_scores(population)
    return sorted({*scores.index[scores.abs() > THRESHOLD].tolist(), *pandemic_excess(population)})


def other_weightings(
    population: Population, year_weights: Mapping[int, float], flagged: Sequence[int]
) -> dict[str, dict[int, float]]:
    """The weights by year worth trying: every year in full, and none on the flagged years."""
    others: dict[str, dict[int, float]] = {"all_years": {}} if year_weights else {}
    if flagged and len(population.years) - len({*flagged, *year_weights}) >= LEAST_YEARS_LEFT:
        others["without_flagged"] = {**year_weights, **dict.fromkeys(flagged, 0.0)}
    return others


def year_scores(population: Population) -> pd.Series:
    """How far each year's mortality stands from its neighbours' trend, in robust deviations.

    Each neighbour, moved along the median yearly change, gives one prediction, and their median is
    used: a shock that lasts two or three years cannot hide behind itself.
    """
    level = _level(population)
    changes = level.diff()
    drift = changes.median()
    spread = max(1.4826 * (changes - drift).abs().median(), 1e-3)
    calm = level.mask(level.index.isin(list(pandemic_excess(population))))
    shifts = [shift for shift in range(-NEIGHBOURS, NEIGHBOURS + 1) if shift]
    predicted = pd.concat([calm.shift(shift) + shift * drift for shift in shifts], axis=1)
    return (level - predicted.median(axis=1)) / spread


def pandemic_excess(population: Population) -> dict[int, float]:
    """The years of 2020-2022 with deaths clearly above the line through the ten years before.

    The influenza winters of past decades can hide these years from `year_scores`. Since they are
    named in advance a lower bar will do: 5% above the line, and above its 95% prediction limit.
    """
    level = _level(population).dropna()
    before = level.loc[PANDEMIC[0] - YEARS_BEFORE : PANDEMIC[0] - 1]
    count = len(before)
    if count < 4:
        return {}
    centre = before.index.to_numpy().mean()
    times = before.index.to_numpy() - centre
    line = np.polyfit(times, before.to_numpy(), 1)
    scatter = np.sqrt(((before - np.polyval(line, times)) ** 2).sum() / (count - 2))
    struck = {}
    for year in level.index.intersection(PANDEMIC):
        excess = level[year] - np.polyval(line, year - centre)
        error = scatter * np.sqrt(1 + 1 / count + (year - centre) ** 2 / (times @ times))
        if np.expm1(excess) > LEAST_EXCESS and excess > stdtrit(count - 2, 0.95) * error:
            struck[int(year)] = float(np.expm1(excess))
    return struck


def _level(population: Population) -> pd.Series:
    """The log of deaths over those expected at each age's average rate, which needs no model."""
    average = population.deaths.sum(axis=1) / (population.exposure.sum(axis=1) + 1e-300)
    actual = population.deaths.sum(axis=0)
    expected = np.where(actual > 0, average @ population.exposure, np.nan)
    return pd.Series(np.log(actual / expected), population.years)
