"""Statistics of a simulated sample, each with its 95% Monte Carlo interval."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core.shown import Shown

SOLVENCY_LEVEL = 0.995
Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate(Shown):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float

    def minus(self, amount: float) -> "Estimate":
        return Estimate(self.value - amount, self.low - amount, self.high - amount)

    def floored(self) -> "Estimate":
        """With anything negative as zero, since a gain needs no capital."""
        return Estimate(max(self.value, 0.0), max(self.low, 0.0), max(self.high, 0.0))

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"value": [self.value], "low": [self.low], "high": [self.high]})

    def _caption(self) -> str:
        return "An estimate, with its 95% interval"


def mean(sample: ArrayLike) -> Estimate:
    values = np.asarray(sample, dtype=np.float64)
    centre = float(values.mean())
    margin = Z_95 * float(values.std(ddof=1) / np.sqrt(values.size))
    return Estimate(centre, centre - margin, centre + margin)


def quantile(sample: ArrayLike, level: float = SOLVENCY_LEVEL) -> Estimate:
    """The sample quantile. Its interval runs between order statistics, so assumes no shape.

    With too few scenarios to reach past the level, the interval stops at the sample's extreme.
    """
    values = np.asarray(sample, dtype=np.float64)
    margin = Z_95 * np.sqrt(level * (1 - level) / values.size) + 0.5 / values.size
    levels = np.clip([level, level - margin, level + margin], 0, 1)
    return Estimate(*np.quantile(values, levels).tolist())


def excess_over_mean(sample: ArrayLike, level: float = SOLVENCY_LEVEL) -> Estimate:
    """The quantile less the mean, whose own error is small beside the quantile's."""
    return quantile(sample, level).minus(float(np.mean(np.asarray(sample))))


def tail_mean(sample: ArrayLike, level: float = SOLVENCY_LEVEL) -> Estimate:
    """The mean beyond the quantile u, as u + E[max(X - u, 0)] / (1 - level)."""
    values = np.asarray(sample, dtype=np.float64)
    threshold = np.quantile(values, level)
    return mean(threshold + np.maximum(values - threshold, 0) / (1 - level))
