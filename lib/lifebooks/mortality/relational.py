"""A portfolio's mortality as a function of a reference population's.

Cox: m = θ m_ref.  Workgroup PLT: q = f q_ref.  Brass: ln m = θ₁ + θ₂ ln m_ref.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.errors import InputError, listed
from lifebooks.mortality import poisson
from lifebooks.mortality.closure import RISING_FROM
from lifebooks.mortality.experience import Experience

Method = Literal["poisson", "ols"]
TITLES = {
    "cox": "Cox",
    "plt": "Flat PLT",
    "plt_by_age": "PLT by age",
    "brass": "Brass",
}
# The Workgroup's factors are level below the first age, and run in a line to 1 over the last two.
PLT_LEVEL_BELOW, PLT_FADES_FROM, PLT_ONE_AT = 29.5, 94.5, 104.5
KNOT_SPACING = 16
DEATHS_PER_KNOT = 20
_NEARLY_ONE = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Relation:
    """`knots` are the ages of PLT's factors by age. `credibility` is the weight on the relation."""

    model: str
    estimates: dict[str, float]
    standard_errors: dict[str, float]
    first_age: int
    knots: tuple[float, ...] = ()
    r_squared: float = np.nan
    converged: bool = True
    credibility: float = 1.0

    def q(self, ages: Ints, reference: Floats) -> Floats:
        """The portfolio's q from the reference's, with ages on the first axis."""
        point = np.array(list(self.estimates.values()))
        own = _relate(self.model, point, self.knots, ages, reference)
        return self.credibility * own + (1 - self.credibility) * reference

    def rates(self, ages: Ints, reference: LifeTable) -> Floats:
        return poisson.to_central_rate(np.minimum(self.q(ages, reference.at(ages)), _NEARLY_ONE))

    def apply(self, table: LifeTable) -> LifeTable:
        """The population's rates below the first age fitted, and the relation from there up.

        From age 90 a rate is raised if the relation would make it fall with age.
        """
        q = np.array(table.q)
        related = table.ages >= self.first_age
        q[related] = np.where(q[related] == 1, 1, self.q(table.ages[related], q[related]))
        old = table.ages >= max(RISING_FROM, self.first_age)
        rising = np.diff(table.q[old], axis=0).min(initial=0) >= 0
        q[old] = np.maximum.accumulate(q[old]) if rising else q[old]
        return replace(table, q=q, source=f"{TITLES[self.model]} on {table.source}")

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"Estimate": self.estimates, "Standard error": self.standard_errors})

    def _repr_html_(self) -> str:
        return f"<p>{TITLES[self.model]}</p>{self.to_frame().to_html(float_format='{:.5f}'.format)}"


def _hats(knots: tuple[float, ...], ages: Ints) -> tuple[Floats, Floats]:
    """Each knot's share in the factor at each age, and the share that has faded to 1."""
    middle = ages + 0.5
    fading = np.interp(middle, [PLT_FADES_FROM, PLT_ONE_AT], [0, 1])
    shares = np.column_stack([np.interp(middle, knots, unit) for unit in np.eye(len(knots))])
    return shares * (1 - fading[:, None]), fading


def _relate(model: str, point: Floats, knots: tuple[float, ...], ages: Ints, q: Floats) -> Floats:
    rates = poisson.to_central_rate(np.minimum(q, _NEARLY_ONE))
    if model == "cox":
        return poisson.to_probability(point[0] * rates)
    if model == "brass":
        return poisson.to_probability(np.exp(point[0]) * np.maximum(rates, 1e-300) ** point[1])
    if model == "plt":
        return np.minimum(point[0] * q, 1)
    shares, fading = _hats(knots, ages)
    return np.clip(((shares @ point + fading) * q.T).T, 0, 1)


