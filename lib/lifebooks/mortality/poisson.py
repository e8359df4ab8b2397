"""The Poisson likelihood of deaths, which every mortality model here is fitted by."""

from collections.abc import Callable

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


def maximise(
    deaths: Floats,
    exposure: Floats,
    rates: Callable[[Floats], Floats],
    start: ArrayLike,
    lowest: ArrayLike = -np.inf,
) -> tuple[Floats, Floats, bool]:
    """The likeliest parameters of `rates`, their covariance, and whether they are a peak.

    The parameters should be of a size near 1. The covariance is from Fisher's information.
    """
    from scipy.optimize import least_squares

    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may be wild
        point = least_squares(
            lambda point: deviance_residuals(deaths, exposure * rates(point)),
            start,
            jac="3-point",
            bounds=(lowest, np.inf),
            xtol=1e-13,
            ftol=1e-14,
            gtol=1e-12,
        ).x
    fitted, steps = rates(point), 1e-6 * np.eye(len(point))
    slopes = np.array([rates(point + step) - rates(point - step) for step in steps]) / 2e-6
    information = (slopes * exposure / fitted) @ slopes.T
    covariance = np.asarray(np.linalg.pinv(information), np.float64)
    score = slopes @ (deaths / fitted - exposure)
    tolerance = 1e-6 * max(1.0, deviance(deaths, exposure * fitted) / 100)
    # Where a parameter has run off towards infinity the score is zero too, but so is the curvature.
    is_peak = score @ covariance @ score < tolerance and np.linalg.eigvalsh(information)[0] > 1e-8
    return point, covariance, bool(is_peak)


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
