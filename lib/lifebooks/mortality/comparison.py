"""Several models on the same cells: their fit, their backtest, and the answer that each gives."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from lifebooks.core.shown import Shown
from lifebooks.mortality.family import MODELS, Fit, Model
from lifebooks.mortality.fitting import fit, projectable
from lifebooks.mortality.forecast import forecast
from lifebooks.mortality.population import Population
from lifebooks.mortality.projection import Projection
from lifebooks.mortality.runaway import YEARS_JUDGED, stray

USUAL_MODELS = ("lc_svd", "lc", "rh", "apc", "cbd", "m6", "m7", "plat")
OLDER_AGES = (55, 89)
LEAST_OLDER_AGES = 10


@dataclass(frozen=True, eq=False)
class Comparison(Shown):
    """Deviances and BIC can be compared only within one of these."""

    population: Population
    fits: dict[str, Fit]
    seconds: dict[str, float]

    @property
    def ages(self) -> tuple[int, int]:
        return int(self.population.ages[0]), int(self.population.ages[-1])

    @property
    def models(self) -> dict[str, Model]:
        return {name: each.model for name, each in self.fits.items()}

    def to_frame(self) -> pd.DataFrame:
        return self.summary()

    def summary(self) -> pd.DataFrame:
        return pd.DataFrame.from_dict({n: each.summary() for n, each in self.fits.items()}, "index")

    def expectations(self, age: int, like: Projection) -> tuple[dict[str, float], list[str]]:
        """Each model's cohort expectation, and why any model has none.

        The model of the projection `like` keeps its trend, and the others follow a random walk.
        """
        first, last = self.ages
        if age < first:
            return {}, []
        join = like.closure.join if first < like.closure.join < last else last
        closure = replace(like.closure, join=join)
        answers, reasons = {}, []
        for name, fitted in self.fits.items():
            title = fitted.model.title
            if title == like.ahead.fit.model.title and self.population is like.ahead.fit.population:
                answers[name] = like.expectation(age)
                continue
            chosen = projectable(fitted)
            if not chosen.converged:
                continue
            lee_carter = fit("lc", self.population, chosen.weights)
            gap = stray(forecast(chosen, YEARS_JUDGED), lee_carter)
            where = f"{title}, on ages {first} to {last}"
            if not fitted.model.suits(self.population.ages):
                reasons.append(f"{where}, does not suit them, so it gives no expectation.")
            elif gap.runs_away:
                reasons.append(f"{where}, runs away, so it gives no expectation: {gap}.")
            else:
                if chosen is not fitted and not fitted.ridge:
                    reasons.append(f"{where}: {chosen.notes[-1]}")
                observed = like.ahead.observed_jump_off
                ahead = forecast(chosen, like.ahead.horizon, observed_jump_off=observed)
                answers[name] = float(ahead.table(closure).expectation(age))
        return answers, reasons


def compare(
    names: Sequence[str],
    population: Population,
    cohort_clip: int = 0,
    year_weights: Mapping[int, float] | None = None,
) -> Comparison:
    weights = population.weights(cohort_clip, year_weights)
    fits, seconds = {}, {}
    for name in names:
        started = time.perf_counter()
        fits[name] = fit(name, population, weights)
        seconds[name] = time.perf_counter() - started
    return Comparison(population, fits, seconds)


def unsuited(names: Sequence[str], population: Population) -> list[str]:
    """The models that cannot follow the population's youngest ages."""
    return [name for name in names if not MODELS[name].suits(population.ages)]


def older_ages(population: Population) -> Population | None:
    """The ages that suit every model, or None if the population has too few of them."""
    first, last = OLDER_AGES[0], min(OLDER_AGES[1], int(population.ages[-1]))
    return population.within((first, last)) if last - first + 1 >= LEAST_OLDER_AGES else None
