"""Learn the adaptive model's constants from national histories, and store them in the library.

    python scripts/estimate_constants.py FOLDER

The usual long-term rate is the mean fall in the last fifty years. Fitted to the forecasts, it would
be that of the few fast decades that they cover. How far it can stray is a judgement, since twenty
years cannot tell a slow drift from a passing pace. The other constants are those whose forecasts,
up to 20 years ahead of each origin, gave the outcomes the highest likelihood. All are learnt on
every country, and again on each half for the benchmark.
"""

import json
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from countries import ORIGINS, YEARS_AHEAD, Histories, halves, read_histories
from scipy.special import expit, logit

from lifebooks.core import Floats
from lifebooks.improving import constants as shipped
from lifebooks.improving.adaptive import fit_adaptive
from lifebooks.improving.constants import Constants
from lifebooks.improving.dynamics import Dynamics
from lifebooks.improving.kalman import beliefs
from lifebooks.processors import cores, use_one_blas_thread

START = {
    "pace": {10: 0.005, 45: 0.004, 72: 0.0035, 95: 0.002},
    "persistence": 0.9,
    "step": {30: 0.03, 72: 0.008},
    "own_step": {30: 0.015, 72: 0.003},
    "blip": {50: 0.01, 90: 0.02},
    "own_blip": {60: 0.005, 100: 0.01},
    "wave": 0.008,
    "wave_persistence": 0.8,
    "cohort": 0.0135,
    "heed": 0.5,
}
LONG_TERM_AGES = (5, 15, 25, 40, 55, 65, 75, 85, 95)  # each with four ages on either side
LONG_TERM_YEARS = 50
LONG_TERM_SPREAD = 0.25  # about 0.4% a year at 65
SHARES = ("persistence", "wave_persistence", "heed")
HORIZONS = (1, 3, 6, 10, 15, 20)
AGES = np.arange(101)
# Means over ages are scored beside the cells, or nothing would tell a shared error from an age's.
GROUPS = {(20, 54): 2, (55, 69): 4, (70, 89): 4, (60, 89): 8, (90, 100): 1}
MEANS = np.vstack([np.eye(101), [((a <= AGES) & (b >= AGES)) / (b - a + 1) for a, b in GROUPS]])
WEIGHTS = np.r_[np.where((AGES >= 55) & (AGES < 90), 1, 0.25), list(GROUPS.values())]
PULL = 200  # towards the start, which settles only what the data leave open
STEPS, NUDGE = 5, 1e-3


def usual_falls(histories: Histories) -> dict[int, float]:
    """The mean yearly fall in ln m, from the first five of those years to the last five."""
    falls = []
    for data in histories.values():
        first, last = (
            (data.deaths[:, years].sum(axis=1) + 0.5) / data.exposure[:, years].sum(axis=1)
            for years in (np.s_[-LONG_TERM_YEARS : 5 - LONG_TERM_YEARS], np.s_[-5:])
        )
        falls.append(np.log(first / last) / (LONG_TERM_YEARS - 5))
    return {age: float(np.mean(falls, axis=0)[age - 4 : age + 5].mean()) for age in LONG_TERM_AGES}


def leaves() -> Iterator[tuple[str, int | None, float]]:
    for name, value in START.items():
        for age, each in value.items() if isinstance(value, dict) else [(None, value)]:
            yield name, age, each


def constants_at(histories: Histories, moves: Floats) -> dict[str, Any]:
    """Sizes move by their logarithms and shares by their logits, so none leaves its range."""
    found: dict[str, Any] = {
        "long_term": usual_falls(histories),
        "long_term_spread": LONG_TERM_SPREAD,
    }
    for (name, age, start), move in zip(leaves(), moves, strict=True):
        value = float(expit(logit(start) + move) if name in SHARES else start * np.exp(move))
        found[name] = value if age is None else found.get(name, {}) | {age: value}
    return found


