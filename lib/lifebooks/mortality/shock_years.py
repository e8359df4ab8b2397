"""Finding the years that stand apart from the trend, such as wars and epidemics."""

import numpy as np
import pandas as pd

from lifebooks.mortality.population import Population

THRESHOLD = 3.5
NEIGHBOURS = 4


def year_scores(population: Population) -> pd.Series:
    """How far each year's mortality stands from its neighbours' trend, in robust deviations.

    Mortality here is the log of deaths over those expected at each age's average rate, so it
    needs no model. Each neighbour, moved along the median yearly change, gives one prediction,
    and their median is used: a shock that lasts two or three years cannot hide behind itself.
    """
    average = population.deaths.sum(axis=1) / (population.exposure.sum(axis=1) + 1e-300)
    actual = population.deaths.sum(axis=0)
    level = pd.Series(
        np.log(actual / np.where(actual > 0, average @ population.exposure, np.nan)),
        population.years,
    )
    changes = level.diff()
    drift = changes.median()
    spread = max(1.4826 * (changes - drift).abs().median(), 1e-3)
    shifts = [shift for shift in range(-NEIGHBOURS, NEIGHBOURS + 1) if shift]
    predicted = pd.concat([level.shift(shift) + shift * drift for shift in shifts], axis=1)
    return (level - predicted.median(axis=1)) / spread
