"""One yield curve type: annually compounded spot rates."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core.arrays import Floats, read_only
from lifebooks.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """Spot rates at rising terms in years.

    The forward rate is constant between two terms, and the last spot rate holds beyond the last.
    `date` is the day of the market's prices, where the file gives it.
    """

    terms: Floats
    spots: Floats
    source: str = "unnamed curve"
    date: datetime.date | None = None

    def __post_init__(self) -> None:
        terms, spots = read_only(self.terms), read_only(self.spots)
        if terms.ndim != 1 or terms.shape != spots.shape or terms.size == 0:
            raise InputError(f"{self.source}: give one spot rate for each term.")
        if not (np.diff(terms, prepend=0) > 0).all():
            raise InputError(f"{self.source}: the terms must be above zero and rising.")
        if not (np.isfinite(spots) & (spots > -1)).all():
            raise InputError(f"{self.source}: every spot rate must be a number above -100%.")
        object.__setattr__(self, "terms", terms)
        object.__setattr__(self, "spots", spots)

    @classmethod
    def flat(cls, rate: float) -> Curve:
        return cls(np.array([1.0]), np.array([rate]), f"flat {rate * 100:g}%")

    def discount(self, time: ArrayLike) -> Floats:
        """The value today of 1 paid at each time."""
        times = np.asarray(time, dtype=np.float64)
        forces = np.log1p(self.spots)
        within = np.interp(times, np.r_[0, self.terms], np.r_[0, self.terms * forces])
        return np.exp(-np.where(times > self.terms[-1], times * forces[-1], within))

    def spot(self, time: ArrayLike) -> Floats:
        times = np.maximum(np.asarray(time, dtype=np.float64), self.terms[0])
        return self.discount(times) ** (-1 / times) - 1

    def forward(self, time: ArrayLike) -> Floats:
        """The one-year rate from each time."""
        times = np.asarray(time, dtype=np.float64)
        return self.discount(times) / self.discount(times + 1) - 1

    def value(self, cash_flows: ArrayLike) -> Floats:
        """The value today of amounts paid at times 0, 1, ... along the last axis."""
        flows = np.asarray(cash_flows, dtype=np.float64)
        return flows @ self.discount(np.arange(flows.shape[-1]))

    def values_ahead(self, cash_flows: ArrayLike) -> Floats:
        """At each time 0, 1, ..., the value then of the amounts from then on, at forward rates."""
        flows = np.asarray(cash_flows, dtype=np.float64)
        discount = self.discount(np.arange(flows.shape[-1]))
        return np.cumsum((flows * discount)[..., ::-1], axis=-1)[..., ::-1] / discount

    def shifted(self, change: float) -> Curve:
        """Every spot rate plus `change`."""
        if change == 0:
            return self
        source = f"{self.source} {change * 100:+g} points"
        return Curve(self.terms, self.spots + change, source, self.date)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"term": self.terms, "spot": self.spots})

    def __repr__(self) -> str:
        short, middle, long = self.spot([1, 10, 30])
        return f"Curve {self.source}: {short:.2%} at 1 year, {middle:.2%} at 10, {long:.2%} at 30"

    def _repr_html_(self) -> str:
        terms = np.array([1, 2, 5, 10, 20, 30, 50])
        rows = pd.DataFrame(
            {"term": terms, "spot": self.spot(terms), "discount": self.discount(terms)}
        )
        digits = {"spot": "{:.3%}".format, "discount": "{:.5f}".format}
        return f"<p>{escape(repr(self))}</p>{rows.to_html(index=False, formatters=digits)}"
