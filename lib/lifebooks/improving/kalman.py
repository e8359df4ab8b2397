"""Kalman's filter on deaths and exposures: what is known of the state after each year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.improving.dynamics import Dynamics
from lifebooks.mortality.population import Population

_FEW_DEATHS = 20
_FIRST_YEARS = 5
_CALM_YEARS = 5  # of usual surprises, credited to every history


@dataclass(frozen=True, eq=False)
class Belief:
    """The state's `mean` and `covariance` at the end of a year.

    `surprises` are those of every year seen so far, over all ages, in standard deviations.
    """

    mean: Floats
    covariance: Floats
    surprises: Mapping[int, float]

    @property
    def turbulence(self) -> float:
        """How large the surprises have been, where 1 is what the constants expect."""
        squares = sum(each**2 for each in self.surprises.values())
        return float(np.sqrt((squares + _CALM_YEARS) / (len(self.surprises) + _CALM_YEARS)))


def beliefs(model: Dynamics, data: Population, skipped: frozenset[int]) -> Iterator[Belief]:
    """One for each year. A `skipped` year, like a cell with no exposure, teaches nothing."""
    exposure = data.exposure * ~np.isin(data.years, list(skipped))
    levels = _first_levels(data, exposure)
    belief = Belief(np.pad(levels, (0, model.size - len(levels))), model.first_covariance, {})
    for t, year in enumerate(data.years.tolist()):
        if t:
            covariance = model.covariance_after(belief.covariance)
            belief = Belief(model.move @ belief.mean + model.drift, covariance, belief.surprises)
        if exposure[:, t].any():
            belief = updated(model, belief, year, data.deaths[:, t], exposure[:, t])
        yield belief


def updated(model: Dynamics, belief: Belief, year: int, deaths: Floats, exposure: Floats) -> Belief:
    """The state moves towards the year's rates, as far as their precision warrants."""
    seen = np.flatnonzero(exposure > 0)
    expected = (model.view @ belief.mean)[seen]
    observed, chance = as_normal(deaths[seen], exposure[seen], expected)
    joint = model.view @ belief.covariance
    spread = (model.view @ joint.T + model.blip_covariance)[np.ix_(seen, seen)] + np.diag(chance)
    root = cholesky(spread, lower=True, check_finite=False)
    both = np.column_stack([joint[seen], observed - expected])
    whitened = solve_triangular(root, both, lower=True, check_finite=False)
    gain, gap = whitened[:, :-1], whitened[:, -1]
    weights = 1 / chance
    surprise = weights @ (observed - expected) / np.sqrt(weights @ spread @ weights)
    surprises = {**belief.surprises, year: float(surprise)}
    return Belief(belief.mean + gap @ gain, belief.covariance - gain.T @ gain, surprises)


def as_normal(deaths: Floats, exposure: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """A Poisson count as a normal observation of ln m, and its variance.

    It is the likelihood's tangent at the observed rate where deaths are many, and at the expected
    rate where they are few. So a cell with no deaths is an observation, and brings no bias.
    """
    touching = (deaths + _FEW_DEATHS) / (exposure + _FEW_DEATHS / np.exp(expected))
    count = exposure * touching
    return np.log(touching) + deaths / count - 1, 1 / count


def _first_levels(data: Population, exposure: Floats) -> Floats:
    """A rough start from each age's first few years. The filter soon forgets it."""
    has_lives = exposure > 0
    early = has_lives & (np.cumsum(has_lives, axis=1) <= _FIRST_YEARS)
    deaths, lived = (data.deaths * early).sum(axis=1), (exposure * early).sum(axis=1)
    if not (deaths > 0).any():
        raise InputError(f"{data.source} has no deaths in the ages and years chosen.")
    held = lived > 0
    levels = np.log(np.minimum((deaths[held] + 0.5) / lived[held], 1))
    return np.interp(data.ages, data.ages[held], levels)
