"""Solvency II's biometric stresses as scenarios: the regulation's, and the edges of the band."""

import numpy as np

from lifebooks.capital.standard_formula import Shocks
from lifebooks.core import Bools, Floats
from lifebooks.multistate.contract import Period
from lifebooks.multistate.model import Model


def regulatory(model: Model, shocks: Shocks) -> dict[str, Floats]:
    """The rates under each shock. Certain death stays certain, and exits never pass 1."""
    best = model.best
    deaths = _bearing(model, "mortality") & (best != model.contract.certain)
    first_year = Period(last=model.contract.entry_age + 1).covers(model.ages)[:, None, None]
    inception = np.where(first_year, shocks.disability_first_year, shocks.disability_later)
    changes = {
        "mortality": shocks.mortality * deaths,
        "longevity": -shocks.longevity * deaths,
        "disability": inception * _bearing(model, "disability")
        - shocks.recovery * _bearing(model, "recovery"),
    }
    return {risk: model.feasible(best, best * (1 + change)) for risk, change in changes.items()}


def from_band(model: Model) -> dict[str, Floats]:
    """The same three stresses, each taking its transitions to one edge of the band for good."""
    lower, best, upper = model.band
    deaths = _bearing(model, "mortality")
    slow_recovery = np.where(_bearing(model, "recovery"), lower, best)
    return {
        "mortality": np.where(deaths, upper, best),
        "longevity": np.where(deaths, lower, best),
        "disability": np.where(_bearing(model, "disability"), upper, slow_recovery),
    }


def _bearing(model: Model, risk: str) -> Bools:
    return np.array([move.risk == risk for move in model.contract.transitions])
