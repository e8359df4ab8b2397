"""Four ways to put a reserve on the safe side, of which only Christiansen's is exact."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtri

from lifebooks.core import Floats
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
    model, last = start.model, start
    if not model.contract.continuous:
        lower, upper = model.band[::2][::sign]
        return step_back(model, upper, lower)
    before = start.values
    for _ in range(_MOST_ROUNDS):
        last = _follow_signs(model, last, sign)
        now = last.values[np.searchsorted(last.model.edges, model.edges)]
        if np.abs(now - before).max() <= _SETTLED * max(model.scale, np.abs(now).max()):
            return last
        before = now
    raise ArithmeticError(f"The choice of bounds for {model.contract.name} did not settle.")


def _follow_signs(model: Model, guide: Reserves, sign: int) -> Reserves:
    """The reserves when each bound is chosen by the sign of the guide's sum at risk."""
    cost = guide.at_risk - ROUNDING * model.scale
    if model.contract.continuous:
        model = model.split_at(pieces.crossings(guide.model.edges, cost))
        cost = pieces.values_at(guide.model.edges, cost, middles(model.ages))[:, None]
    lower, upper = model.band[::2][::sign]
    return reserves(model, np.where(cost > 0, upper, lower))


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
class Interval:
    lower: float
    upper: float
    standard_error: float
    degrees_of_freedom: int


def kalashnikov_norberg(best: Reserves, confidence: float) -> Interval:
    """V ± √(χ² D Σ Dᵀ), with D the reserve's derivatives in the rates' parameters.

    Where the contract gives no covariance, each transition with a band has one parameter, which
    moves its rate by a multiple of half the band. These are taken as independent, with the band
    as each one's interval at this confidence.
    """
    model, slopes = best.model, gradient(best)
    covariance = model.contract.covariance
    if covariance:
        shifts = [(move, _shift(model, move, name)) for move, name in covariance.parameters]
        derivatives = np.array([(slopes[..., move] * shift).sum() for move, shift in shifts])
        matrix = covariance.matrix
    else:
        half_band = (model.band[2] - model.band[0]) / 2
        derivatives = (slopes * half_band).sum(axis=(0, 1))
        matrix = np.diag(half_band.any(axis=(0, 1)) / ndtri((1 + confidence) / 2) ** 2)
    error = float(np.sqrt(max(derivatives @ matrix @ derivatives, 0)))
    freedom = int((np.linalg.eigvalsh(correlations(matrix)) > 1e-8).sum())
    reach = error * float(np.sqrt(chdtri(freedom, 1 - confidence))) if freedom else 0.0
    return Interval(best.at_entry - reach, best.at_entry + reach, error, freedom)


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
