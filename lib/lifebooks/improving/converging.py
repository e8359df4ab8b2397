"""Convergence from today's rates of improvement to a long-term rate, by the SOA's rule for MP."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from lifebooks.core import Floats, Ints
from lifebooks.improving.outlook import Outlook
from lifebooks.mortality.poisson import to_central_rate, to_probability

SOA_LONG_TERM = {62: 0.0135, 80: 0.011, 95: 0.004, 115: 0.0}
BY_AGE_YEARS, BY_COHORT_YEARS = 10, 20
_SMOOTHED_OVER = 2  # years of age, as a standard deviation


def long_term_by_age(rate: float, ages: Ints) -> Floats:
    """`rate` up to age 62, and then falling to nothing at 115 in the shape of the SOA's."""
    shape = np.interp(ages, list(SOA_LONG_TERM), list(SOA_LONG_TERM.values()))
    return rate * shape / SOA_LONG_TERM[62]


def converge(current: Floats, ages: Ints, rate: float, horizon: int) -> Floats:
    """Improvement by age and future year: the mean of a curve along each age and one along cohorts.

    Each leaves `current` level, and arrives level at the long-term rate. A generation too young to
    have a current rate takes the youngest age's.
    """
    x, t = ages[:, None], np.arange(1, horizon + 1)
    by_age = _eased(current[:, None], long_term_by_age(rate, x), t / BY_AGE_YEARS)
    own = current[np.maximum(x - t, ages[0]) - ages[0]]
    ends_at = long_term_by_age(rate, x + np.maximum(BY_COHORT_YEARS - t, 0))
    return (by_age + _eased(own, ends_at, t / BY_COHORT_YEARS)) / 2


def _eased(start: Floats, end: Floats, share: Floats) -> Floats:
    u = np.minimum(share, 1)
    return end + (start - end) * (1 - 3 * u**2 + 2 * u**3)


def current_rates(outlook: Outlook) -> Floats:
    """The first projected year's fall in q, with the roughness between generations smoothed out."""
    today, then = (
        to_probability(np.exp(each)) for each in (outlook.past[:, -1], outlook.future[:, 0])
    )
    return gaussian_filter1d(1 - then / today, _SMOOTHED_OVER, mode="nearest")


def converging(outlook: Outlook, rate: float) -> Outlook:
    """From the same rates today, with q improving by `converge`."""
    falls = converge(current_rates(outlook), outlook.ages, rate, len(outlook.years))
    today = to_probability(np.exp(outlook.past[:, -1:]))
    q = np.minimum(today * np.cumprod(1 - falls, axis=1), 1 - 1e-9)
    return replace(outlook, title=f"Converging to {rate:.2%}", future=np.log(to_central_rate(q)))
