"""Market quotes, and the rules that make a curve of them."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError, listed

TERMS = np.arange(1.0, 151)
PHASING_IN = {2027: 0.2, 2028: 0.182, 2029: 0.164, 2030: 0.146, 2031: 0.128, 2032: 0.11}
SPEED, SWEDISH_SPEED = 0.11, 0.4


@dataclass(frozen=True)
class Rules:
    """The defaults are the euro's in 2026. Rates are fractions, and points and periods years."""

    ultimate_forward_rate: float = 0.033
    credit_adjustment: float = 0.001
    volatility_adjustment: float = 0.0
    last_liquid_point: float = 20
    convergence_period: float = 40
    first_smoothing_point: float = 20
    convergence_speed: float = SPEED

    @property
    def ultimate_force(self) -> float:
        return float(np.log1p(self.ultimate_forward_rate))


@dataclass(frozen=True, eq=False, repr=False)
class Quotes(Shown):
    """Par swap rates at rising terms, or with no coupons, zero-coupon rates compounded yearly.

    `weights` are those of the last liquid forward rate. Where the terms are not the market's own,
    `forward_years` says over how long the forward rate into the first smoothing point is taken.
    """

    terms: Floats
    rates: Floats
    coupons_per_year: int = 1
    weights: Floats | None = None
    source: str = "unnamed quotes"
    date: datetime.date | None = None
    forward_years: float | None = None

    def __post_init__(self) -> None:
        periods = self.terms * self.coupons_per_year
        if (broken := np.abs(periods - periods.round()) > 0.01).any():
            raise InputError(
                f"{self.source}: term {listed(f'{term:.4g}' for term in self.terms[broken])} is no "
                f"whole number of coupons, at {self.coupons_per_year} a year."
            )

    def plus(self, change: ArrayLike) -> Quotes:
        return replace(self, rates=self.rates + np.asarray(change))

    def up_to(self, term: float) -> Quotes:
        kept = self.terms <= term
        return replace(self, terms=self.terms[kept], rates=self.rates[kept], weights=None)

    def place_of(self, term: float, parameter: str) -> int:
        if term not in self.terms:
            quoted = listed((f"{each:g}" for each in self.terms), 60)
            raise InputError(
                f"Parameter {parameter}: {self.source} has no quote at {term:g}, only at {quoted}."
            )
        return int(np.searchsorted(self.terms, term))

    def payments(self) -> tuple[Floats, Floats]:
        """The dates, and by date and quote what an instrument that costs 1 pays."""
        if not self.coupons_per_year:
            return self.terms, np.diag((1 + self.rates) ** self.terms)
        last = np.round(self.terms * self.coupons_per_year)
        periods = np.arange(1, last[-1] + 1)[:, None]
        coupons = (periods <= last) * self.rates / self.coupons_per_year
        return periods[:, 0] / self.coupons_per_year, coupons + (periods == last)

    def to_frame(self) -> pd.DataFrame:
        weights = {} if self.weights is None else {"weight": self.weights}
        return pd.DataFrame({"term": self.terms, "rate": self.rates} | weights)


def curve_of(discount: Floats, method: str, quotes: Quotes) -> Curve:
    """From the discount factors at the `TERMS`."""
    return Curve(TERMS, discount ** (-1 / TERMS) - 1, f"{method} on {quotes.source}", quotes.date)
