import numpy as np
import pytest

from lifebooks.mortality.population import Population


@pytest.fixture
def synthetic():
    """Makes a seeded synthetic population with a period trend and a cohort wave."""

    def make(seed=0, ages=(60, 79), years=(1990, 2014), size=1e5, cohorts=0.05):
        rng = np.random.default_rng(seed)
        x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
        k = np.cumsum(rng.normal(-0.02, 0.02, len(t)))
        wave = cohorts * np.sin((t - x[:, None]) / 4)
        rates = np.exp(-10 + 0.095 * x[:, None] + np.outer(np.linspace(1.5, 0.5, len(x)), k) + wave)
        exposure = rng.uniform(0.5, 1.5, rates.shape) * size
        return Population(x, t, rng.poisson(exposure * rates).astype(float), exposure, "synthetic")

    return make
