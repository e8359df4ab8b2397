"""Smooth functions on short pieces of time, each held as its values at five nodes.

Nothing jumps inside a piece, so the polynomial through the nodes is exact for all practical
purposes. The nodes are Lobatto's, which include both ends and integrate degree seven exactly.
"""

import numpy as np
from scipy.integrate import solve_ivp

from lifebooks.core import Floats

NODES = (1 + np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])) / 2
WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_POWERS = np.arange(len(NODES))
_TO_COEFFICIENTS = np.linalg.inv(NODES[:, None] ** _POWERS)
_TOLERANCE = 1e-12


def interpolation(share: Floats | float) -> Floats:
    """The nodes' weights in the value at each share of the way through a piece."""
    return np.asarray(share)[..., None] ** _POWERS @ _TO_COEFFICIENTS


def propagators(matrices: Floats) -> Floats:
    """Y at each node, where Y' = A Y from Y = I, with A as `matrices[piece, node]`.

    Every piece is scaled to length 1, so one call of SciPy's adaptive Runge-Kutta solver crosses
    them all. A call for each piece would spend nearly all its time setting up.
    """
    count, _, size, _ = matrices.shape
    by_node = np.moveaxis(matrices, 1, 0).reshape(len(NODES), -1)

    def slope(share: float, y: Floats) -> Floats:
        now = (interpolation(share) @ by_node).reshape(count, size, size)
        return (now @ y.reshape(count, size, size)).ravel()

    start = np.tile(np.eye(size).ravel(), count)
    solved = solve_ivp(
        slope, (0, 1), start, t_eval=NODES, first_step=1, rtol=_TOLERANCE, atol=_TOLERANCE
    )
    if not solved.success:
        raise ArithmeticError(f"The differential equation was not solved: {solved.message}")
    return np.moveaxis(solved.y.reshape(count, size, size, len(NODES)), -1, 1)


def crossings(edges: Floats, values: Floats) -> Floats:
    """The ages inside the pieces at which any of `values[piece, node, series]` crosses zero."""
    positive = values > 0
    piece, node, series = np.nonzero(positive[:, 1:] != positive[:, :-1])
    coefficients = values[piece, :, series] @ _TO_COEFFICIENTS.T
    starts_positive = positive[piece, node, series]
    share, step = NODES[node], np.diff(NODES)[node]
    for _ in range(32):  # bisection, of every crossing at once
        step = step / 2
        ahead = ((share + step)[:, None] ** _POWERS * coefficients).sum(axis=1)
        share = share + step * ((ahead > 0) == starts_positive)
    return edges[piece] + share * np.diff(edges)[piece]


def values_at(edges: Floats, values: Floats, ages: Floats) -> Floats:
    """`values[piece, node, series]` at ages inside the pieces, as `[age, series]`."""
    piece = np.searchsorted(edges, ages, side="right") - 1
    weights = interpolation((ages - edges[piece]) / np.diff(edges)[piece])
    return np.einsum("an,ans->as", weights, values[piece])
