"""How the models would have done: fit on the years up to an origin, and forecast those after."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lifebooks.core import Floats
from lifebooks.mortality.arima import RANDOM_WALK, fit_arima
from lifebooks.mortality.family import Model, Order
from lifebooks.mortality.fitting import fit, projectable
from lifebooks.mortality.forecast import forecast, trend_input
from lifebooks.mortality.model_error import ModelError
from lifebooks.mortality.population import Population

BASELINE = "no_change"
LEAST_HISTORY = 15
YEARS_AHEAD = 10


def origins(population: Population, count: int) -> list[int]:
    """Up to `count` last years of fit, five years apart, each with fifteen years behind it."""
    years = population.years[-1] - 5 * np.arange(1, count + 1)
    return sorted(years[years >= population.years[0] + LEAST_HISTORY - 1].tolist())


def backtest(
    models: Mapping[str, Model],
    population: Population,
    last_years: list[int],
    cohort_clip: int = 0,
    year_weights: Mapping[int, float] | None = None,
    orders: Mapping[str, Order] | None = None,
    observed_jump_off: bool = False,
    level: float = 0.9,
    model_error: ModelError | None = None,
) -> pd.DataFrame:
    """For each model and the baseline: the error in ln m, its bias, and how often the band held.

    Errors are weighted by deaths. A band holds process risk, drift uncertainty, any
    `model_error` and the Poisson noise of the outcome. Period terms follow a random walk unless
    `orders` names the model.
    """
    if not last_years:
        return pd.DataFrame(columns=["error", "bias", "coverage", "unconverged"], dtype=float)
    year_weights = year_weights or {}
    scored = population.weights(years=year_weights) * np.isfinite(population.log_rates)
    cells: dict[str, list[Floats]] = {}
    failures = dict.fromkeys([*models, BASELINE], 0)
    for origin in last_years:
        past = population.within(years=(int(population.years[0]), origin))
        weights = past.weights(cohort_clip, {y: w for y, w in year_weights.items() if y <= origin})
        future = np.s_[:, len(past.years) : len(past.years) + YEARS_AHEAD]
        used = scored[future] > 0
        predictions = _predictions(
            models, past, weights, used.shape[1], orders or {}, observed_jump_off
        )
        for name, mean, variance, usable in predictions:
            if model_error is not None and name != BASELINE:
                variance = variance + model_error.variance(past.ages, used.shape[1])
            deaths = population.deaths[future][used]
            error = (mean - population.log_rates[future])[used]
            held = np.abs(error) <= ndtri((1 + level) / 2) * np.sqrt(variance[used] + 1 / deaths)
            cells.setdefault(name, []).append(
                np.array([error, held, deaths * scored[future][used]])
            )
            failures[name] += not usable
    rows = {}
    for name, parts in cells.items():
        every = np.hstack(parts)
        error, held, weight = every.compress(np.isfinite(every[0]), axis=1)
        rows[name] = {
            "error": np.average(np.abs(error), weights=weight),
            "bias": np.average(error, weights=weight),
            "coverage": held.mean(),
            "unconverged": failures[name],
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _predictions(
    models: Mapping[str, Model],
    past: Population,
    weights: Floats,
    horizon: int,
    orders: Mapping[str, Order],
    observed_jump_off: bool,
) -> Iterator[tuple[str, Floats, Floats, bool]]:
    for name, model in models.items():
        fitted = projectable(fit(model, past, weights))
        order = orders.get(name, RANDOM_WALK)
        index = trend_input(fitted.terms.k, fitted.weights)[0]
        arima = None if order == RANDOM_WALK else fit_arima(index, order)
        ahead = forecast(fitted, horizon, arima, observed_jump_off=observed_jump_off)
        yield name, ahead.log_rates(), ahead.log_variance(), fitted.converged
    # No change: the last rates seen, wandering as far each year as they have in the past.
    history = pd.DataFrame(np.where(weights.any(axis=0), past.log_rates, np.nan).T)
    latest, wander = history.ffill().iloc[-1].to_numpy(), (history.diff() ** 2).mean().to_numpy()
    yield (
        BASELINE,
        np.outer(latest, np.ones(horizon)),
        np.outer(wander, 1 + np.arange(horizon)),
        True,
    )
