"""The model's constants, which `scripts/estimate_constants.py` learns from 16 countries."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from lifebooks.core import Floats, Ints

FILE = Path(__file__).with_name("constants.json")
ByAge = Mapping[int, float]


@dataclass(frozen=True, eq=False)
class Constants:
    """Sizes are standard deviations of ln m in a year, at a few ages and in lines between them.

    `long_term` is the usual yearly fall in ln m, from which a country's own strays slowly, by
    `long_term_spread` of it. `pace` is the surprise in the passing pace, of which `persistence` is
    left a year later. A `step` lasts and a `blip` does not; each is shared by nearby ages, or an
    age's `own`. `wave` and `cohort` are the smooth and the rough part of each new generation's
    effect. The band widens with the country's own past surprises to the power `heed`.
    """

    long_term: ByAge
    long_term_spread: float
    pace: ByAge
    persistence: float
    step: ByAge
    own_step: ByAge
    blip: ByAge
    own_blip: ByAge
    wave: float
    wave_persistence: float
    cohort: float
    heed: float

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Constants":
        def read(value: Any) -> Any:
            return {int(x): v for x, v in value.items()} if isinstance(value, dict) else value

        return cls(**{name: read(value) for name, value in stored.items()})


def at_ages(by_age: ByAge, ages: Ints | Floats) -> Floats:
    return np.interp(ages, list(by_age), list(by_age.values()))


@cache
def stored() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def estimated() -> Constants:
    return Constants.of(stored()["adaptive"])
