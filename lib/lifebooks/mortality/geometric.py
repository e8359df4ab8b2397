"""Geometric improvement for Portugal: Maeder (2008), as given in Herculano (2013), Table 10."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Floats, LifeTable

IMPROVING_FROM = 20


@dataclass(frozen=True)
class _Pieces:
    """(p₁x + p₂) / (p₃x + 1) up to one age and from another, and a polynomial between."""

    young: tuple[float, float, float]
    until: int
    polynomial: tuple[float, ...]
    old_from: int
    old: tuple[float, float, float]

    def __call__(self, ages: ArrayLike) -> Floats:
        x = np.asarray(ages, dtype=np.float64)
        young, old = ((p[0] * x + p[1]) / (p[2] * x + 1) for p in (self.young, self.old))
        middle = np.polynomial.polynomial.polyval(x, self.polynomial)
        return np.select([x <= self.until, x < self.old_from], [young, middle], old)


# fmt: off
_THETA = {
    "male": _Pieces((-0.02331, 1, -0.022287), 33, (1.6833, -0.032933, 0.0002533),
                    96, (-0.013891, 1.152092, -0.012624)),
    "female": _Pieces((-0.019424, 1, -0.018414), 39, (1.80667, -0.034667, 0.0002667),
                      90, (-0.015301, 1.148093, -0.014116)),
}
_PHI = {
    "male": _Pieces((-0.007225, 1.2716635, 0.0063581), 64, (3.98, -0.098, 0.0007),
                    76, (0.0038225, 0.1376391, -0.0033638)),
    "female": _Pieces((-0.0102713, 1.154166, -0.002563), 59, (3.4992727, -0.0859091, 0.0006364),
                      77, (0.0399411, -1.3533832, 0.0211141)),
}
# The paper prints the female x⁴ coefficient as positive, which breaks the curve at both joins.
_LAMBDA = {
    "male": _Pieces((0.0003485, -0.0069693, -0.0106774), 61,
                    (9.534, -0.64262, 0.015869, -1.702e-4, 6.7095e-7),
                    75, (0.0001764, -0.0211633, -0.0172102)),
    "female": _Pieces((0.0003732, -0.0074641, -0.0086575), 55,
                      (-0.19203, 0.01663, -5.273e-4, 7.5237e-6, -3.8725e-8),
                      77, (0.0043291, -0.5411365, -0.0887132)),
}
# fmt: on


def selection(ages: ArrayLike, sex: str, loading: float = 0.0) -> Floats:
    """θ, annuitants' mortality over the population's. Loaded: Ψ = 1 - (1 - θ)(1 + δ)."""
    return 1 - (1 - _THETA[sex](ages)) * (1 + loading)


def improvement_share(ages: ArrayLike, sex: str, loading: float = 0.0) -> Floats:
    """φ, annuitants' improvement over the population's. Loaded: ξ = 1 - (1 - φ)(1 - ε)."""
    return 1 - (1 - _PHI[sex](ages)) * (1 - loading)


def population_improvement(ages: ArrayLike, sex: str) -> Floats:
    """λ, the yearly fall in ln q: zero up to age 20, and where the formula turns negative."""
    return np.maximum(_LAMBDA[sex](ages), 0) * (np.asarray(ages) > IMPROVING_FROM)


def improve(table: LifeTable, sex: str, base_year: int, loading: float = 0.0) -> LifeTable:
    """An annuitants' table projected as q(x, t) = q(x) exp(-λ φ (t - base_year))."""
    force = population_improvement(table.ages, sex) * improvement_share(table.ages, sex, loading)
    return table.improved(-np.expm1(-force), base_year)
