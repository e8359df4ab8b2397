"""A fitted model carried into the future: its central rates, and their closed table."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.core.shown import Shown
from lifebooks.mortality.arima import Arima, fit_arima
from lifebooks.mortality.closure import close
from lifebooks.mortality.family import Fit, Order, Terms
from lifebooks.mortality.poisson import to_probability
from lifebooks.mortality.trend import Trend, extend

LEAST_COHORT_CELLS = 4
HIGHEST_LOG_RATE = 2.0


@dataclass(frozen=True)
class Closure:
    """The model's rates are kept up to age `join`, and `method` carries them to `last_age`."""

    join: int
    last_age: int = 120
    method: str = "kannisto"

    def __call__(self, log_rates: Floats, first_age: int) -> Floats:
        """q from log rates that start at `first_age` on the first axis."""
        kept = np.minimum(log_rates[: self.join - first_age + 1], HIGHEST_LOG_RATE)
        return close(np.exp(kept), first_age, self.last_age, self.method)

    @staticmethod
    def unclosed(log_rates: Floats) -> Floats:
        """q at ages that the closure leaves alone."""
        return to_probability(np.exp(np.minimum(log_rates, HIGHEST_LOG_RATE)))


@dataclass(frozen=True, eq=False)
class Forecast(Shown):
    """With `observed_jump_off`, the last full year's residuals stay in every later year."""

    fit: Fit
    horizon: int
    period: Trend
    cohort: Trend | None
    cohort_arima: Arima | None
    observed_jump_off: bool = False

    @property
    def years(self) -> Ints:
        return self.fit.population.years[-1] + 1 + np.arange(self.horizon)

    @property
    def cohort_of(self) -> Ints:
        """Each future cell's place in the extended γ."""
        return self.fit.population.cohort_of[:, -1:] + 1 + np.arange(self.horizon)

    def terms(self, past: Terms | None = None) -> Terms:
        """The fit's terms, or a replica's, with k for the future and γ for every cohort."""
        past = past or self.fit.terms
        k = self.period.mean(trend_input(past.k, self.fit.weights))[:, -self.horizon :]
        gamma = None if self.cohort is None or past.gamma is None else self.cohort.mean(past.gamma)
        a = past.a
        if self.observed_jump_off:
            population, weights = self.fit.population, self.fit.weights.max(axis=0)
            year = np.flatnonzero(weights == weights.max())[-1]
            fitted = replace(past, gamma=gamma).log_rates(population.cohort_of)[:, year]
            a = a + np.nan_to_num(population.log_rates[:, year] - fitted)
        return Terms(a, past.factors, k, gamma)

    def log_rates(self) -> Floats:
        """The median of ln m, by age and future year."""
        return self.terms().log_rates(self.cohort_of)

    def to_frame(self) -> pd.DataFrame:
        """The median central rates, by age and future year."""
        ages = pd.Index(self.fit.population.ages, name="age")
        return pd.DataFrame(np.exp(self.log_rates()), ages, pd.Index(self.years, name="year"))

    def log_variance(self) -> Floats:
        """The variance of ln m from process risk and the drift's uncertainty."""
        factors = self.fit.terms.factors[: len(self.period.innovations)]
        by_age = np.einsum("ix,ij,jx->x", factors, self.period.innovations, factors)
        variance = np.outer(by_age, self.period.variance()[-self.horizon :])
        if self.cohort is not None:
            by_cohort = self.cohort.variance() * self.cohort.innovations[0, 0]
            variance += self.fit.terms.factors[-1][:, None] ** 2 * by_cohort[self.cohort_of]
        return variance

    def table(self, closure: Closure) -> LifeTable:
        population = self.fit.population
        q = closure(self.log_rates(), int(population.ages[0]))
        source = f"{self.fit.model.title} projection of {population.source}"
        return LifeTable(q, int(population.ages[0]), int(self.years[0]), source)

    def fitted_table(self, closure: Closure) -> LifeTable:
        """The model's rates in the years fitted, with gaps filled by the trends."""
        population, past = self.fit.population, self.fit.terms
        k = np.where(np.isnan(past.k), self.period.mean(past.k)[:, : -self.horizon], past.k)
        log_rates = replace(past, k=k, gamma=self.terms().gamma).log_rates(population.cohort_of)
        first_age, first_year = int(population.ages[0]), int(population.years[0])
        return LifeTable(closure(log_rates, first_age), first_age, first_year, "fitted rates")


def trend_input(k: Floats, weights: Floats) -> Floats:
    """k as the trend sees it: a year of weight w is w of its own value, and the rest the line's.

    The line joins the nearest years of full weight, and continues at their average slope.
    """
    by_year = weights.max(axis=0)
    full = np.flatnonzero(by_year == 1)
    if len(full) < 2 or not ((by_year > 0) & (by_year < 1)).any():
        return k
    years = np.arange(len(by_year))
    beyond = years - np.clip(years, full[0], full[-1])
    slopes = (k[:, full[-1]] - k[:, full[0]]) / (full[-1] - full[0])
    line = np.array([np.interp(years, full, row[full]) for row in k]) + np.outer(slopes, beyond)
    return by_year * k + (1 - by_year) * line


def forecast(
    fitted: Fit,
    horizon: int,
    arima: Arima | None = None,
    cohort_order: Order | None = None,
    observed_jump_off: bool = False,
) -> Forecast:
    """The period terms follow `arima`, or a multivariate random walk with drift.

    γ follows an ARIMA of the model's order or the one given. A cohort seen in fewer than four
    cells is forecast from its neighbours, since its own estimate is mostly noise.
    """
    period = extend(trend_input(fitted.terms.k, fitted.weights), arima or Arima(), horizon)
    cohort = cohort_arima = None
    if fitted.terms.gamma is not None:
        cells = np.bincount(fitted.population.cohort_of.ravel(), fitted.weights.ravel() > 0)
        least = min(LEAST_COHORT_CELLS, np.sort(cells)[-7:][0])
        gamma = np.where(cells >= least, fitted.terms.gamma, np.nan)
        cohort_arima = fit_arima(gamma, cohort_order or fitted.model.cohort_order)
        cohort = extend(gamma[None], cohort_arima, horizon)
    return Forecast(fitted, horizon, period, cohort, cohort_arima, observed_jump_off)
