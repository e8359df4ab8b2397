"""Whittaker-Henderson graduation of log rates, by penalised Poisson likelihood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from lifebooks.core import Floats, Ints
from lifebooks.core.risk_measures import Z_95
from lifebooks.core.shown import Shown
from lifebooks.mortality import poisson
from lifebooks.mortality.experience import Experience

LOG10_SMOOTHING = (-1.0, 9.0)


@dataclass(frozen=True, eq=False, repr=False)
class Graduation(Shown):
    """Log central rates at every age from the first to the last, gaps included."""

    ages: Ints
    log_rates: Floats
    standard_errors: Floats
    smoothing: float
    degrees_of_freedom: float
    deviance: float
    log_evidence: float
    converged: bool
    covariance: Floats | None = None

    def rates(self, ages: ArrayLike) -> Floats:
        return np.exp(self.log_rates[np.asarray(ages) - self.ages[0]])

    def log_rate_covariance(self, ages: Ints) -> Floats:
        if self.covariance is None:
            raise ValueError("This graduation was made without a covariance.")
        return self.covariance[np.ix_(ages - self.ages[0], ages - self.ages[0])]

    def band(self) -> tuple[Floats, Floats]:
        """The pointwise 95% band."""
        margin = Z_95 * self.standard_errors
        return np.exp(self.log_rates - margin), np.exp(self.log_rates + margin)

    def to_frame(self) -> pd.DataFrame:
        """Central rates by age, with the 95% band."""
        low, high = self.band()
        columns = {"rate": np.exp(self.log_rates), "low": low, "high": high}
        return pd.DataFrame(columns, index=pd.Index(self.ages, name="age"))

    def __repr__(self) -> str:
        return (
            f"Whittaker-Henderson, ages {self.ages[0]}-{self.ages[-1]}: smoothing "
            f"{self.smoothing:,.4g}, {self.degrees_of_freedom:.1f} degrees of freedom, "
            f"deviance {self.deviance:,.2f}{'' if self.converged else ', not converged'}"
        )


def graduate(experience: Experience, smoothing: float | None = None, order: int = 2) -> Graduation:
    """Minimise deviance + smoothing × Σ (Δᵒʳᵈᵉʳ ln m)².

    With no smoothing given, it maximises Laplace's approximation to the marginal likelihood.
    """
    if smoothing is None:

        def cost(power: float) -> float:
            return -graduate(experience, 10**power, order).log_evidence

        nearest = min(np.arange(LOG10_SMOOTHING[0] + 1, LOG10_SMOOTHING[1]), key=cost)
        smoothing = 10 ** minimize_scalar(cost, bounds=(nearest - 1, nearest + 1)).x

    ages = np.arange(experience.ages[0], experience.ages[-1] + 1)
    deaths, exposure = np.zeros((2, len(ages)))
    deaths[experience.ages - ages[0]] = experience.deaths
    exposure[experience.ages - ages[0]] = experience.central
    differences = np.diff(np.eye(len(ages)), order, axis=0)
    penalty = smoothing * differences.T @ differences

    def objective(log_rates: Floats) -> float:
        roughness = smoothing * np.sum(np.diff(log_rates, order) ** 2)
        return poisson.deviance(deaths, exposure * np.exp(log_rates)) + float(roughness)

    crude = np.log((experience.deaths + 0.5) / (experience.central + 0.5))
    log_rates = np.interp(ages, experience.ages, crude)
    for _ in range(100):
        expected = exposure * np.exp(log_rates)
        information = np.diag(expected) + penalty
        score = deaths - expected - smoothing * differences.T @ np.diff(log_rates, order)
        step = np.linalg.solve(information, score)
        converged = bool(score @ step < 1e-9)
        if converged:
            break
        current = objective(log_rates)
        with np.errstate(over="ignore", invalid="ignore"):
            while not objective(log_rates + step) <= current + 1e-6:
                step /= 2
        log_rates = log_rates + step

    covariance = np.asarray(np.linalg.inv(information), np.float64)
    variances = np.diag(covariance)
    complexity = np.linalg.slogdet(information)[1] - len(differences) * np.log(smoothing)
    return Graduation(
        ages,
        log_rates,
        np.sqrt(variances),
        float(smoothing),
        float(variances @ expected),
        poisson.deviance(deaths, expected),
        -(objective(log_rates) + complexity) / 2,
        converged,
        covariance,
    )
