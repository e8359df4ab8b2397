"""Many policies on one contract. Those of one age share its rates, and are solved side by side.

Each policy still chooses its own bounds, from its own sums at risk, since they depend on how its
premium compares with its benefits. Reserves are discounted to today, as in `thiele`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks.core import Curve, Floats, Ints
from lifebooks.core.compiling import compiled
from lifebooks.errors import InputError, listed
from lifebooks.multistate import pieces
from lifebooks.multistate.contract import Contract
from lifebooks.multistate.model import Model
from lifebooks.multistate.thiele import discounted_instalments

_STEPS = 3  # of Runge and Kutta's in a piece, which is a month at most
_AT_A_TIME = 512  # policies, whose arrays then stay in the processor's cache


def policy_reserves(
    policies: pd.DataFrame, contract_at: Callable[[float], Contract], curve: Curve
) -> pd.DataFrame:
    """The `best_estimate` and `worst_case` of each row of `id, age, state, scale, premium`."""
    found = np.empty((2, len(policies)))
    terms = policies[["scale", "premium"]].to_numpy(np.float64).T
    for age, rows in policies.groupby("age").indices.items():
        try:
            model = Model.of(contract_at(float(age)), curve)
        except InputError as error:
            raise InputError(f"Policy {listed(policies['id'].iloc[rows])}: {error}") from None
        state = pd.Index(model.contract.states).get_indexer(policies["state"].iloc[rows])
        lower, best, upper = model.band
        solve = _solver(model)
        found[0, rows] = (solve(best, best, np.eye(2))[state] * terms[:, rows].T).sum(axis=1)
        kinds, kind = np.unique(terms[0, rows] + 1j * terms[1, rows], return_inverse=True)
        found[1, rows] = solve(lower, upper, np.array([kinds.real, kinds.imag]))[state, kind]
    return pd.DataFrame({"id": policies["id"], "best_estimate": found[0], "worst_case": found[1]})


def _solver(model: Model) -> Callable[[Floats, Floats, Floats], Floats]:
    """From two bounds, and rows of scales and premiums, to the largest reserves by state."""
    contract, paying = model.contract, replace(model, premium=1.0)
    benefits, net = (np.array(discounted_instalments(each)) for each in (model, paying))
    dated = np.stack([benefits, net - benefits], axis=-1)
    moves = contract.sources, contract.targets
    claims = model.benefits * model.discount(model.claim_ages)[..., None]
    within = pieces.interpolation(np.linspace(1, 0, 2 * _STEPS + 1))
    streams = np.stack([model.streams, paying.streams - model.streams], axis=-1)
    streams = streams * model.discount(model.ages)[..., None, None]

    def finer(by_node: Floats) -> Floats:
        return np.ascontiguousarray(np.einsum("an,pn...->pa...", within, by_node))

    def solve(lower: Floats, upper: Floats, terms: Floats) -> Floats:
        rates = np.stack([lower, upper, claims], axis=-1)
        blocks = [terms[:, i : i + _AT_A_TIME].copy() for i in range(0, terms.shape[1], _AT_A_TIME)]
        if not contract.continuous:
            return np.hstack([_by_years(*moves, rates, dated, each) for each in blocks])
        laid_out = finer(rates), finer(streams), dated[0], np.diff(model.edges)
        return np.hstack([_by_steps(*moves, *laid_out, each) for each in blocks])

    return solve


@compiled
def _add(total: Floats, amounts: Floats, terms: Floats) -> None:
    """`amounts` are by state: those of the benefits, and those of a premium of 1."""
    for state in range(len(total)):
        for i in range(total.shape[1]):
            total[state, i] += amounts[state, 0] * terms[0, i] + amounts[state, 1] * terms[1, i]


@compiled
def _add_risks(
    total: Floats, reserve: Floats, sources: Ints, targets: Ints, rates: Floats, terms: Floats
) -> None:
    """Each move's cost at its costlier bound. `rates` has its two bounds and its benefit."""
    for move in range(len(sources)):
        lower, upper, benefit = rates[move, 0], rates[move, 1], rates[move, 2]
        left, entered, added = reserve[sources[move]], reserve[targets[move]], total[sources[move]]
        for i in range(len(added)):
            at_risk = benefit * terms[0, i] + entered[i] - left[i]
            added[i] += at_risk * (upper if at_risk > 0 else lower)


@compiled
def _by_years(sources: Ints, targets: Ints, rates: Floats, dated: Floats, terms: Floats) -> Floats:
    due, early, late = dated[0], dated[1], dated[2]
    reserve = np.zeros((due.shape[1], terms.shape[1]))
    _add(reserve, due[-1], terms)
    for year in range(len(rates) - 1, -1, -1):
        _add(reserve, late[year], terms)
        _add_risks(reserve, reserve.copy(), sources, targets, rates[year, 0], terms)
        _add(reserve, due[year] + early[year], terms)
    return reserve


@compiled
def _by_steps(
    sources: Ints,
    targets: Ints,
    rates: Floats,
    streams: Floats,
    due: Floats,
    lengths: Floats,
    terms: Floats,
) -> Floats:
    """The classical Runge-Kutta method. Each piece has its points from its end to its start."""
    reserve = np.zeros((due.shape[1], terms.shape[1]))
    slope, trial, moved = reserve.copy(), reserve.copy(), reserve.copy()
    _add(reserve, due[-1], terms)
    for piece in range(len(lengths) - 1, -1, -1):
        h = lengths[piece] / _STEPS
        for step in range(_STEPS):
            _move_on(moved, reserve, slope, 0.0)
            for point, reach, weight in ((0, 0.0, 1), (1, 0.5, 2), (1, 0.5, 2), (2, 1.0, 1)):
                _move_on(trial, reserve, slope, reach * h)
                slope.fill(0.0)
                _add(slope, streams[piece, 2 * step + point], terms)
                _add_risks(slope, trial, sources, targets, rates[piece, 2 * step + point], terms)
                _move_on(moved, moved, slope, weight * h / 6)
            reserve, moved = moved, reserve
        _add(reserve, due[piece], terms)
    return reserve


@compiled
def _move_on(to: Floats, start: Floats, slope: Floats, years: float) -> None:
    for state in range(len(to)):
        for i in range(to.shape[1]):
            to[state, i] = start[state, i] + years * slope[state, i]
