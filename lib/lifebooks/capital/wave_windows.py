"""The wave model on every window of a history, since which years are chosen decides its capital."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import Scenarios
from lifebooks.capital.trend_models import Waves, calibration_window
from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.mortality.population import Population

_NUDGE = 1e-4


def ranked_windows(
    whole: Sequence[Population], chosen: Sequence[Population], waves: Waves, lives: Liabilities
) -> dict[tuple[int, int], Waves]:
    """The model on each run of as many waves as were `chosen`, from the calmest for these lives.

    They are ranked by the variance that their waves give the best estimate, to first order. A
    window that the model refuses is left out.
    """
    ages, band = (int(waves.edges[0]), int(waves.edges[-1] - 1)), int(np.diff(waves.edges)[0])
    span = (len(chosen[0].years) - 1) // waves.length * waves.length
    first, last = max(each.years[0] for each in whole), min(each.years[-1] for each in whole)
    models = {}
    for start in range(first, last - span + 1):
        with suppress(InputError):
            history = calibration_window(whole, ages, (start, start + span), waves.length)
            models[start, start + span] = Waves.calibrate(history, band, waves.length)
    slopes = _slopes(lives, waves)

    def variance(years: tuple[int, int]) -> float:
        exposed = slopes * models[years].wave_volatility
        return float((exposed @ models[years].wave_correlation * exposed).sum())

    return {years: models[years] for years in sorted(models, key=variance)}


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
