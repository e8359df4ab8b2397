"""Scenarios of mortality from the adaptive model, for the whole run-off or as seen a year on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.linalg import solve

from lifebooks.capital.trend_models import band_edges, band_labels
from lifebooks.core import Floats, Ints
from lifebooks.core.arrays import symmetric_root
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.improving.adaptive import Adaptive, fit_adaptive
from lifebooks.improving.constants import stored
from lifebooks.improving.shocks import passing_shocks
from lifebooks.mortality.population import Population

BAND = 5  # years of age
PENSION_AGES = (60, 99)
_GOMPERTZ_SLOPE = 0.08


@dataclass(frozen=True, eq=False)
class AdaptivePaths(Shown):
    """Each sex's fit, and the `correlation` between their surprises.

    What will be learnt in the first year is one part of a path, and the rest is independent of it.
    So a year's revision is the start of the same scenario's run-off, and never varies more.
    """

    edges: Ints
    fits: Sequence[Adaptive]
    correlation: float
    _roots: dict[int, list[tuple[Floats, Floats]]] = field(default_factory=dict, repr=False)

    @classmethod
    def calibrate(cls, history: Sequence[Population]) -> "AdaptivePaths":
        fits = [_at_pension_ages(_to_last_usual_year(each)) for each in history]
        return cls(band_edges(fits[0].population.ages, BAND), fits, stored()["sex_correlation"])

    def draw(self, rng: np.random.Generator, count: int, expected: Floats, size: float) -> Floats:
        """The scale on q by scenario, year and band."""
        first_year, rest = (self._part(rng, count, len(expected), part) for part in (0, 1))
        return np.exp(size * (first_year + rest))

    def revise(self, rng: np.random.Generator, count: int, expected: Floats, size: float) -> Floats:
        """The scale that the filter forecasts once it has seen a year's deaths."""
        return np.exp(size * self._part(rng, count, len(expected), 0))

    def _part(self, rng: np.random.Generator, count: int, years: int, part: int) -> Floats:
        if years not in self._roots:
            self._roots[years] = [
                (symmetric_root(first), symmetric_root(whole - first))
                for whole, first in (covariances(fit, self.edges, years) for fit in self.fits)
            ]
        men, women = (roots[part] for roots in self._roots[years])
        his, apart = rng.standard_normal((2, count, len(men)))
        hers = self.correlation * his + np.sqrt(1 - self.correlation**2) * apart
        by_sex = [each.reshape(count, years, -1) for each in (his @ men, hers @ women)]
        return np.concatenate(by_sex, axis=2)

    def to_frame(self) -> pd.DataFrame:
        """The standard deviation of ln q in ten years, and of one year's revision to it."""
        bands = len(self.edges) - 1
        spreads = [
            np.sqrt([each.diagonal()[-bands:] for each in covariances(fit, self.edges, 10)])
            for fit in self.fits
        ]
        return pd.DataFrame(
            np.hstack(spreads).T, band_labels(self.edges), ["in_ten_years", "revision"]
        )


def _to_last_usual_year(data: Population) -> Population:
    """After years that taught nothing, one year's data would bring the news of them all."""
    usual = np.setdiff1d(data.years[data.exposure.any(axis=0)], passing_shocks(data))
    if not len(usual):
        raise InputError(f"{data.source} has no year but the pandemic's. See history_years.")
    return data.up_to(usual.max())


def _at_pension_ages(data: Population) -> Adaptive:
    """The fit, on ages that cover those of a pension, since the model's spread differs by age.

    An age that the history lacks is taken to be as well observed as its nearest. That sets only the
    doubt about it: the size of past surprises is that of the real ages.
    """
    real = fit_adaptive(data, passing_shocks(data))
    ages = np.arange(min(data.ages[0], PENSION_AGES[0]), max(data.ages[-1], PENSION_AGES[1]) + 1)
    if len(ages) == len(data.ages):
        return real
    nearest = np.clip(ages, data.ages[0], data.ages[-1])
    rows, ageing = nearest - data.ages[0], np.exp(_GOMPERTZ_SLOPE * (ages - nearest))[:, None]
    wider = replace(
        data, ages=ages, deaths=data.deaths[rows], exposure=data.exposure[rows] / ageing
    )
    fit = fit_adaptive(wider, real.skipped)
    return replace(fit, history=[*fit.history[:-1], replace(fit.now, surprises=real.now.surprises)])


def covariances(fit: Adaptive, edges: Ints, years: int) -> tuple[Floats, Floats]:
    """Of each band's mean ln m, year by year: in all, and of what the first year will reveal.

    That year is observed with the chance in the deaths of a population of the same size as now.
    """
    model, ages = fit.model, fit.population.ages
    means = ((ages >= edges[:-1, None]) & (ages < edges[1:, None])) / np.diff(edges)[:, None]
    views = np.vstack([means @ view for view in model.views_ahead(years - 1)])
    bands, size = len(means), len(views)
    whole, state = np.zeros((size, size)), fit.now.covariance
    in_a_year = model.covariance_after(state)
    for start in range(0, size, bands):
        state = model.covariance_after(state)
        whole[start:, start : start + bands] = views[: size - start] @ state @ views[:bands].T
    blips = np.kron(np.eye(years), means @ model.blip_covariance @ means.T)
    whole = np.tril(whole) + np.tril(whole, -1).T + blips

    joint = views @ (model.view @ in_a_year).T
    joint[:bands] += means @ model.blip_covariance
    lives = pd.DataFrame(fit.population.exposure).replace(0, np.nan).ffill(axis=1).iloc[:, -1]
    deaths = lives.fillna(1e-9).to_numpy() * np.exp(fit.log_rates(1)[:, 0])
    spread = model.view @ (model.view @ in_a_year).T + model.blip_covariance + np.diag(1 / deaths)
    return fit.width**2 * whole, fit.width**2 * joint @ solve(spread, joint.T, assume_a="pos")
