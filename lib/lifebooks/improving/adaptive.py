"""The adaptive model fitted to a population: its rates so far, and what they say of the future."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lifebooks.core import Floats
from lifebooks.core.arrays import symmetric_root
from lifebooks.core.shown import Shown
from lifebooks.improving.constants import Constants, estimated
from lifebooks.improving.dynamics import Dynamics
from lifebooks.improving.kalman import Belief, as_normal, beliefs
from lifebooks.mortality.model_error import smooth_shapes
from lifebooks.mortality.population import Population

_SHOCK, _SHOCK_REACH = 0.3, 8  # in ln m and in years of age: wide enough to let the data speak


@dataclass(frozen=True, eq=False, repr=False)
class Adaptive(Shown):
    """`history` has the filter's belief after each year. The `skipped` years taught it nothing."""

    population: Population
    model: Dynamics
    history: list[Belief]
    skipped: frozenset[int]

    @property
    def now(self) -> Belief:
        return self.history[-1]

    @property
    def width(self) -> float:
        """What this population's own past surprises put on every standard deviation ahead."""
        return float(self.now.turbulence**self.model.constants.heed)

    @property
    def pace(self) -> Floats:
        """By age, the passing part of next year's fall in ln m."""
        return self.model.pace_shapes @ self.now.mean[self.model.parts["pace"]]

    @property
    def long_term(self) -> Floats:
        """By age, the lasting part: the usual rate, and this population's own departure from it."""
        own = self.model.long_term_shapes @ self.now.mean[self.model.parts["long_term"]]
        return self.model.long_term + own

    @cached_property
    def smoothed(self) -> Floats:
        """ln m by age and past year in the light of all the years, without what only passed."""
        move, means = self.model.move, [self.now.mean]
        for belief in reversed(self.history[:-1]):
            joint = move @ belief.covariance
            expected = move @ belief.mean + self.model.drift
            spread = move @ joint.T + self.model.noise_covariance
            means.append(belief.mean + np.linalg.solve(spread, means[-1] - expected) @ joint)
        return self.model.view @ np.column_stack(means[::-1])

    @cached_property
    def experienced(self) -> Floats:
        """ln m in each past year as it was: with its blip, or its shock, but without chance."""
        data, passing = self.population, np.zeros(self.smoothed.shape)
        shock = _SHOCK * smooth_shapes(data.ages, _SHOCK_REACH)
        for t, year in enumerate(data.years):
            seen = data.exposure[:, t] > 0
            usual = self.smoothed[seen, t]
            observed, chance = as_normal(data.deaths[seen, t], data.exposure[seen, t], usual)
            prior = self.model.blip_covariance + (year in self.skipped) * shock @ shock.T
            spread = prior[np.ix_(seen, seen)] + np.diag(chance)
            passing[:, t] = prior[:, seen] @ np.linalg.solve(spread, observed - usual)
        return self.smoothed + passing

    def up_to(self, year: int) -> "Adaptive":
        """As it stood at the end of an earlier year."""
        past = self.population.up_to(year)
        return replace(self, population=past, history=self.history[: len(past.years)])

    def log_rates(self, horizon: int) -> Floats:
        """The median of ln m, by age and future year."""
        states = [self.now.mean]
        for _ in range(horizon):
            states.append(self.model.move @ states[-1] + self.model.drift)
        return self.model.view @ np.column_stack(states[1:])

    def covariances(self, horizon: int) -> Iterator[Floats]:
        """For each future year, that of ln m between ages, before any chance in the deaths."""
        model, covariance = self.model, self.now.covariance
        for _ in range(horizon):
            covariance = model.covariance_after(covariance)
            yield self.width**2 * (model.view @ (model.view @ covariance).T + model.blip_covariance)

    def log_variance(self, horizon: int) -> Floats:
        return np.column_stack([each.diagonal() for each in self.covariances(horizon)])

    def strays(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Year after year, how far each scenario's ln m is from the median, by age and scenario."""
        model = self.model

        def drawn(loadings: Floats) -> Floats:
            return self.width * loadings @ rng.standard_normal((loadings.shape[1], count))

        state = drawn(symmetric_root(self.now.covariance))
        while True:
            state = model.move @ state + drawn(model.noise)
            yield model.view @ state + drawn(model.blips)

    def to_frame(self) -> pd.DataFrame:
        """Today's central death rates, and the two parts of their yearly fall."""
        rates = np.exp(self.model.view @ self.now.mean)
        columns = {"rate": rates, "long_term": self.long_term, "pace": self.pace}
        return pd.DataFrame(columns, pd.Index(self.population.ages, name="age"))

    def __repr__(self) -> str:
        return f"Adaptive model of {self.population!r}"


def fit_adaptive(
    population: Population, exclude_years: Collection[int] = (), constants: Constants | None = None
) -> Adaptive:
    """Nothing is searched for, so the fit cannot fail to converge."""
    population.year_weights(dict.fromkeys(exclude_years, 0))  # refuses a year that is not there
    model, skipped = Dynamics(population.ages, constants or estimated()), frozenset(exclude_years)
    return Adaptive(population, model, list(beliefs(model, population, skipped)), skipped)
