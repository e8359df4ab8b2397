"""Learn how far workbook 02's projection misses beyond its own band, and store that in the library.

    python scripts/estimate_model_error.py FOLDER

The sizes are those that give the outcomes of every backtest the highest likelihood, under Student's
t so that a few wild projections do not set them. They are learnt on all the countries, and again on
each half for the benchmark.
"""

import json
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from countries import ORIGINS, Histories, halves, lee_carter, read_histories
from scipy.optimize import minimize
from scipy.special import expit

from lifebooks.core import Floats, Ints
from lifebooks.mortality import model_error
from lifebooks.mortality.model_error import ModelError
from lifebooks.processors import use_one_blas_thread

KNOTS = (25, 55, 72, 90)
AGE_RANGES = ((55, 89), (0, 100))
DEGREES_OF_FREEDOM = 30
WEIGHT_OF_THE_MEAN = 10


@dataclass(frozen=True)
class Missed:
    """By age and year ahead: the `error` in ln m, and the variances of the band and of chance."""

    country: str
    ages: Ints
    error: Floats
    own: Floats
    chance: Floats


def misses(histories: Histories) -> list[Missed]:
    found = []
    for (country, _), whole in histories.items():
        for data in (whole.within(ages) for ages in AGE_RANGES):
            for origin in ORIGINS:
                ahead = lee_carter(data.within(years=(int(data.years[0]), origin)))
                if ahead is not None:
                    deaths = data.deaths[:, data.years > origin][:, : ahead.horizon]
                    outcome = data.log_rates[:, data.years > origin][:, : ahead.horizon]
                    seen = np.s_[:, : deaths.shape[1]]
                    error = np.where(deaths >= 5, ahead.log_rates()[seen] - outcome, np.nan)
                    own, chance = ahead.log_variance()[seen], 1 / np.maximum(deaths, 1)
                    found.append(Missed(country, data.ages, error, own, chance))
    return found


def sizes_at(values: Floats) -> ModelError:
    level, pace = (tuple(map(float, each)) for each in np.exp(values[:-2]).reshape(2, -1))
    return ModelError(KNOTS, level, pace, *map(float, expit(values[-2:])))


def loss(values: Floats, missed: list[Missed]) -> float:
    """Of every cell, and of the mean over ages 60-89, which tells a shared error from an age's."""
    total = 0.0
    for first, last in AGE_RANGES:
        ages = np.arange(first, last + 1)
        old = (ages >= 60) & (ages < 90)
        loadings = sizes_at(values).loadings(ages)
        level, pace = ((each**2).sum(axis=1, keepdims=True) for each in loadings)
        mean_level, mean_pace = ((each[old].mean(axis=0) ** 2).sum() for each in loadings)
        alike = [each for each in missed if each.ages[0] == first]
        error, own, chance = (
            np.hstack([getattr(each, name) for each in alike])
            for name in ("error", "own", "chance")
        )
        ahead = np.hstack([1 + np.arange(each.error.shape[1]) for each in alike])
        total += surprise(error, own + chance + level + pace * ahead**2)
        shared = np.sqrt(own[old]).mean(axis=0) ** 2 + chance[old].mean(axis=0) / old.sum()
        variance = shared + mean_level + mean_pace * ahead**2
        total += WEIGHT_OF_THE_MEAN * surprise(error[old].mean(axis=0), variance)
    return total / len(missed)


def surprise(error: Floats, variance: Floats) -> float:
    tail = (DEGREES_OF_FREEDOM + 1) * np.log1p(error**2 / variance / DEGREES_OF_FREEDOM)
    return float(np.nansum(tail + np.log(variance)))


def estimate(missed: list[Missed]) -> dict[str, object]:
    start = np.r_[np.log([0.05] * len(KNOTS) + [0.008] * len(KNOTS)), 0, 0]
    best = minimize(loss, start, (missed,), method="L-BFGS-B", bounds=[(-9, 4)] * len(start))
    if not best.success:
        raise SystemExit(f"The search did not converge: {best.message}")
    text = json.dumps(asdict(sizes_at(best.x)))
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.3g}"))


if __name__ == "__main__":
    use_one_blas_thread()
    histories = read_histories(Path(sys.argv[1]))
    every = misses(histories)
    without = [
        {"countries": half, **estimate([each for each in every if each.country not in half])}
        for half in halves(histories)
    ]
    found = model_error.stored() | {"all": estimate(every), "without": without}
    model_error.FILE.write_text(json.dumps(found, indent=1) + "\n")
