"""Joining simulated risks by a Gaussian or a t copula, which keeps each one's own shape."""

from collections.abc import Mapping

import numpy as np

from lifebooks.core import Estimate, Floats, quantile
from lifebooks.core.arrays import symmetric_root
from lifebooks.core.risk_measures import Z_95
from lifebooks.errors import InputError


def require_possible(matrix: Floats) -> None:
    if np.linalg.eigvalsh(matrix).min() < -1e-12:
        raise InputError("The correlations contradict each other: no risks can have all of them.")


def join(
    margins: Mapping[str, Floats],
    matrix: Floats,
    rng: np.random.Generator,
    freedom: float | None = None,
) -> dict[str, Floats]:
    """Each margin's own values, reordered to have the ranks of one draw from the copula.

    The copula is Gaussian, or t with `freedom` degrees of freedom.
    """
    require_possible(matrix)
    scenarios = len(next(iter(margins.values())))
    scores = symmetric_root(matrix) @ rng.standard_normal((len(margins), scenarios))
    if freedom is not None:
        scores /= np.sqrt(rng.chisquare(freedom, scenarios))
    joined = {name: np.empty(scenarios) for name in margins}
    for (name, values), score in zip(margins.items(), scores, strict=True):
        joined[name][np.argsort(score)] = np.sort(values)
    return joined


def contributions(joined: Mapping[str, Floats], level: float) -> dict[str, float]:
    """Euler shares of the total's quantile: each risk's mean where the total is near it.

    What those means leave over is spread by their size, so the shares add up to the quantile.
    """
    return {name: share.value for name, share in contribution_estimates(joined, level).items()}


def contribution_estimates(joined: Mapping[str, Floats], level: float) -> dict[str, Estimate]:
    """The same shares, each with the error of its mean and its part of the quantile's."""
    values = np.array(list(joined.values()))
    total = values.sum(axis=0)
    reach = (1 - level) / 2
    low, high = np.quantile(total, [level - reach, level + reach])
    near = values[:, (total >= total[total <= low].max()) & (total <= high)]
    at, means = quantile(total, level), near.mean(axis=1)
    weights = np.abs(means) / (np.abs(means).sum() or 1.0)
    shares = means + (at.value - means.sum()) * weights
    spreads = (near if near.shape[1] > 1 else values).std(axis=1)
    errors = np.hypot(Z_95 * spreads / np.sqrt(near.shape[1]), weights * (at.high - at.low) / 2)
    rows = zip(joined, shares.tolist(), errors.tolist(), strict=True)
    return {name: Estimate(share, share - error, share + error) for name, share, error in rows}
