"""Newton's method for the Lee-Carter family, using the block structure of its information matrix.

The parameters of one age touch only that age's cells, so they are eliminated age by age. What
remains is one small dense system, the Schur complement, on the years and cohorts.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dposv

from lifebooks.core import Floats
from lifebooks.mortality.family import FREE, Model, Terms
from lifebooks.mortality.population import Population

# The fall in deviance that a further full step promises, below which the peak is reached.
TOLERANCE = 1e-7


class Likelihood:
    """One model's Poisson likelihood on weighted cells, with γ held to `cohort_degree`."""

    def __init__(
        self, model: Model, population: Population, weights: Floats, cohort_degree: int
    ) -> None:
        self.model = model
        self.deaths = weights * population.deaths
        self.exposure = weights * population.exposure
        self.cohort_of = population.cohort_of
        self.free = [i for i, shape in enumerate(model.shapes) if shape is FREE]
        self.periods, self.years = len(model.period), len(population.years)
        self.first_cohort = self.periods * self.years
        self.used = np.tile(weights.any(axis=0), self.periods)
        if model.cohort:
            self.used = np.r_[self.used, self.by_cohort(weights) > 0]
        self._fixed = self._fixed_constraints(cohort_degree)

    def with_level_cohort(self) -> "Likelihood":
        """The same likelihood, with the cohort term's age factor left where it is."""
        simpler = copy(self)
        simpler.free = [term for term in self.free if term < self.periods]
        return simpler

    def by_cohort(self, cells: Floats) -> Floats:
        return np.bincount(self.cohort_of.ravel(), cells.ravel()).astype(np.float64, copy=False)

    @property
    def parameters(self) -> int:
        """How many are free, once the constraints have taken theirs."""
        by_age = (self.model.static_age + len(self.free)) * self.exposure.any(axis=1).sum()
        return int(by_age + self.used.sum() - len(self._fixed) - len(self.free))

    def _place(self, term: int) -> slice:
        """Where a term's k or γ stands among the parameters by year and cohort."""
        return slice(term * self.years, (term + 1) * self.years if term < self.periods else None)

    def _fixed_constraints(self, cohort_degree: int) -> Floats:
        centred = self.periods * self.model.static_age
        rows = np.zeros((centred + (cohort_degree + 1) * len(self.model.cohort), len(self.used)))
        for term in range(centred):
            rows[term, self._place(term)] = 1
        birth = np.linspace(-1, 1, len(self.used) - self.first_cohort)
        for power, row in enumerate(rows[centred:]):
            row[self.first_cohort :] = birth**power
        return rows * self.used

    def evaluate(self, terms: Terms) -> tuple[float, Floats]:
        """The deviance, up to a constant, and the expected deaths."""
        log_rates = np.minimum(terms.log_rates(self.cohort_of), 50)
        expected = self.exposure * np.exp(log_rates)
        return 2 * (expected.sum() - np.vdot(self.deaths, log_rates)), expected

    def _age_design(self, terms: Terms) -> Floats:
        """For each age, the slope of ln m by year in each of that age's own parameters."""
        static = self.model.static_age
        design = np.ones((len(terms.a), static + len(self.free), self.years))
        for row, term in enumerate(self.free, static):
            is_period = term < self.periods or terms.gamma is None
            design[:, row] = terms.k[term] if is_period else terms.gamma[self.cohort_of]  # type: ignore[index]
        return design

    @staticmethod
    def _age_inverse(weighted: Floats, design: Floats) -> Floats:
        blocks = weighted @ design.transpose(0, 2, 1)
        # A trace on the diagonal keeps an age with too few cells solvable, and moves no peak.
        diagonal = np.einsum("xii->xi", blocks)
        diagonal += 1e-11 * diagonal + 1e-12
        if blocks.shape[1] != 2:
            return np.asarray(np.linalg.inv(blocks), np.float64)
        determinant = blocks[:, 0, 0] * blocks[:, 1, 1] - blocks[:, 0, 1] ** 2
        return blocks[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) / determinant[:, None, None]

    def moved(self, terms: Terms, by_age: Floats, by_time: Floats | None = None) -> Terms:
        factors = terms.factors.copy()
        factors[self.free] += by_age[:, self.model.static_age :].T
        a = terms.a + by_age[:, 0] if self.model.static_age else terms.a
        if by_time is None:
            return replace(terms, a=a, factors=factors)
        k = terms.k + by_time[: self.first_cohort].reshape(terms.k.shape)
        gamma = None if terms.gamma is None else terms.gamma + by_time[self.first_cohort :]
        return Terms(a, factors, k, gamma)

    def refit_ages(self, terms: Terms, log_rates: Floats, weights: Floats) -> Terms:
        """The age parameters that bring ln m closest to `log_rates`, by weighted least squares."""
        design = self._age_design(terms)
        weighted = design * weights[:, None]
        gap = (log_rates - terms.log_rates(self.cohort_of))[:, :, None]
        return self.moved(terms, (self._age_inverse(weighted, design) @ (weighted @ gap))[:, :, 0])

    def _time_system(
        self, terms: Terms, weights: Floats, residuals: Floats
    ) -> tuple[Floats, Floats]:
        """The information and the score of the parameters by year and cohort."""
        information = np.zeros((len(self.used), len(self.used)))
        score = np.empty(len(self.used))
        factors, year = terms.factors, np.arange(self.years)
        score[: self.first_cohort] = (factors[: self.periods] @ residuals).ravel()
        for i in range(self.periods):
            for j in range(self.periods):
                cells = (i * self.years + year, j * self.years + year)
                information[cells] = (factors[i] * factors[j]) @ weights
        if self.model.cohort:
            factor, cohort = factors[-1][:, None], self.first_cohort + self.cohort_of
            score[self.first_cohort :] = self.by_cohort(factor * residuals)
            diagonal = np.einsum("ii->i", information)
            diagonal[self.first_cohort :] = self.by_cohort(factor**2 * weights)
            for i in range(self.periods):
                shared = weights * (factor * factors[i][:, None])
                information[i * self.years + year, cohort] = shared
                information[cohort, i * self.years + year] = shared
        return information, score

    def _coupling(self, terms: Terms, weighted: Floats, residuals: Floats | None) -> Floats:
        """The information shared between each age's parameters and those by year and cohort."""
        coupling = np.zeros((*weighted.shape[:2], len(self.used)))
        for term, factor in enumerate(terms.factors):
            shared = weighted * factor[:, None, None]
            if residuals is not None and term in self.free:
                shared[:, self.model.static_age + self.free.index(term)] -= residuals
            if term < self.periods:
                coupling[:, :, self._place(term)] = shared
            else:
                age = np.arange(len(factor))[:, None]
                coupling[age, :, self.first_cohort + self.cohort_of] = shared.transpose(0, 2, 1)
        return coupling

    def step(
        self, terms: Terms, weights: Floats, residuals: Floats, exact: bool, damping: float = 0.0
    ) -> tuple[Floats, Floats, float] | None:
        """The moves by age and by time that keep the constraints, and the fall that they promise.

        `exact` uses the observed information, not Fisher's. None if that has no peak.
        """
        information, score = self._time_system(terms, weights, residuals)
        scale = 1 / np.sqrt(np.where(self.used, information.diagonal(), 0) + ~self.used + 1e-300)
        design = self._age_design(terms)
        weighted = design * weights[:, None]
        inverse = self._age_inverse(weighted, design)
        age_score = design @ residuals[:, :, None]
        coupling = self._coupling(terms, weighted, residuals if exact else None)
        eliminated = inverse @ coupling
        flat = eliminated.reshape(-1, len(score))
        information -= coupling.reshape(flat.shape).T @ flat
        reduced = score - age_score.ravel() @ flat

        # A step also keeps the size of each index that has a free age factor.
        rows = np.vstack([self._fixed, np.zeros((len(self.free), len(score)))])
        for row, term in enumerate(self.free, len(self._fixed)):
            rows[row, self._place(term)] = terms.k[term] if term < self.periods else terms.gamma
        rows *= scale * self.used
        rows /= np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None] + 1e-300
        information *= scale[:, None] * scale
        information += 100 * rows.T @ rows
        np.einsum("ii->i", information)[:] += ~self.used + damping + 1e-13
        _, solved, failed = dposv(
            information.T, np.vstack([reduced * scale, rows]).T, overwrite_a=1
        )
        if failed:
            return None
        pull = rows @ solved
        held = np.linalg.solve(pull[:, 1:] + 1e-14 * np.eye(len(rows)), pull[:, 0])
        by_time = scale * (solved[:, 0] - solved[:, 1:] @ held)
        by_age = (inverse @ age_score)[:, :, 0] - eliminated @ by_time
        return by_age, by_time, float(score @ by_time + age_score.ravel() @ by_age.ravel())

    def least_squares(self, terms: Terms, log_rates: Floats, weights: Floats) -> Terms:
        """One Gauss-Newton step from `terms` towards `log_rates`."""
        gap = weights * (log_rates - terms.log_rates(self.cohort_of))
        step = self.step(terms, weights, gap, exact=False, damping=1e-9)
        return terms if step is None else self.moved(terms, *step[:2])

    def climb(
        self,
        terms: Terms,
        steps: int = 100,
        tolerance: float = TOLERANCE,
        give_up: Callable[[Terms], bool] = lambda _: False,
    ) -> tuple[Terms, float, bool]:
        """The terms reached, their deviance up to a constant, and whether they are at a peak."""
        value, expected = self.evaluate(terms)
        rounding = 1e-15 * self.deaths.sum() * 50
        for _ in range(steps):
            residuals = self.deaths - expected
            step = self.step(terms, expected, residuals, exact=True)
            at_peak = step is not None and step[2] < tolerance
            step = step or self.step(terms, expected, residuals, exact=False, damping=1e-9)
            if step is None or give_up(terms):
                break
            by_age, by_time, promised = step
            for share in 0.5 ** np.arange(30):
                trial = self.moved(terms, share * by_age, share * by_time)
                new_value, new_expected = self.evaluate(trial)
                if self.free and new_value > value - share * promised / 2 + rounding:
                    # Products of parameters bend the valley. Refitting the ages follows the bend.
                    aim = terms.log_rates(self.cohort_of) + residuals / (expected + 1e-3)
                    bent = self.refit_ages(trial, aim, expected)
                    if (tried := self.evaluate(bent))[0] < new_value:
                        trial, (new_value, new_expected) = bent, tried
                # A thin cell can be thrown to zero unnoticed in the total, and never come back.
                if new_value <= value + rounding and (new_expected * 1e3 >= expected).all():
                    break
            else:
                return terms, value, at_peak
            terms, value, expected = trial, new_value, new_expected
            if at_peak:
                return terms, value, True
        return terms, value, False