def scored(histories: Histories, moves: Floats) -> Floats:
    """Rows of the forecasts' errors, their log variances and their weights."""
    model = Dynamics(AGES, Constants.of(constants_at(histories, moves)))
    views = [MEANS @ view for view in model.views_ahead(YEARS_AHEAD)]
    drifts = np.cumsum([view @ model.drift for view in views], axis=0)
    noises = np.cumsum([((view @ model.noise) ** 2).sum(axis=1) for view in views], axis=0)
    blips = ((MEANS @ model.blips) ** 2).sum(axis=1)
    rows = []
    for data in histories.values():
        outcomes = np.log((data.deaths + 0.5) / np.maximum(data.exposure, 1))
        chance = 1 / (data.deaths + 0.5)
        for t, belief in enumerate(beliefs(model, data, frozenset())):
            if data.years[t] not in ORIGINS:
                continue
            for h in (h for h in HORIZONS if t + h < len(data.years)):
                error = views[h] @ belief.mean + drifts[h - 1] - MEANS @ outcomes[:, t + h]
                known = ((views[h] @ belief.covariance) * views[h]).sum(axis=1)
                width = belief.turbulence ** (2 * model.constants.heed)
                variance = width * (known + noises[h - 1] + blips) + MEANS**2 @ chance[:, t + h]
                is_normal = MEANS @ (data.deaths[:, t + h] < 5) < 0.1
                rows.append([error, np.log(variance), WEIGHTS * is_normal])
    return np.hstack(rows)


def estimate(histories: Histories, pool: ProcessPoolExecutor) -> dict[str, Any]:
    """By Fisher's scoring, with slopes from finite differences."""
    moves = np.zeros(len(list(leaves())))
    for _ in range(STEPS):
        tried = [moves, *(moves + NUDGE * np.eye(len(moves)))]
        here, *nudged = pool.map(partial(scored, histories), tried)
        error, log_variance, weight = here
        by_error, by_spread, _ = (np.stack(nudged, axis=1) - here[:, None]) / NUDGE
        precision = weight * np.exp(-log_variance)
        slope = by_error @ (precision * error) + by_spread @ (weight - precision * error**2) / 2
        information = (by_error * precision) @ by_error.T + (by_spread * weight) @ by_spread.T / 2
        step = np.linalg.solve(information + PULL * np.eye(len(moves)), slope + PULL * moves)
        moves = moves - np.clip(0.8 * step, -0.4, 0.4)  # whole steps overshoot
        loss = (precision @ error**2 + weight @ log_variance) / weight.sum()
        print(f"Loss {loss:.5f}, largest step {np.abs(step).max():.3f}", flush=True)
    return json.loads(
        json.dumps(constants_at(histories, moves)), parse_float=lambda x: float(f"{float(x):.3g}")
    )


def sex_correlation(histories: Histories, constants: Constants) -> float:
    """Between men's and women's errors in the mean of ln m at ages 60-89, ten years ahead."""
    errors: dict[str, list[float]] = {"male": [], "female": []}
    for (_, sex), data in histories.items():
        for origin in (year for year in ORIGINS if year + 10 <= data.years[-1]):
            fitted = fit_adaptive(
                data.within((60, 89), (int(data.years[0]), origin)), (), constants
            )
            outcome = data.log_rates[60:90, origin + 10 - data.years[0]]
            errors[sex].append(np.mean(fitted.log_rates(10)[:, -1] - outcome))
    men, women = map(np.array, errors.values())
    return round(float(men @ women / np.linalg.norm(men) / np.linalg.norm(women)), 2)


if __name__ == "__main__":
    every = read_histories(Path(sys.argv[1]))
    with ProcessPoolExecutor(cores(), initializer=use_one_blas_thread) as workers:
        found = {"adaptive": estimate(every, workers), "adaptive_without": []}
        for half in halves(every):
            others = {key: data for key, data in every.items() if key[0] not in half}
            found["adaptive_without"].append({"countries": half, **estimate(others, workers)})
    found["sex_correlation"] = sex_correlation(every, Constants.of(found["adaptive"]))
    shipped.FILE.write_text(json.dumps(shipped.stored() | found, indent=1) + "\n")
