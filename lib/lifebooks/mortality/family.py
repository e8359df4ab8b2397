"""The Lee-Carter family: one declaration, its presets, and what a fit returns.

ln m(x, t) = a(x) + Σᵢ bᵢ(x) kᵢ(t) + b₀(x) γ(t - x)
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import Literal

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints
from lifebooks.mortality import poisson
from lifebooks.mortality.population import Population

AgeShape = Callable[[Floats], Floats]
FREE = None
Order = tuple[int, int, int]
YOUNGEST_WITHOUT_LEVEL = 40


def level(ages: Floats) -> Floats:
    return np.ones_like(ages)


def slope(ages: Floats) -> Floats:
    return ages - ages.mean()


def curvature(ages: Floats) -> Floats:
    return slope(ages) ** 2 - ages.var()


@dataclass(frozen=True)
class Model:
    """Each period term, and the cohort term if any, is named by its age factor: a shape, or FREE.

    The constraints follow from the terms. With a(x), every k(t) sums to zero. A free age factor
    sums to one. γ has no polynomial in year of birth up to `cohort_degree`, normally the
    highest that the other terms can absorb; a higher one restricts the fit. `least_squares` is Lee
    and Carter's SVD in place of the likelihood, with k(t) left on the `rates` or matched to the
    `deaths`.
    """

    title: str
    formula: str
    period: tuple[AgeShape | None, ...]
    static_age: bool = True
    cohort: tuple[AgeShape | None] | tuple[()] = ()
    cohort_degree: int = 0
    cohort_order: Order = (1, 1, 0)
    least_squares: Literal["rates", "deaths"] | None = None

    @property
    def shapes(self) -> tuple[AgeShape | None, ...]:
        return (*self.period, *self.cohort)

    def suits(self, ages: Ints) -> bool:
        """With no a(x), log rates are a line or a parabola in age, which youth does not follow."""
        return self.static_age or bool(ages[0] >= YOUNGEST_WITHOUT_LEVEL)


_LEE_CARTER = Model("Lee-Carter", "a(x) + b(x) k(t)", (FREE,))
_CBD = Model("Cairns-Blake-Dowd", "k₁(t) + (x − x̄) k₂(t)", (level, slope), static_age=False)
MODELS = {
    "lc_svd": replace(_LEE_CARTER, title="Lee-Carter by SVD", least_squares="deaths"),
    "lc": _LEE_CARTER,
    "rh": Model("Renshaw-Haberman", "a(x) + b(x) k(t) + γ(t − x)", (FREE,), cohort=(level,)),
    "rh_full": Model(
        "Renshaw-Haberman, full", "a(x) + b(x) k(t) + b₀(x) γ(t − x)", (FREE,), cohort=(FREE,)
    ),
    "apc": Model(
        "Age-period-cohort", "a(x) + k(t) + γ(t − x)", (level,), cohort=(level,), cohort_degree=1
    ),
    "cbd": _CBD,
    "m6": replace(
        _CBD, title="M6", formula=f"{_CBD.formula} + γ(t − x)", cohort=(level,), cohort_degree=1
    ),
    "m7": Model(
        "M7",
        f"{_CBD.formula} + ((x − x̄)² − σ²) k₃(t) + γ(t − x)",
        (level, slope, curvature),
        static_age=False,
        cohort=(level,),
        cohort_degree=2,
        cohort_order=(1, 0, 0),
    ),
    "plat": Model(
        "Plat",
        f"a(x) + {_CBD.formula} + γ(t − x)",
        (level, slope),
        cohort=(level,),
        cohort_degree=2,
        cohort_order=(1, 0, 0),
    ),
}


@dataclass(frozen=True)
class Terms:
    """`factors` has a row for each period term, then one for the cohort term if there is one."""

    a: Floats
    factors: Floats
    k: Floats
    gamma: Floats | None = None

    def log_rates(self, cohort_of: Ints) -> Floats:
        rates = self.a[:, None] + self.factors[: len(self.k)].T @ self.k
        if self.gamma is not None:
            rates += self.factors[-1][:, None] * self.gamma[cohort_of]
        return rates


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """k and γ are NaN for years and cohorts that had no weight.

    On a `ridge` the likelihood has no usable peak, so `converged` is false and the terms are those
    of the best fit whose γ has no linear trend.
    """

    model: Model
    population: Population
    weights: Floats
    terms: Terms
    parameters: int
    converged: bool
    ridge: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    def log_rates(self) -> Floats:
        return self.terms.log_rates(self.population.cohort_of)

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Floats]:
        used = (self.weights > 0) & np.isfinite(self.log_rates)
        expected = self.population.exposure[used] * np.exp(self.log_rates[used])
        return self.population.deaths[used], expected, self.weights[used]

    @property
    def deviance(self) -> float:
        return poisson.deviance(*self._cells)

    @property
    def log_likelihood(self) -> float:
        return poisson.log_likelihood(*self._cells)

    @property
    def bic(self) -> float:
        return self.parameters * np.log(np.count_nonzero(self.weights)) - 2 * self.log_likelihood

    @property
    def dispersion(self) -> float:
        """Deviance for each degree of freedom: near 1 if deaths vary only by chance."""
        return self.deviance / max(int(np.count_nonzero(self.weights)) - self.parameters, 1)

    def residuals(self) -> Floats:
        """Deviance residuals by age and year, NaN where a cell had no weight."""
        expected = self.population.exposure * np.exp(np.minimum(self.log_rates, 50))
        residuals = poisson.deviance_residuals(self.population.deaths, expected)
        return np.where(self.weights > 0, residuals, np.nan)

    def summary(self) -> dict[str, float | int | bool]:
        names = ("deviance", "log_likelihood", "parameters", "bic", "converged", "ridge")
        return {name: getattr(self, name) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """Every estimate, by its term and the age, year or year of birth that it is `at`."""
        data, terms = self.population, self.terms
        series = {"a": pd.Series(terms.a, data.ages)}
        for number, (b, k) in enumerate(zip(terms.factors, terms.k, strict=False), 1):
            series[f"b{number}"] = pd.Series(b, data.ages)
            series[f"k{number}"] = pd.Series(k, data.years)
        if terms.gamma is not None:
            series["b0"] = pd.Series(terms.factors[-1], data.ages)
            series["gamma"] = pd.Series(terms.gamma, data.cohorts)
        return pd.concat(series, names=["term", "at"]).reset_index(name="value")

    def __repr__(self) -> str:
        state = "" if self.converged else ", not converged"
        return (
            f"{self.model.title}: ln m = {self.model.formula}, deviance {self.deviance:,.2f}{state}"
        )

    def _repr_html_(self) -> str:
        lines = (repr(self), repr(self.population), *self.notes)
        table = pd.DataFrame([self.summary()]).to_html(index=False, float_format="{:,.2f}".format)
        return "".join(f"<p>{escape(line)}</p>" for line in lines) + table
