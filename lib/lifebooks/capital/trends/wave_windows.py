"""The wave model on every window of a history, since which years are chosen decides its capital."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import Scenarios
from lifebooks.capital.simulation import expected_values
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
    """The standard deviation that each model gives the best estimate, to first order."""
    any_one = next(iter(models.values()))
    slopes = np.pad(_slopes(lives, any_one), ((0, -lives.years % any_one.length), (0, 0)))
    by_wave = slopes.reshape(-1, any_one.length, slopes.shape[1])
    to_waves = by_wave.sum(axis=1)
    to_noise = by_wave - by_wave.mean(axis=1, keepdims=True)  # it cancels over each wave

    def variance(exposed: Floats, correlation: Floats) -> float:
        return float((exposed @ correlation * exposed).sum())

    variances = {
        years: variance(to_waves * model.wave_volatility, model.wave_correlation)
        + variance(to_noise * model.annual_volatility, model.annual_correlation)
        for years, model in models.items()
    }
    return pd.Series(variances) ** 0.5


def _slopes(lives: Liabilities, waves: Waves) -> Floats:
    """What the best estimate gains from a lasting fall in ln q, by first year and band."""
    years, bands = lives.years, len(waves.mean)
    from_then, slopes = np.tri(years).T, np.empty((years, bands))
    for band in range(bands):
        scale = np.ones((years, years, bands))
        scale[:, :, band] -= _NUDGE * from_then
        slopes[:, band] = expected_values(lives, Scenarios(waves), scale) - lives.best_estimate
    return slopes / _NUDGE
