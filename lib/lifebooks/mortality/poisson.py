"""The Poisson likelihood of deaths, which every mortality model here is fitted by."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, gammaln, kl_div, xlogy

from lifebooks.core import Estimate, Floats


def deviance(deaths: Floats, expected: Floats, weights: Floats | float = 1.0) -> float:
    """2 Σ w (D ln(D / D̂) - (D - D̂))."""
    return float(2 * np.sum(weights * kl_div(deaths, expected)))


def deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    return np.sign(deaths - expected) * np.sqrt(2 * np.maximum(kl_div(deaths, expected), 0))


def log_likelihood(deaths: Floats, expected: Floats, weights: Floats | float = 1.0) -> float:
    """With the gamma function for D!, since published deaths are often fractional."""
    return float(np.sum(weights * (xlogy(deaths, expected) - expected - gammaln(deaths + 1))))


def exact_interval(deaths: ArrayLike, level: float = 0.95) -> tuple[Floats, Floats]:
    """Garwood's interval for the mean of a Poisson count."""
    counts, tail = np.asarray(deaths, dtype=np.float64), (1 - level) / 2
    return np.nan_to_num(gammaincinv(counts, tail)), gammaincinv(counts + 1, 1 - tail)


def actual_over_expected(deaths: float, expected: float) -> Estimate:
    """The ratio, also called the standardised mortality ratio, with its exact 95% interval."""
    low, high = exact_interval(deaths)
    return Estimate(deaths / expected, float(low / expected), float(high / expected))


def to_probability(central_rate: ArrayLike) -> Floats:
    """q = 1 - exp(-m): a constant force over the year."""
    return -np.expm1(-np.asarray(central_rate, dtype=np.float64))


def to_central_rate(probability: ArrayLike) -> Floats:
    return -np.log1p(-np.asarray(probability, dtype=np.float64))
