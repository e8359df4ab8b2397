"""How far chance in the deaths could move a graduated table's expectation of life."""

import numpy as np

from lifebooks.core import Estimate, Floats, survival_from
from lifebooks.core.risk_measures import Z_95
from lifebooks.mortality.closure import close
from lifebooks.mortality.laws import LawFit
from lifebooks.mortality.whittaker import Graduation

_STEP = 1e-5


def expectation_interval(
    fit: Graduation | LawFit, ages: tuple[int, int], last_age: int, closure: str, age: int
) -> Estimate:
    """The expectation at `age` with its 95% interval, when `fit` is kept on `ages` and closed.

    The delta method carries the covariance of the log rates through the closure, on the log of
    the expectation. The form of the graduation and the closure's rule are taken as right.
    """
    kept = np.arange(ages[0], ages[1] + 1)

    def expectations(rates: Floats) -> Floats:
        q = close(rates, ages[0], last_age, closure)[age - ages[0] :]
        return survival_from(q.T).sum(axis=-1) - 0.5

    rates = fit.rates(kept)
    value = float(expectations(rates))
    nudged = expectations(rates[:, None] * np.exp(_STEP * np.eye(len(kept))))
    slopes = np.log(nudged / value) / _STEP
    margin = Z_95 * np.sqrt(slopes @ fit.log_rate_covariance(kept) @ slopes)
    return Estimate(value, float(value * np.exp(-margin)), float(value * np.exp(margin)))