def _knots(experience: Experience) -> tuple[float, ...]:
    """Evenly spaced, about 16 years apart, and fewer until each rests on 20 deaths."""
    first, last = np.clip(experience.ages[[0, -1]] + 0.5, PLT_LEVEL_BELOW, PLT_FADES_FROM)
    for count in range(round((last - first) / KNOT_SPACING) + 1, 1, -1):
        knots = tuple(np.linspace(first, last, count).tolist())
        if (experience.deaths @ _hats(knots, experience.ages)[0]).min() >= DEATHS_PER_KNOT:
            return knots
    return ((first + last) / 2,)


def fit_relation(
    model: str, experience: Experience, reference: LifeTable, method: Method = "poisson"
) -> Relation:
    """By Poisson likelihood on central exposure, or by the least squares of Nkwenti (2015)."""
    ages = experience.ages
    q = reference.at(reference.require_ages(ages))
    if ((q == 0) | (q == 1)).any():
        raise InputError(
            f"The reference {reference.source} has a rate of 0 or 1 at age "
            f"{listed(ages[(q == 0) | (q == 1)])}. Narrow the parameter ages."
        )
    knots = _knots(experience) if model == "plt_by_age" else ()
    names = {"cox": ["theta"], "plt": ["factor"], "brass": ["intercept", "slope"]}
    labels = names.get(model, [f"factor_at_{knot:.1f}" for knot in knots])
    if method == "ols":
        point, covariance, r_squared = _least_squares(model, experience, q, knots)
        converged = True
    else:

        def rates(point: Floats) -> Floats:
            related = _relate(model, point, knots, ages, q)
            return poisson.to_central_rate(np.clip(related, 1e-300, _NEARLY_ONE))

        ratio = experience.deaths.sum() / (experience.central @ poisson.to_central_rate(q))
        level = ratio if model == "cox" else min(ratio, 0.9 / q.max())
        start = np.array([np.log(ratio), 1.0] if model == "brass" else [level] * len(labels))
        point, covariance, converged = poisson.maximise(
            experience.deaths, experience.central, rates, start
        )
        r_squared = np.nan
    estimates = dict(zip(labels, point.tolist(), strict=True))
    errors = dict(zip(labels, np.sqrt(np.diag(covariance)).tolist(), strict=True))
    return Relation(model, estimates, errors, int(ages[0]), knots, r_squared, converged)


def _least_squares(
    model: str, experience: Experience, q: Floats, knots: tuple[float, ...]
) -> tuple[Floats, Floats, float]:
    """Through the origin but for Brass, which drops the ages with under half a death."""
    crude = experience.crude_q
    usable = np.full(len(q), True) if model.startswith("plt") else crude < 1
    usable &= (experience.deaths >= 0.5) | (model != "brass")
    if usable.sum() < 3:
        raise InputError(f"{experience.source} has too few ages with deaths for least squares.")
    crude, q = crude[usable], q[usable]
    rates, reference = (
        poisson.to_central_rate(np.minimum(each, _NEARLY_ONE)) for each in (crude, q)
    )
    if model == "brass":
        design, target = np.column_stack([np.ones(len(q)), np.log(reference)]), np.log(rates)
    elif model == "plt_by_age":
        shares, fading = _hats(knots, experience.ages)
        design, target = shares * q[:, None], crude - fading * q
    else:
        design, target = (reference[:, None], rates) if model == "cox" else (q[:, None], crude)
    point = np.linalg.lstsq(design, target)[0]
    unexplained = np.sum((target - design @ point) ** 2)
    total = np.sum((target - target.mean() * (model == "brass")) ** 2)
    covariance = np.linalg.pinv(design.T @ design) * unexplained / (len(target) - len(point))
    return point, covariance, float(1 - unexplained / total)


def buhlmann_credibility(expected_deaths: float, spread: float) -> float:
    """Bühlmann's Z = E / (E + 1/s²), where portfolios' true ratios spread by s around the prior."""
    return expected_deaths * spread**2 / (expected_deaths * spread**2 + 1)
