"""The forward view: Kolmogorov's probabilities of each state, and the expected cash flows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core import Curve, Floats
from lifebooks.core.shown import Shown
from lifebooks.multistate import pieces
from lifebooks.multistate.contract import SAME_AGE
from lifebooks.multistate.model import Model


@dataclass(frozen=True, eq=False)
class CashFlows(Shown):
    """Expected amounts, at times in years from entry."""

    times: Floats
    amounts: Floats

    def value(self, curve: Curve) -> float:
        return float(self.amounts @ curve.discount(self.times))

    def to_frame(self) -> pd.DataFrame:
        """Undiscounted totals for each year from entry, which include what is due at its start."""
        totals = np.bincount((self.times + SAME_AGE).astype(int), self.amounts)
        return pd.DataFrame({"Expected amount": totals}).rename_axis("Year")


def occupancy(model: Model, rates: Floats) -> tuple[Floats, Floats]:
    """The probability of each state, as `[edge, state]` and as `[piece, node, state]`."""
    size = len(model.contract.states)
    flows = model.generators(rates).swapaxes(-1, -2) * np.diff(model.edges)[:, None, None, None]
    if model.contract.continuous:
        to_nodes = pieces.propagators(flows)
        across = to_nodes[:, -1]
    else:
        to_nodes = np.broadcast_to(np.eye(size), flows.shape)
        across = np.eye(size) + flows[:, 0]
    at_edges = np.zeros((len(model.edges), size))
    at_edges[0, 0] = 1
    for piece, matrix in enumerate(across):
        at_edges[piece + 1] = matrix.dot(at_edges[piece])
    return at_edges, np.einsum("pnij,pj->pni", to_nodes, at_edges[:-1])


def cash_flows(model: Model, rates: Floats) -> CashFlows:
    """Benefits less premiums, for a life at entry."""
    at_edges, at_nodes = occupancy(model, rates)
    dates, amounts = model.instalments
    chances = np.column_stack([np.interp(dates, model.edges, state) for state in at_edges.T])
    outgo = model.streams + (rates * model.benefits) @ model.contract.leaves
    running = model.weights * (at_nodes * outgo).sum(axis=-1)
    return CashFlows(
        np.append(dates, model.claim_ages) - model.contract.entry_age,
        np.append((chances * amounts).sum(axis=1), running),
    )
