"""Li and Lee's model: a group's trend, and one member's passing departure from it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.core import Floats
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.improving.outlook import Outlook
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.population import Population

MOST_PERSISTENCE = 0.98  # at 1 or more, the member would part from its group for good
_LEAST_STEPS = 8


@dataclass(frozen=True, eq=False)
class Layer:
    """ln m = a + b k, where k sums to 0 and the squares of b to 1. k is NaN in a year left out."""

    a: Floats
    b: Floats
    k: Floats

    def log_rates(self, k: Floats) -> Floats:
        return self.a[:, None] + np.outer(self.b, k)


@dataclass(frozen=True, eq=False)
class LiLee(Shown):
    common: Layer
    own: Layer
    population: Population

    def to_frame(self) -> pd.DataFrame:
        years = pd.Index(self.population.years, name="year")
        return pd.DataFrame({"common": self.common.k, "own": self.own.k}, years)


@dataclass(frozen=True, eq=False)
class Indices:
    """Each series is `constant + persistence × its last value + noise`, of this `covariance`."""

    constant: Floats
    persistence: Floats
    covariance: Floats


def fit_li_lee(member: Population, group: Population, exclude_years: Collection[int] = ()) -> LiLee:
    """Poisson Lee-Carter on the group's total, then on the member with that fit as an offset."""
    left_out = dict.fromkeys(exclude_years, 0.0)
    common = _layer(group, left_out)
    offset = np.exp(common.log_rates(_filled(common.k)))
    return LiLee(
        common, _layer(replace(member, exposure=member.exposure * offset), left_out), member
    )


def _layer(data: Population, left_out: dict[int, float]) -> Layer:
    fitted = fit("lc", data, data.weights(years=left_out))
    if not fitted.converged:
        raise InputError(f"Li-Lee did not converge on {data.source}. Narrow the ages or the years.")
    a, b, k = fitted.terms.a, fitted.terms.factors[0], fitted.terms.k[0]
    size, centre = np.linalg.norm(b), np.nanmean(k)
    return Layer(a + b * centre, b / size, (k - centre) * size)


def joint_indices(fits: Sequence[LiLee]) -> Indices:
    """Each fit's common index is a random walk with drift, and its own an AR(1) with a constant.

    They are fitted together by least squares, weighted again until the covariance settles.
    """
    series = np.array([layer.k for each in fits for layer in (each.common, each.own)])
    is_seen = np.isfinite(series[:, 1:] + series[:, :-1]).all(axis=0)
    before, after = series[:, :-1][:, is_seen], series[:, 1:][:, is_seen]
    count, steps = before.shape
    if steps < _LEAST_STEPS:
        raise InputError(f"Li-Lee needs {_LEAST_STEPS + 1} years in a row. Give more years.")
    each = np.eye(count)[:, None, :].repeat(steps, axis=1)
    design = np.concatenate([each, (each * before[..., None])[..., 1::2]], axis=2)
    covariance = np.eye(count)
    for _ in range(200):
        weighted = np.einsum("ij,jtp->itp", np.linalg.pinv(covariance), design)
        normal = np.einsum("itp,itq->pq", weighted, design)
        terms = np.linalg.lstsq(normal, np.einsum("itp,it->p", weighted, after - before))[0]
        errors = after - before - design @ terms
        covariance = errors @ errors.T / steps
    persistence = np.ones(count)
    persistence[1::2] += terms[count:]
    return Indices(terms[:count], persistence, covariance)


def li_lee_outlook(outlook: Outlook, fitted: LiLee, indices: Indices) -> Outlook:
    """Li-Lee's changes, from the outlook's current rates, which its own fit can miss by a tenth.

    A departure that would never fade is made to, slowly, from where it stands.
    """
    horizon, paths = len(outlook.years), []
    constant, persistence = indices.constant[:2].copy(), indices.persistence[:2].copy()
    if abs(persistence[1]) > MOST_PERSISTENCE:
        constant[1], persistence[1] = 0, MOST_PERSISTENCE
    for layer, drift, kept in zip((fitted.common, fitted.own), constant, persistence, strict=True):
        k = list(_filled(layer.k)[: np.flatnonzero(np.isfinite(layer.k))[-1] + 1])
        while len(k) < len(layer.k) + horizon:
            k.append(drift + kept * k[-1])
        paths.append(layer.log_rates(np.array(k)))
    past, future = np.hsplit(paths[0] + paths[1], [-horizon])
    return replace(outlook, title="Li-Lee", future=outlook.past[:, -1:] + future - past[:, -1:])


def added_up(members: Sequence[Population], name: str) -> Population:
    """Their deaths and exposures together. They cover the same ages and years."""
    deaths = np.sum([each.deaths for each in members], axis=0)
    exposure = np.sum([each.exposure for each in members], axis=0)
    return replace(members[0], deaths=deaths, exposure=exposure, source=name)


def _filled(k: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(k))
    return np.interp(np.arange(len(k)), known, k[known])
