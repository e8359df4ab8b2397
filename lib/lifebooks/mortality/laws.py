"""Gompertz's, Makeham's and Kannisto's laws, fitted to central rates by Poisson likelihood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import expit

from lifebooks.core import Floats
from lifebooks.mortality import poisson
from lifebooks.mortality.experience import Experience

FORMULAS = {
    "gompertz": "b·exp(c·x)",
    "makeham": "a + b·exp(c·x)",
    "kannisto": "b·exp(c·x) / (1 + b·exp(c·x))",
}


@dataclass(frozen=True, eq=False)
class LawFit:
    """The parameters belong to the formula as printed, with x the age itself."""

    law: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    deviance: float
    converged: bool

    def rates(self, ages: ArrayLike) -> Floats:
        a, b, c = self.parameters.get("a", 0.0), self.parameters["b"], self.parameters["c"]
        return _rates(self.law, a, np.log(b) + c * np.asarray(ages, dtype=np.float64))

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

    def solve(*start: float) -> Floats:
        return least_squares(
            lambda point: poisson.deviance_residuals(deaths, exposure * rates(point)),
            start,
            jac="3-point",
            bounds=([-50, -10, 0][: len(start)], [10, 10, np.inf][: len(start)]),
            xtol=1e-13,
            ftol=1e-14,
            gtol=1e-12,
        ).x

    def deviance(point: Floats) -> float:
        return poisson.deviance(deaths, exposure * rates(point))

    point = solve(np.log(level), 0.5)
    if law == "makeham":
        # The likelihood can have a second peak at a steeper slope, so start from both sides.
        others = [solve(*point, 0.01), solve(point[0] - 0.5, 1.2, 0.3)]
        point = min(
            [point, *(o for o in others if deviance(o) < deviance(point) - 1e-8)], key=deviance
        )

    fitted = rates(point)
    a, c = level * point[2] if len(point) == 3 else 0.0, point[1] / 10
    b = np.exp(point[0] - c * centre)
    by_predictor = fitted * (1 - fitted) if law == "kannisto" else fitted - a
    slopes = np.array([by_predictor, by_predictor * ages, np.ones_like(fitted)])[: len(point)]
    scale = np.sqrt(slopes**2 @ (exposure / fitted))
    slopes = slopes / scale[:, None]
    covariance = np.linalg.pinv((slopes * exposure / fitted) @ slopes.T)
    score = slopes @ (deaths / fitted - exposure)
    errors = np.r_[np.sqrt(np.diag(covariance)) / scale, np.nan]
    estimates = {"a": (a, errors[2]), "b": (b, b * errors[0]), "c": (c, errors[1])}
    if law != "makeham":
        del estimates["a"]
    return LawFit(
        law,
        {name: float(value) for name, (value, _) in estimates.items()},
        {name: float(error) for name, (_, error) in estimates.items()},
        deviance(point),
        converged=bool(score @ covariance @ score < 1e-6 * max(1.0, deviance(point) / 100)),
    )
