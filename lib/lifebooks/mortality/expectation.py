"""Expectations of life: year by year on a projection, and with an interval on a graduation."""

import numpy as np
import pandas as pd

from lifebooks.core import Estimate, Floats, LifeTable, survival_from
from lifebooks.core.risk_measures import Z_95
from lifebooks.mortality.closure import close
from lifebooks.mortality.laws import LawFit
from lifebooks.mortality.whittaker import Graduation

Graduated = Graduation | LawFit
_STEP = 1e-5
_FOLLOWED_TO = 105


def period_expectations(table: LifeTable, age: int) -> pd.Series:
    """The expectation at `age` on each year's own rates."""
    q = table.q[int(table.require_ages(age)) - table.first_age :]
    return pd.Series(survival_from(q.T).sum(axis=-1) - 0.5, table.years)


def cohort_expectations(table: LifeTable, age: int) -> pd.Series:
    """The expectation at `age` in each year, for the cohorts that the table follows to 105."""
    count = max(1, len(table.years) - max(_FOLLOWED_TO - age, 0))
    return pd.Series({year: table.expectation(age, year).item() for year in table.years[:count]})


def expectation_interval(
    fit: Graduated, ages: tuple[int, int], last_age: int, closure: str, age: int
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
