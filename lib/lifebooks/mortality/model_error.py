"""How wrong Lee-Carter's projection has been beyond its own band, in other countries' backtests."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from lifebooks.core import Floats, Ints

FILE = Path(__file__).with_name("model_error.json")
YEARS_TESTED = 20
_REACH = 8  # years of age over which errors are alike


@dataclass(frozen=True, eq=False)
class ModelError:
    """Standard deviations in ln m at some `ages`: of the starting `level` and the yearly `pace`.

    Of each one's variance, a share is common to all ages.
    """

    ages: tuple[int, ...]
    level: tuple[float, ...]
    pace: tuple[float, ...]
    level_share: float
    pace_share: float

    def loadings(self, ages: Ints) -> tuple[Floats, Floats]:
        """The errors in the level and in the pace, by age, of each independent normal."""
        level, pace = (
            np.interp(ages, self.ages, each)[:, None] for each in (self.level, self.pace)
        )
        return (
            level * smooth_shapes(ages, _REACH, self.level_share),
            pace * smooth_shapes(ages, _REACH, self.pace_share),
        )

    def variance(self, ages: Ints, horizon: int) -> Floats:
        """By age and future year."""
        level, pace = ((each**2).sum(axis=1, keepdims=True) for each in self.loadings(ages))
        return level + pace * years_of_error(np.arange(1, horizon + 1)) ** 2


def years_of_error(ahead: Ints | int) -> Floats:
    """A wrong pace adds up year by year as far as it was tested, and then as a random walk does."""
    return np.minimum(ahead, np.sqrt(YEARS_TESTED * ahead))


def smooth_shapes(ages: Ints, reach: int, share: float = 0.5) -> Floats:
    """A level shape and some bumps, such that `shapes @ normals` has variance 1 at every age.

    Ages d apart correlate at share + (1 − share) exp(−d² / 2 reach²).
    """
    centres = np.arange(ages[0] - reach, ages[-1] + 2 * reach, reach)
    bumps = np.exp(-(((ages[:, None] - centres) / reach) ** 2))
    bumps /= np.linalg.norm(bumps, axis=1, keepdims=True)
    return np.hstack([np.full((len(ages), 1), np.sqrt(share)), np.sqrt(1 - share) * bumps])


@cache
def stored() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def learnt() -> ModelError:
    return ModelError(**stored()["all"])
