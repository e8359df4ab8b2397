"""Four ways to put a reserve on the safe side, of which only Christiansen's is exact."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtri

from lifebooks.core import Floats
from lifebooks.core.shown import Shown
from lifebooks.multistate import pieces
from lifebooks.multistate.kolmogorov import occupancy
from lifebooks.multistate.model import Model
from lifebooks.multistate.rates import middles
from lifebooks.multistate.thiele import ROUNDING, Reserves, reserves, step_back

_SETTLED = 1e-9
_MOST_ROUNDS = 100


def sum_at_risk_method(best: Reserves) -> Reserves:
    """The upper bound where the best estimate's sum at risk is positive, else the lower."""
    return _follow_signs(best.model, best, sign=1)


def worst_case(start: Reserves) -> Reserves:
    """The largest reserves that any rates in the band can give, in every state at every age.

    `start` is the best estimate. Discrete time needs one backward pass (Balau's Algorithm 3.3.5).
    In continuous time (Algorithm 3.3.4) the equation is linear once the bounds are chosen, so it
    is solved by choosing them from the last solution's sums at risk until nothing changes. That
    is Howard's policy iteration: no round lowers a reserve, and the errors square.
    """
    return _extreme(start, sign=1)


def best_case(start: Reserves) -> Reserves:
    """The smallest reserves that any rates in the band can give."""
    return _extreme(start, sign=-1)


def _extreme(start: Reserves, sign: int) -> Reserves:
    model = start.model
    if not model.contract.continuous:
        lower, upper = model.band[::2][::sign]
        return step_back(model, upper, lower)
    rounds = [start]
    while not have_settled(rounds):
        rounds.append(_follow_signs(model, rounds[-1], sign))
    return rounds[-1]


def have_settled(rounds: Sequence[Reserves]) -> bool:
    """Whether the last round of choosing bounds left every reserve where it was."""
    if len(rounds) < 2:
        return False
    model = rounds[0].model
    before, now = (r.values[np.searchsorted(r.model.edges, model.edges)] for r in rounds[-2:])
    if np.abs(now - before).max() <= _SETTLED * max(model.scale, np.abs(now).max()):
        return True
    if len(rounds) > _MOST_ROUNDS:
        raise ArithmeticError(f"The choice of bounds for {model.contract.name} did not settle.")
    return False


def cut_at_zeros(model: Model, guide: Reserves) -> tuple[Model, Floats]:
    """The model in pieces over which none of the guide's sums at risk changes sign, and those sums.

    Each is lowered by a hair, so that one which is zero but for rounding is not positive.
    """
    at_risk = guide.at_risk - ROUNDING * model.scale
    if not model.contract.continuous:
        return model, at_risk
    cut = model.split_at(pieces.crossings(guide.model.edges, at_risk))
    return cut, pieces.values_at(guide.model.edges, at_risk, middles(cut.ages))[:, None]


def _follow_signs(model: Model, guide: Reserves, sign: int) -> Reserves:
    """The reserves when each bound is chosen by the sign of the guide's sum at risk."""
    cut, at_risk = cut_at_zeros(model, guide)
    lower, upper = cut.band[::2][::sign]
    return reserves(cut, np.where(at_risk > 0, upper, lower))


def gradient(basis: Reserves) -> Floats:
    """The change in the reserve at entry for a unit change in each rate: v(t) p_j(t) R_jk(t) dt."""
    model = basis.model
    in_state = occupancy(model, basis.rates)[1][..., model.contract.sources]
    return (model.weights * model.discount(model.claim_ages))[..., None] * in_state * basis.at_risk


def linearised(best: Reserves, scenario: Reserves) -> float:
    """The first-order estimate of a scenario's reserve at entry, from the best estimate's slope."""
    on_same_pieces = reserves(scenario.model)
    change = gradient(on_same_pieces) * (scenario.rates - scenario.model.best)
    return best.at_entry + float(change.sum())


@dataclass(frozen=True)
class Interval(Shown):
    lower: float
    upper: float
    standard_error: float
    degrees_of_freedom: int

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(self)])


def kalashnikov_norberg(best: Reserves, confidence: float) -> Interval:
    """V ± √(χ² D Σ Dᵀ), with D the reserve's derivatives in the rates' parameters."""
    derivatives, covariance = in_parameters(best, confidence)
    error = float(np.sqrt(np.maximum(derivatives @ covariance @ derivatives, 0)))
    freedom = free_parameters(covariance)
    reach = error * float(np.sqrt(chi_squared(confidence, freedom)))
    return Interval(best.at_entry - reach, best.at_entry + reach, error, freedom)


def in_parameters(best: Reserves, confidence: float) -> tuple[Floats, Floats]:
    """The derivatives of the reserve at entry in the rates' parameters, and their covariance.

    Where the contract gives no covariance, each transition with a band has one parameter, which
    moves its rate by a multiple of half the band. These are taken as independent, with the band
    as each one's interval at this confidence.
    """
    model, slopes = best.model, gradient(best)
    covariance = model.contract.covariance
    if covariance:
        shifts = [(move, _shift(model, move, name)) for move, name in covariance.parameters]
        derivatives = np.array([(slopes[..., move] * shift).sum() for move, shift in shifts])
        return derivatives, covariance.matrix
    half_band = (model.band[2] - model.band[0]) / 2
    variances = half_band.any(axis=(0, 1)) / ndtri((1 + confidence) / 2) ** 2
    return (slopes * half_band).sum(axis=(0, 1)), np.diag(variances)


def free_parameters(covariance: Floats) -> int:
    """The rank of the covariance."""
    return int((np.linalg.eigvalsh(correlations(covariance)) > 1e-8).sum())


def chi_squared(confidence: float, freedom: int) -> float:
    """The quantile of χ², which is 0 with no degrees of freedom."""
    return float(chdtri(freedom, 1 - confidence)) if freedom else 0.0


def correlations(covariance: Floats) -> Floats:
    """Parameters differ in size by many powers of ten, so rank is judged on this scale."""
    sizes = np.sqrt(np.abs(np.diag(covariance)))
    sizes[sizes == 0] = 1
    return covariance / np.outer(sizes, sizes)


def _shift(model: Model, place: int, parameter: str) -> Floats:
    """The derivative of one transition's rate in one of its parameters."""
    move, rate = model.contract.transitions[place], model.best[..., place]
    if parameter == "level":
        return np.where(rate == model.contract.certain, 0, rate)
    slope = move.best.laws[0].derivative(parameter, model.ages)
    return slope * move.possible.covers(model.ages)[:, None]
