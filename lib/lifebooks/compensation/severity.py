"""The size of a revision, as a share of the pension: three laws, fitted by maximum likelihood.

Fits work along the last axis, so that the bootstrap refits all its samples at once.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel, ndtr

from lifebooks.core import Floats

RESAMPLES = 199
_LARGEST_RESAMPLE = 1_000


@dataclass(frozen=True)
class Severity(ABC):
    """A law of `scale` × Y, where Y depends on `shape` alone."""

    scale: Any
    shape: Any = None

    @classmethod
    def fit(cls, sizes: Floats) -> Severity:
        return cls(*(float(each[0]) for each in cls._estimates(sizes)))

    @staticmethod
    @abstractmethod
    def _estimates(sizes: Floats) -> tuple[Floats, ...]: ...

    @abstractmethod
    def cdf(self, size: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, size: Floats) -> Floats: ...

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Floats: ...

    @abstractmethod
    def mean(self, cap: float = np.inf) -> float:
        """E[min(X, cap)], which may be infinite."""

    def mean_up_to(self, caps: Floats) -> Floats:
        """E[min(X, cap)] for each finite cap above zero."""
        return np.vectorize(self.mean)(caps)


class Exponential(Severity):
    """`scale` is the mean."""

    @staticmethod
    def _estimates(sizes: Floats) -> tuple[Floats, ...]:
        return (sizes.mean(axis=-1, keepdims=True),)

    def cdf(self, size: Floats) -> Floats:
        return -np.expm1(-size / self.scale)

    def log_density(self, size: Floats) -> Floats:
        return -size / self.scale - np.log(self.scale)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.exponential(self.scale, count)

    def mean_up_to(self, caps: Floats) -> Floats:
        return -self.scale * np.expm1(-caps / self.scale)

    def mean(self, cap: float = np.inf) -> float:
        return float(self.mean_up_to(np.asarray(cap)))


class Lognormal(Severity):
    """`scale` is the median, and `shape` the standard deviation of the logarithm."""

    @staticmethod
    def _estimates(sizes: Floats) -> tuple[Floats, ...]:
        logs = np.log(sizes)
        return np.exp(logs.mean(axis=-1, keepdims=True)), logs.std(axis=-1, keepdims=True)

    def cdf(self, size: Floats) -> Floats:
        return ndtr(np.log(size / self.scale) / self.shape)

    def log_density(self, size: Floats) -> Floats:
        score = np.log(size / self.scale) / self.shape
        return -(score**2) / 2 - np.log(size * self.shape * np.sqrt(2 * np.pi))

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.scale * np.exp(self.shape * rng.standard_normal(count))

    def mean_up_to(self, caps: Floats) -> Floats:
        score = np.log(caps / self.scale) / self.shape
        return self.mean() * ndtr(score - self.shape) + caps * ndtr(-score)

    def mean(self, cap: float = np.inf) -> float:
        if np.isfinite(cap):
            return float(self.mean_up_to(np.asarray(cap)))
        return float(self.scale * np.exp(self.shape**2 / 2))


class Pareto(Severity):
    """Survival (1 + x / scale)^-shape, from zero (Lomax). It has a mean only if shape > 1."""

    @staticmethod
    def _estimates(sizes: Floats) -> tuple[Floats, ...]:
        """The best scale on a grid, refined by bisecting the profile likelihood's slope.

        A light tail has no maximum: the fit then stops at the grid's end, next to the exponential.
        """

        def shape(log_scale: Floats) -> Floats:
            return 1 / np.log1p(sizes / np.exp(log_scale)).mean(axis=-1, keepdims=True)

        low = np.log(sizes.min(axis=-1, keepdims=True)) - 3
        high = np.log(sizes.max(axis=-1, keepdims=True)) + 12
        grid, step = np.linspace(low, high, 24, retstep=True)
        shapes = np.array([shape(each) for each in grid])
        best = (np.log(shapes) - grid - 1 / shapes).argmax(axis=0)
        log_scale = low + best * step
        for _ in range(30):
            step = step / 2
            pull = (sizes / (sizes + np.exp(log_scale))).mean(axis=-1, keepdims=True)
            log_scale = log_scale + step * np.sign((shape(log_scale) + 1) * pull - 1)
        return np.exp(log_scale), shape(log_scale)

    def cdf(self, size: Floats) -> Floats:
        return -np.expm1(-self.shape * np.log1p(size / self.scale))

    def log_density(self, size: Floats) -> Floats:
        return np.log(self.shape / self.scale) - (self.shape + 1) * np.log1p(size / self.scale)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.scale * np.expm1(rng.standard_exponential(count) / self.shape)

    def mean_up_to(self, caps: Floats) -> Floats:
        reach = np.log1p(caps / self.scale)
        return self.scale * reach * exprel((1 - self.shape) * reach)

    def mean(self, cap: float = np.inf) -> float:
        if np.isfinite(cap):
            return float(self.mean_up_to(np.asarray(cap)))
        return float(self.scale / (self.shape - 1) if self.shape > 1 else np.inf)


LAWS: dict[str, type[Severity]] = {
    "exponential": Exponential,
    "lognormal": Lognormal,
    "pareto": Pareto,
}


def kolmogorov_smirnov(fitted: Severity, sizes: Floats, seed: int) -> tuple[float, float]:
    """The largest gap between the fitted and the observed distribution, and its p-value.

    Tabulated p-values flatter a law fitted to the same data, so this one refits the law to samples
    drawn from it. A long history is resampled at a smaller size, as √n × gap hardly depends on n.
    """
    gap = float(_largest_gap(fitted, sizes))
    size = min(len(sizes), _LARGEST_RESAMPLE)
    samples = fitted.draw(np.random.default_rng(seed), RESAMPLES * size).reshape(RESAMPLES, size)
    gaps = _largest_gap(type(fitted)(*fitted._estimates(samples)), samples)
    as_large = np.count_nonzero(gaps * np.sqrt(size / len(sizes)) >= gap)
    return gap, (1 + as_large) / (1 + RESAMPLES)


def _largest_gap(fitted: Severity, sizes: Floats) -> Floats:
    count = sizes.shape[-1]
    short = np.arange(1, count + 1) / count - fitted.cdf(np.sort(sizes, axis=-1))
    return np.maximum(short, 1 / count - short).max(axis=-1)
