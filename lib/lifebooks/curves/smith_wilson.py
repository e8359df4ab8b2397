"""Smith and Wilson's curve, as EIOPA builds it up to 29 January 2027."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats
from lifebooks.curves.quotes import TERMS, Quotes, Rules, curve_of
from lifebooks.errors import InputError

TOLERANCE = 0.0001  # between the forward rate and the ultimate one, at the point of convergence
_MILLION = 1_000_000
_LEAST, _STRIDE, _MOST = 50_000, 10_000, 3_000_000  # α, in millionths


def wilson(alpha: float, one: ArrayLike, other: ArrayLike) -> Floats:
    """H(u, v), in a form that cannot overflow."""
    u, v = np.asarray(one)[..., None], np.asarray(other)
    bend = np.exp(-alpha * np.abs(u - v)) - np.exp(-alpha * u) * np.exp(-alpha * v)
    return alpha * np.minimum(u, v) - bend / 2


@dataclass(frozen=True, eq=False)
class SmithWilson:
    """`loads` are Q b, one for each of the payment `dates`."""

    quotes: Quotes
    ultimate_force: float
    alpha: float
    dates: Floats
    loads: Floats

    def discount(self, times: ArrayLike) -> Floats:
        bent = 1 + wilson(self.alpha, times, self.dates) @ self.loads
        return np.exp(-self.ultimate_force * np.asarray(times)) * bent

    def gap(self, time: float) -> float:
        """The forward force less the ultimate one, at a time after the last date."""
        alpha, u = self.alpha, self.dates
        fading = (np.exp(alpha * (u - time)) - np.exp(-alpha * (u + time))) @ self.loads / 2
        return float(-alpha * fading / (1 + alpha * u @ self.loads - fading))

    @property
    def curve(self) -> Curve:
        _require_positive(self)
        return curve_of(self.discount(TERMS), "Smith-Wilson", self.quotes)


def smith_wilson(quotes: Quotes, rules: Rules) -> SmithWilson:
    """Through the quotes up to the last liquid point, with both adjustments."""
    last = rules.last_liquid_point
    quotes.place_of(last, "last_liquid_point")
    basic = _converging(quotes.up_to(last).plus(-rules.credit_adjustment), rules)
    if not rules.volatility_adjustment:
        return basic
    _require_positive(basic)
    years = np.arange(1.0, np.ceil(last) + 1).clip(max=last)
    spots = basic.discount(years) ** (-1 / years) - 1 + rules.volatility_adjustment
    return _converging(replace(basic.quotes, terms=years, rates=spots, coupons_per_year=0), rules)


def fitter(quotes: Quotes, ultimate_force: float) -> Callable[[float], SmithWilson]:
    """The curve that prices every quote at 1, for any α."""
    dates, payments = quotes.payments()
    discounted = np.exp(-ultimate_force * dates)[:, None] * payments
    shortfall = 1 - discounted.sum(axis=0)

    def fit(alpha: float) -> SmithWilson:
        system = discounted.T @ wilson(alpha, dates, dates) @ discounted
        loads = discounted @ np.linalg.solve(system, shortfall)
        return SmithWilson(quotes, ultimate_force, alpha, dates, loads)

    return fit


def _converging(quotes: Quotes, rules: Rules) -> SmithWilson:
    """The fit with the least α, in millionths from 0.05, that is within the tolerance."""
    fit, point = fitter(quotes, rules.ultimate_force), rules.last_liquid_point
    point += rules.convergence_period

    def gap(millionths: int) -> float:
        return fit(millionths / _MILLION).gap(point)

    start, side = _LEAST, gap(_LEAST)
    while abs(side) > TOLERANCE:
        if start >= _MOST:
            raise InputError(
                f"No Smith-Wilson curve through {quotes.source} comes within a basis point of the "
                f"ultimate forward rate by year {point:g}. Check the last quotes, or lengthen the "
                "convergence_period."
            )
        # The gap can pass through zero within a stride, so its sign is followed too.
        low, high = start, start + _STRIDE
        reached = gap(high)
        while np.sign(side) * reached <= TOLERANCE and high - low > 1:
            middle = (low + high) // 2
            if np.sign(side) * (tried := gap(middle)) <= TOLERANCE:
                high, reached = middle, tried
            else:
                low = middle
        start, side = high, reached
    return fit(start / _MILLION)


def _require_positive(fit: SmithWilson) -> None:
    times = np.union1d(TERMS, fit.dates)
    if (wrong := ~(fit.discount(times) > 0)).any():
        raise InputError(
            f"Smith-Wilson's discount factor on {fit.quotes.source} turns negative at term "
            f"{times[wrong][0]:g}. Forward rates near the last liquid point are too far above the "
            "ultimate one. Check those quotes and their unit, or shorten the convergence_period."
        )
