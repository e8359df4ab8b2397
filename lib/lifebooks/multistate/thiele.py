"""Thiele's equations, solved backwards from the end of the contract.

The solvers work with reserves discounted to entry, U = v V, which takes interest out of the
equation and lets a curve stand in for a flat rate:

    -U_j' = v b_j + Σ_k μ_jk (v b_jk + U_k - U_j).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core import Bools, Floats
from lifebooks.core.shown import Shown
from lifebooks.multistate import pieces
from lifebooks.multistate.contract import SAME_AGE
from lifebooks.multistate.model import Model

ROUNDING = 1e-11  # a sum at risk under this share of the largest amount counts as zero


@dataclass(frozen=True, eq=False, repr=False)
class Reserves(Shown):
    """The reserves under one scenario of `rates[piece, node, transition]`.

    `values[edge, state]` is the reserve just before the payments due at that age, and `at_risk`
    is what each transition would cost: its benefit, plus the new reserve, less the old.
    """

    model: Model
    rates: Floats
    values: Floats
    at_risk: Floats

    @property
    def at_entry(self) -> float:
        return float(self.values[0, 0])

    def by_year(self) -> pd.DataFrame:
        """Each state's reserve at entry, at each anniversary and at the end."""
        edges = self.model.edges
        ages = np.append(np.arange(edges[0], edges[-1] - SAME_AGE), edges[-1])
        rows = self.values[np.searchsorted(edges, ages - SAME_AGE)]
        return pd.DataFrame(rows, pd.Index(ages, name="Age"), self.model.contract.states)

    def to_frame(self) -> pd.DataFrame:
        return self.by_year()

    def periods_at(self, bound: str) -> dict[str, list[tuple[float, float]]]:
        """The spans of age in which each transition takes the `lower` or the `upper` bound."""
        lower, _, upper = self.model.band
        taken = (self.rates == {"lower": lower, "upper": upper}[bound]).all(axis=1)
        taken &= (upper > lower).any(axis=1)
        moves = self.model.contract.transitions
        return {move.name: self._spans(each) for move, each in zip(moves, taken.T, strict=True)}

    def _spans(self, chosen: Bools) -> list[tuple[float, float]]:
        ends = self.model.edges[np.diff(chosen, prepend=False, append=False)].tolist()
        return list(zip(ends[::2], ends[1::2], strict=True))

    def __repr__(self) -> str:
        return f"Reserves of {self.model.contract.name}: {self.at_entry:,.5f} at entry"


def reserves(model: Model, rates: Floats | None = None) -> Reserves:
    """The reserves under `rates`, by default the best estimate."""
    rates = model.best if rates is None else rates
    if model.contract.continuous:
        return _integrate(model, rates)
    return step_back(model, rates, rates)


def step_back(model: Model, if_costly: Floats, otherwise: Floats) -> Reserves:
    """The yearly recursion, each year's rates chosen by the sign of that year's sums at risk."""
    due, early, late = discounted_instalments(model)
    leaves, moves = model.contract.leaves, model.contract.moves
    discount = model.discount(model.edges)
    rates, at_risk = np.empty_like(if_costly), np.empty_like(if_costly)
    values, negligible = due.copy(), ROUNDING * model.scale
    for year in reversed(range(len(rates))):
        ahead = values[year + 1] + late[year]
        at_risk[year] = model.benefits[year] + moves @ ahead / discount[year + 1]
        rates[year] = np.where(at_risk[year] > negligible, if_costly[year], otherwise[year])
        claims = (rates[year, 0] * at_risk[year, 0]) @ leaves
        values[year] += early[year] + ahead + discount[year + 1] * claims
    return Reserves(model, rates, values / discount[:, None], at_risk)


def discounted_instalments(model: Model) -> tuple[Floats, Floats, Floats]:
    """By state: what is due at each edge, and what a piece pays by its first and its last state.

    Only discrete time has dates inside a piece. Moves are taken as spread evenly over the year,
    so a payment a third of the way through goes two thirds by the first state.
    """
    ages, amounts = model.instalments
    values = amounts * model.discount(ages)[:, None]
    edge = np.searchsorted(model.edges, ages + 2 * SAME_AGE) - 1
    share = (ages - model.edges[edge])[:, None]
    inside = share > 2 * SAME_AGE
    due, early, late = np.zeros((3, len(model.edges), amounts.shape[1]))
    np.add.at(due, edge, values * ~inside)
    np.add.at(early, edge, values * inside * (1 - share))
    np.add.at(late, edge, values * inside * share)
    return due, early, late


def _integrate(model: Model, rates: Floats) -> Reserves:
    """Within a piece the equation is linear in (U, 1), so a matrix carries U across it."""
    contract, size, scale = model.contract, len(model.contract.states), model.scale
    discount = model.discount(model.ages)[..., None]
    matrices = np.zeros((*rates.shape[:2], size + 1, size + 1))
    matrices[..., :size, :size] = model.generators(rates)
    outgo = model.streams + (rates * model.benefits) @ contract.leaves
    matrices[..., :size, size] = discount * outgo / scale
    matrices *= np.diff(model.edges)[:, None, None, None]
    from_end = pieces.propagators(matrices[:, ::-1])[:, ::-1]

    due = discounted_instalments(model)[0] / scale
    across = from_end[:, 0].copy()
    across[:, :size, size] += due[:-1]
    values = np.empty((len(due), size + 1))
    values[-1] = *due[-1], 1
    for piece in reversed(range(len(across))):
        values[piece] = across[piece].dot(values[piece + 1])

    within = scale * np.einsum("pnij,pj->pni", from_end[:, :, :size], values[1:]) / discount
    at_edges = scale * values[:, :size] / model.discount(model.edges)[:, None]
    return Reserves(model, rates, at_edges, model.benefits + within @ contract.moves.T)
