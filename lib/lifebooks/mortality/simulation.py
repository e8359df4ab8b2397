"""Scenarios of future mortality, from each source of uncertainty apart or from all together.

Only the indices are stored by scenario. Rates are made one year at a time and dropped.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.mortality.closure import RISING_FROM, SLOPE_AGES
from lifebooks.mortality.family import Terms
from lifebooks.mortality.forecast import Closure, Forecast
from lifebooks.mortality.model_error import ModelError, learnt, years_of_error

SOURCES = ("process", "drift", "parameters")  # those of a model that is right
ALL_SOURCES = (*SOURCES, "model")


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Scenario s takes its age terms from the column `replica[s]` of `a` and `factors`.

    `model_errors` are those in the level and in the yearly pace, by age and scenario.
    """

    forecast: Forecast
    closure: Closure
    replica: Ints
    a: Floats
    factors: Floats
    k: Floats
    gamma: Floats | None
    model_errors: tuple[Floats, Floats] | None = None

    def q(self, step: int, ages: tuple[int, int] | None = None) -> Floats:
        """Closed death probabilities in future year `step`, by age and scenario."""
        youngest, join = int(self.forecast.fit.population.ages[0]), self.closure.join
        first, last = ages or (youngest, self.closure.last_age)
        plain = last <= min(join, RISING_FROM)
        start = first if plain else max(min(first, RISING_FROM, join - SLOPE_AGES), youngest)
        rows = slice(start - youngest, (last if plain else join) - youngest + 1)
        log_rates = self.a[rows][:, self.replica]
        for factor, index in zip(self.factors, self.k, strict=False):
            log_rates += factor[rows][:, self.replica] * index[step]
        if self.gamma is not None:
            cohorts = self.gamma[self.forecast.cohort_of[rows, step]]
            log_rates += self.factors[-1, rows][:, self.replica] * cohorts
        if self.model_errors is not None:
            level, pace = self.model_errors
            log_rates += level[rows] + years_of_error(step + 1) * pace[rows]
        if plain:
            return self.closure.unclosed(log_rates)
        return self.closure(log_rates, start)[first - start : last - start + 1]

    def cohort(self, age: int) -> Floats:
        """The q met by a life of `age` in the first future year, by scenario and year of life."""
        ages = range(age, self.closure.last_age + 1)
        final = self.forecast.horizon - 1
        return np.column_stack([self.q(min(x - age, final), (x, x))[0] for x in ages])

    def at_age(self, age: int) -> Floats:
        """q at one age, by scenario and future year."""
        return np.column_stack([self.q(t, (age, age))[0] for t in range(self.forecast.horizon)])

    def band(self, level: float) -> tuple[LifeTable, LifeTable]:
        """Tables of the lower and upper quantiles at each age and year, around the central one."""
        central = self.forecast.table(self.closure)
        places = (len(self.replica) - 1) * np.array([1 - level, 1 + level]) / 2
        ends = np.empty((2, *central.q.shape))
        for step in range(self.forecast.horizon):
            ends[:, :, step] = np.sort(self.q(step))[:, np.rint(places).astype(int)].T
        lower, upper = np.minimum(ends[0], central.q), np.maximum(ends[1], central.q)
        return replace(central, q=lower), replace(central, q=upper)


def simulate(
    forecast: Forecast,
    closure: Closure,
    replicas: Sequence[Terms],
    scenarios: int,
    seed: int,
    sources: Collection[str] = SOURCES,
    model_error: ModelError | None = None,
) -> Scenarios:
    """One seed gives each source the same draws whichever others are switched on.

    A band holds in practice only with `ALL_SOURCES`.
    """
    chosen = replicas if "parameters" in sources and replicas else [forecast.fit.terms]
    futures = [forecast.terms(terms) for terms in chosen]
    replica = np.arange(scenarios) % len(futures)
    rng = np.random.default_rng(seed)

    def stacked(name: str) -> Floats:
        return np.stack([getattr(terms, name) for terms in futures], axis=-1)

    def errors(process: Floats, drift: Floats) -> Floats:
        return process * ("process" in sources) + drift * ("drift" in sources)

    k = (
        stacked("k")[..., replica]
        + errors(*forecast.period.noise(scenarios, rng))[:, -forecast.horizon :]
    )
    gamma = None
    if forecast.cohort is not None:
        gamma = stacked("gamma")[:, replica] + errors(*forecast.cohort.noise(scenarios, rng))[0]
    wrong = None
    if "model" in sources:
        level, pace = (model_error or learnt()).loadings(forecast.fit.population.ages)
        normals = rng.standard_normal((2, level.shape[1], scenarios))
        wrong = level @ normals[0], pace @ normals[1]
    return Scenarios(forecast, closure, replica, stacked("a"), stacked("factors"), k, gamma, wrong)
