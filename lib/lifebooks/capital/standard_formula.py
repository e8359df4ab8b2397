"""The life shocks and correlations of Delegated Regulation 2015/35, and their aggregation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Floats


@dataclass(frozen=True)
class Shocks:
    """Sizes, all positive: `longevity` and `recovery` are falls, the rest are rises."""

    mortality: float = 0.15
    longevity: float = 0.20
    disability_first_year: float = 0.35
    disability_later: float = 0.25
    recovery: float = 0.20


RISKS = ("mortality", "longevity", "disability", "expense", "revision", "lapse", "catastrophe")
_CORRELATION = np.array(
    [
        [1, -0.25, 0.25, 0.25, 0, 0, 0.25],
        [-0.25, 1, 0, 0.25, 0.25, 0.25, 0],
        [0.25, 0, 1, 0.5, 0, 0, 0.25],
        [0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25],
        [0, 0.25, 0, 0.5, 1, 0, 0],
        [0, 0.25, 0, 0.5, 0, 1, 0.25],
        [0.25, 0, 0.25, 0.25, 0, 0.25, 1],
    ]
)


def correlation(risks: Sequence[str]) -> Floats:
    """The regulation's matrix for these risks, in this order. Health similar to life shares it."""
    places = [RISKS.index(risk) for risk in risks]
    return _CORRELATION[np.ix_(places, places)]


def aggregate(capital: Mapping[str, ArrayLike], matrix: ArrayLike | None = None) -> Floats:
    """√(sᵀ C s), with C the regulation's unless given. Each capital may be an array."""
    amounts, linked = _amounts(capital, matrix)
    return np.sqrt(np.maximum((amounts * linked).sum(axis=-1), 0))


def contributions(
    capital: Mapping[str, float], matrix: ArrayLike | None = None
) -> dict[str, float]:
    """Each risk's Euler share s (C s) / total. The shares add up to the aggregate."""
    amounts, linked = _amounts(capital, matrix)
    shares = amounts * linked / (float(aggregate(capital, matrix)) or 1.0)
    return dict(zip(capital, shares.tolist(), strict=True))


def _amounts(capital: Mapping[str, ArrayLike], matrix: ArrayLike | None) -> tuple[Floats, Floats]:
    """s and C s. A shock that is a gain needs no capital, so counts as zero."""
    amounts = np.maximum(np.stack(np.broadcast_arrays(*capital.values()), axis=-1), 0.0)
    return amounts, amounts @ (correlation(list(capital)) if matrix is None else np.asarray(matrix))
