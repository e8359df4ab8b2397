"""The life table, the curve and the values built on them, which every model shares."""

from lifebooks.core.annuities import annuity, assurance
from lifebooks.core.arrays import Bools, Floats, Ints
from lifebooks.core.curve import Curve
from lifebooks.core.life_table import LifeTable, scaled_rates, survival_from
from lifebooks.core.risk_measures import Estimate, excess_over_mean, mean, quantile, tail_mean

__all__ = [
    "Bools",
    "Curve",
    "Estimate",
    "Floats",
    "Ints",
    "LifeTable",
    "annuity",
    "assurance",
    "excess_over_mean",
    "mean",
    "quantile",
    "scaled_rates",
    "survival_from",
    "tail_mean",
]
