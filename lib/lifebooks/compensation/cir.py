"""The Cox-Ingersoll-Ross short rate, dr = a (b - r) dt + σ √r dz, fitted to one curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats
from lifebooks.errors import InputError

SPEEDS = (0.01, 2.0)
FLAT_CURVE_SPEED = 0.1
# The lowest rate, and what it is lifted to. CIR's risk grows with the lifted rate, so the lift
# comes in by a ramp: a step in it would be a step in the reserve at risk.
_LOWEST, _LIFTED = (-0.0015, 0.0039), (0.01, 0.0039)
_FITTED_TERMS = np.arange(1.0, 61)


@dataclass(frozen=True)
class Cir:
    """The market's short rate is r - `shift`. Rates here are continuously compounded."""

    speed: float
    level: float
    volatility: float
    rate: float
    shift: float = 0.0

    def log_price(self, term: ArrayLike, rate: ArrayLike) -> Floats:
        """ln of the price of 1 due after `term`, when r is `rate`: ln A - B r, less the shift."""
        a, variance, terms = self.speed, self.volatility**2, np.asarray(term, dtype=np.float64)
        gamma = np.sqrt(a**2 + 2 * variance)
        # In exp(-γ t) and γ - a, so that long terms and small volatilities keep their digits.
        gap, grown = 2 * variance / (gamma + a), -np.expm1(-gamma * terms)
        slope = 2 * grown / (2 * gamma - gap * grown)
        log_a = -gap * terms / 2 - np.log1p(-gap * grown / (2 * gamma))
        return 2 * a * self.level / variance * log_a - slope * np.asarray(rate) + self.shift * terms

    def spot(self, term: Floats) -> Floats:
        """Today's fitted spot rates, annually compounded."""
        return np.expm1(-self.log_price(term, self.rate) / term)

    def rates_in_a_year(self, scenarios: int, rng: np.random.Generator) -> Floats:
        """Exact draws of r, which is a multiple of a non-central chi-square."""
        unit = self.volatility**2 * -np.expm1(-self.speed) / (4 * self.speed)
        freedom = 4 * self.speed * self.level / self.volatility**2
        centre = self.rate * np.exp(-self.speed) / unit
        return unit * rng.noncentral_chisquare(freedom, centre, scenarios)

    def surprise(self, time: ArrayLike, rate: ArrayLike) -> Floats:
        """Prices in a year of 1 due at `time` from today, over the model's own forward prices.

        Applied to the market's curve, this moves it as the model moves, so the model's misfit to
        today's curve is never counted as a gain or a loss.
        """
        times = np.maximum(time, 1.0)
        forward = self.log_price(times, self.rate) - self.log_price(1, self.rate)
        return np.exp(self.log_price(times - 1, rate) - forward)

    def moved(self, curve: Curve, rate: float, terms: int) -> Curve:
        """Today's curve for the first year, and after it the curve that goes with r = `rate`."""
        times = np.arange(1.0, terms + 1)
        return Curve(
            times, (curve.discount(times) * self.surprise(times, rate)) ** (-1 / times) - 1
        )

    def revaluations(self, cash_flows: Floats, curve: Curve, rates: Floats) -> Floats:
        """The change in today's value of the flows, when a year from now r is each of `rates`."""
        times = np.arange(len(cash_flows))
        nodes = np.linspace(rates.min(), rates.max(), 2001)
        changes = curve.value(cash_flows * (self.surprise(times, nodes[:, None]) - 1))
        return np.interp(rates, nodes, changes)


def shift_for(curve: Curve, history: ArrayLike = ()) -> float:
    """Zero down to a lowest rate of 0.39%, growing steadily to what lifts -0.15% or less to 1%."""
    lowest = np.r_[np.log1p(curve.spot(_FITTED_TERMS)), history].min()
    return float(max(np.interp(lowest, _LOWEST, _LIFTED) - lowest, 0.0))


def volatility_from(times: Floats, rates: Floats) -> float:
    """By moments: a step's squared change has a mean of about σ² r Δt."""
    if rates.min() <= 0:
        raise InputError("Parameter rate_shift: it must lift every rate in the history above zero.")
    return float(np.sqrt((np.diff(rates) ** 2).sum() / (rates[:-1] @ np.diff(times))))


def is_flat(curve: Curve) -> bool:
    return bool(np.ptp(curve.spots) < 1e-4)


def fit_cir(curve: Curve, volatility: float, shift: float = 0.0, speed: float | None = None) -> Cir:
    """Least squares over terms 1 to 60, each error squared divided by its rate.

    For a given speed the yields are linear in b and r, so only the speed is searched for. A flat
    curve says nothing of it, and gets `FLAT_CURVE_SPEED` unless one is given.
    """
    from scipy.optimize import minimize_scalar, nnls

    terms = _FITTED_TERMS
    yields = np.log1p(curve.spot(terms)) + shift
    if yields.min() <= 0:
        raise InputError(
            f"Parameter rate_shift: CIR needs rates above zero, so {curve.source} needs a shift "
            f"of more than {shift - yields.min():.4%}."
        )

    def best_at(log_speed: float) -> tuple[float, Cir]:
        a = float(np.exp(log_speed))
        parts = [Cir(a, b, volatility, r).log_price(terms, r) for b, r in ((1, 0), (0, 1))]
        design = -np.array(parts) / terms / np.sqrt(yields)
        (level, rate), error = nnls(design.T, np.sqrt(yields))
        return error, Cir(a, max(float(level), 1e-9), volatility, float(rate), shift)

    speed = speed or (FLAT_CURVE_SPEED if is_flat(curve) else None)
    if speed:
        return best_at(np.log(speed))[1]
    grid = np.log(np.geomspace(*SPEEDS, 30))
    nearest = int(np.argmin([best_at(each)[0] for each in grid]))
    around = grid[max(nearest - 1, 0)], grid[min(nearest + 1, len(grid) - 1)]
    found = minimize_scalar(lambda x: best_at(x)[0], bounds=around, options={"xatol": 1e-9})
    return best_at(found.x)[1]
