"""Joining simulated risks by a Gaussian or a t copula, which keeps each one's own shape."""

from collections.abc import Mapping

import numpy as np

from lifebooks.core import Floats
from lifebooks.core.arrays import symmetric_root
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
    values = np.array(list(joined.values()))
    total = values.sum(axis=0)
    reach = (1 - level) / 2
    low, at, high = np.quantile(total, [level - reach, level, level + reach])
    near = (total >= total[total <= low].max()) & (total <= high)
    means = values[:, near].mean(axis=1)
    shares = means + (at - means.sum()) * np.abs(means) / (np.abs(means).sum() or 1.0)
    return dict(zip(joined, shares.tolist(), strict=True))
