"""The wave model on every window of a history, since which years are chosen decides its capital."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import Scenarios
from lifebooks.capital.trend_models import Waves, calibration_window
from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.mortality.population import Population

_NUDGE = 1e-4


def every_window(
    whole: Sequence[Population], chosen: Sequence[Population], waves: Waves
) -> dict[tuple[int, int], Waves]:
    """The model on each run of as many waves as were `chosen`, unless it refuses those years."""
    ages, band = (int(waves.edges[0]), int(waves.edges[-1] - 1)), int(np.diff(waves.edges)[0])
    span = (len(chosen[0].years) - 1) // waves.length * waves.length
    first, last = max(each.years[0] for each in whole), min(each.years[-1] for each in whole)
    models = {}
    for start in range(first, last - span + 1):
        with suppress(InputError):
            history = calibration_window(whole, ages, (start, start + span), waves.length)
            models[start, start + span] = Waves.calibrate(history, band, waves.length)
    return models


def wave_spreads(models: Mapping[tuple[int, int], Waves], lives: Liabilities) -> pd.Series:
    """The standard deviation that each model's waves give the best estimate, to first order."""
    slopes, variances = _slopes(lives, next(iter(models.values()))), {}
    for years, model in models.items():
        exposed = slopes * model.wave_volatility
        variances[years] = (exposed @ model.wave_correlation * exposed).sum()
    return pd.Series(variances) ** 0.5


def _slopes(lives: Liabilities, waves: Waves) -> Floats:
    """The change in the best estimate for a change in one wave's yearly factor in one band."""
    times = np.arange(lives.years)
    bands = Scenarios(waves).band(lives.cohorts[:, :1], lives.cohorts[:, 1:] + times)
    slopes = np.zeros((-(-lives.years // waves.length), len(waves.mean)))
    for wave, band in np.ndindex(slopes.shape):
        piled_up = np.clip(times + 1 - wave * waves.length, 0, waves.length)
        lighter = lives.q * (1 - _NUDGE * piled_up * ((bands == band) & (lives.q < 1)))
        slopes[wave, band] = lives.curve.value(lives.cash_flows(lighter)) - lives.best_estimate
    return slopes / _NUDGE
