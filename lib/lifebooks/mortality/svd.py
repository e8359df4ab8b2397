"""Lee and Carter's own fit: the first singular vectors of the centred log rates."""

import numpy as np

from lifebooks.core import Floats
from lifebooks.mortality.family import Terms
from lifebooks.mortality.population import Population


def svd_terms(
    population: Population, weights: Floats, match_deaths: bool
) -> tuple[Terms, bool, list[str]]:
    """The terms, whether they settled, and notes on the cells that have no logarithm.

    Cells count equally, but for their `weights`. With `match_deaths`, each year's k is then moved
    until its expected deaths equal the actual.
    """
    used = weights > 0
    none = used & (population.deaths == 0)
    exposure = np.where(used, population.exposure, 1.0)
    rates = np.where(none, np.minimum(0.5 / exposure, 1), population.deaths / exposure)
    log_rates = np.log(np.where(used, rates, 1.0))
    a = (weights * log_rates).sum(axis=1) / (weights.sum(axis=1) + 1e-300)
    left, sizes, right = np.linalg.svd(weights * (log_rates - a[:, None]), full_matrices=False)
    b, k = left[:, 0], sizes[0] * right[0]
    a, b, k, converged = _alternate(log_rates, weights, a, b, k)
    if match_deaths:
        k, matched = _match_deaths(used * population.deaths, used * population.exposure, a, b, k)
        converged &= matched
    mean = k[used.any(axis=0)].mean()
    notes = [f"{none.sum():,} cells with no deaths were given half a death."] if none.any() else []
    return Terms(a + b * mean, b[None], (k - mean)[None]), converged, notes


def _alternate(
    log_rates: Floats, weights: Floats, a: Floats, b: Floats, k: Floats
) -> tuple[Floats, Floats, Floats, bool]:
    """Least squares by age and by year in turn. With equal weights the SVD is already there."""
    cells = weights.sum(axis=1) + 1e-300
    for _ in range(500):
        mean_k, mean_rate = weights @ k / cells, (weights * log_rates).sum(axis=1) / cells
        spread = k - mean_k[:, None]
        b = (weights * spread * log_rates).sum(axis=1) / ((weights * spread**2).sum(axis=1) + 1e-12)
        a = mean_rate - b * mean_k
        previous, k = k, b @ (weights * (log_rates - a[:, None])) / (b**2 @ weights + 1e-300)
        if np.abs(k - previous).max() <= 1e-9 * np.abs(k).max():
            return a, b, k, True
    return a, b, k, False


def _match_deaths(
    deaths: Floats, exposure: Floats, a: Floats, b: Floats, k: Floats
) -> tuple[Floats, bool]:
    actual = deaths.sum(axis=0)
    solved = k.copy()
    year = actual > 0
    for _ in range(50):
        expected = (exposure * np.exp(np.minimum(a[:, None] + np.outer(b, solved), 50)))[:, year]
        gap = np.log(actual[year] / expected.sum(axis=0))
        if np.abs(gap).max() < 1e-11:
            return solved, True
        solved[year] += gap * expected.sum(axis=0) / (b @ expected)
    return k, False
