"""Gompertz's, Makeham's and Kannisto's laws, fitted to central rates by Poisson likelihood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from lifebooks.core import Floats, Ints
from lifebooks.mortality import poisson
from lifebooks.mortality.experience import Experience

FORMULAS = {
    "gompertz": "b·exp(c·x)",
    "makeham": "a + b·exp(c·x)",
    "kannisto": "b·exp(c·x) / (1 + b·exp(c·x))",
}


@dataclass(frozen=True, eq=False)
class LawFit:
    """The parameters belong to the formula as printed, with x the age itself.

    `covariance` is that of ln b, c and a, in that order.
    """

    law: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    deviance: float
    converged: bool
    covariance: Floats | None = None

    def rates(self, ages: ArrayLike) -> Floats:
        a, b, c = self.parameters.get("a", 0.0), self.parameters["b"], self.parameters["c"]
        return _rates(self.law, a, np.log(b) + c * np.asarray(ages, dtype=np.float64))

    def log_rate_covariance(self, ages: Ints) -> Floats:
        if self.covariance is None:
            raise ValueError("This law was made without a covariance.")
        rates = self.rates(ages)
        by_level = 1 - rates if self.law == "kannisto" else 1 - self.parameters.get("a", 0) / rates
        slopes = np.column_stack([by_level, by_level * ages, 1 / rates])
        return slopes @ self.covariance @ slopes.T

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"Estimate": self.parameters, "Standard error": self.standard_errors})

    def _repr_html_(self) -> str:
        state = "" if self.converged else ", <b>not converged</b>"
        title = f"{self.law}: m(x) = {FORMULAS[self.law]}, deviance {self.deviance:,.2f}{state}"
        return f"<p>{title}</p>{self.to_frame().to_html(float_format='{:.5g}'.format)}"


def _rates(law: str, constant: float, predictor: Floats) -> Floats:
    return expit(predictor) if law == "kannisto" else constant + np.exp(predictor)


def fit_law(law: str, experience: Experience) -> LawFit:
    """Makeham's constant is kept at or above zero, and has no standard error when it is zero."""
    deaths, exposure, ages = experience.deaths, experience.central, experience.ages
    centre = np.average(ages, weights=deaths)
    level = deaths.sum() / exposure.sum()

    def rates(point: Floats) -> Floats:
        constant = level * point[2] if len(point) == 3 else 0.0
        return _rates(law, constant, point[0] + point[1] * (ages - centre) / 10)

    def solve(*start: float) -> tuple[float, Floats, Floats, bool]:
        lowest = [-np.inf, -np.inf, 0][: len(start)]
        point, covariance, converged = poisson.maximise(deaths, exposure, rates, start, lowest)
        return poisson.deviance(deaths, exposure * rates(point)), point, covariance, converged

    best = solve(np.log(level), 0.5)
    if law == "makeham":
        # The likelihood can have a second peak at a steeper slope, so start from both sides.
        for other in (solve(*best[1], 0.01), solve(best[1][0] - 0.5, 1.2, 0.3)):
            best = other if other[0] < best[0] - 1e-8 else best
    deviance, point, covariance, converged = best

    # Back from the centred and scaled parameters, with errors by the delta method.
    c = point[1] / 10
    b = np.exp(point[0] - c * centre)
    slopes = np.array([[1, -centre / 10, 0], [0, 0.1, 0], [0, 0, level]])[:, : len(point)]
    covariance = slopes @ covariance @ slopes.T
    errors = np.sqrt(np.diag(covariance)) * [b, 1, 1]
    estimates = {"b": (b, errors[0]), "c": (c, errors[1])}
    if law == "makeham":
        estimates = {
            "a": (level * point[2], errors[2]) if len(point) == 3 else (0, np.nan)
        } | estimates
    return LawFit(
        law,
        {name: float(value) for name, (value, _) in estimates.items()},
        {name: float(error) for name, (_, error) in estimates.items()},
        deviance,
        converged,
        covariance,
    )
