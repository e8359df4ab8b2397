"""The future of one or several indices, given their past and an ARIMA's coefficients.

Past and future are jointly normal, so the forecast is linear in the past. One set of weights then
serves every bootstrap replica, and years that were left out are simply not conditioned on.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import toeplitz

from lifebooks.core import Bools, Floats
from lifebooks.core.arrays import symmetric_root
from lifebooks.errors import InputError
from lifebooks.mortality.arima import Arima


@dataclass(frozen=True, eq=False)
class Trend:
    """Everything runs over the past and the future together, and is exact where the past is known.

    The error of the forecast is `process` @ noise + `response` × noise, each noise having the
    covariance `innovations` between indices. `response` is the effect of one standard error in
    the drift.
    """

    known: Bools
    weights: Floats
    process: Floats
    response: Floats
    drift_weights: Floats
    innovations: Floats

    def mean(self, past: Floats) -> Floats:
        """For indices with time on the last axis."""
        return past[..., self.known] @ self.weights.T

    def drift(self, past: Floats) -> Floats:
        return past[..., self.known] @ self.drift_weights

    def at_pace(self, share: float) -> "Trend":
        """The same trend with its future drift multiplied by `share`."""
        steps = np.maximum(np.arange(len(self.weights)) - np.flatnonzero(self.known)[-1], 0)
        return replace(
            self, weights=self.weights + (share - 1) * np.outer(steps, self.drift_weights)
        )

    def variance(self) -> Floats:
        """At each time, for each unit of innovation variance."""
        return (self.process**2).sum(axis=1) + self.response**2

    def noise(self, scenarios: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The process error and the drift error, each by index, time and scenario."""
        mixing = symmetric_root(self.innovations)
        draws = rng.standard_normal((len(mixing), self.process.shape[1] + 1, scenarios))
        draws = np.tensordot(mixing, draws, 1)
        return self.process @ draws[:, 1:], self.response[:, None] * draws[:, :1]


def extend(past: Floats, arima: Arima, ahead: int) -> Trend:
    """The trend of indices (a row each, NaN where unknown) to `ahead` steps past their end."""
    known = np.asarray(np.isfinite(past).all(axis=0))
    d, length = arima.order[1], past.shape[1] + ahead
    if known.sum() < d + 2:
        raise InputError("Too few years or cohorts are left to estimate a trend.")
    covariance = toeplitz(_autocovariances(arima, length))
    for _ in range(d):
        covariance = covariance.cumsum(axis=0).cumsum(axis=1)
    # Polynomials of degree below d are unknown starting values, and degree d is the drift.
    powers = np.arange(length)[:, None] ** np.arange(d + 1.0)
    seen = np.flatnonzero(known)
    starts, drifting = powers[:, :d], powers[:, d] * (d < 2)
    within = covariance[np.ix_(seen, seen)]
    bordered = np.block([[within, starts[seen]], [starts[seen].T, np.zeros((d, d))]])
    solved = np.linalg.solve(
        bordered, np.c_[np.c_[covariance[:, seen], starts].T, np.eye(len(bordered))]
    )
    weights, precision = (
        solved[: len(seen), :length].T,
        solved[: len(seen), length:][:, : len(seen)],
    )

    information = drifting[seen] @ precision @ drifting[seen] or np.inf
    drift_weights = precision @ drifting[seen] / information
    response = drifting - weights @ drifting[seen]
    left = past[:, known] - np.outer(past[:, known] @ drift_weights, drifting[seen])
    innovations = left @ precision @ left.T / (len(seen) - d - (d < 2))

    unknown = np.setdiff1d(np.arange(length), seen)
    errors = np.eye(length)[unknown]
    errors[:, seen] -= weights[unknown]
    spread = errors @ covariance @ errors.T
    weights = weights + np.outer(response, drift_weights)
    response = response / np.sqrt(information)
    if d == 2:
        # The pace itself wanders, so the drift's part is the error in today's pace. Its variance
        # is the share of a surprise that lasts, as in a local linear trend. The total is unchanged.
        steps = np.maximum(np.arange(length) - seen[-1], 0)
        lasting = abs((1 + sum(arima.ma)) / (1 - sum(arima.ar)))
        most = 1 / (steps[unknown] @ np.linalg.solve(spread, steps[unknown]))
        response = steps * np.sqrt(min(lasting, most))
        spread -= np.outer(response[unknown], response[unknown])
    process = np.zeros((length, len(unknown)))
    process[unknown] = symmetric_root(spread)
    return Trend(known, weights, process, response, drift_weights, innovations)


def _autocovariances(arima: Arima, lags: int) -> Floats:
    if not arima.ar and not arima.ma:
        return np.eye(1, lags)[0]
    from statsmodels.tsa.arima_process import arma_acovf

    return arma_acovf(np.r_[1, -np.array(arima.ar)], np.r_[1, arima.ma], lags)
