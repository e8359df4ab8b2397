"""The years that the adaptive model takes as passing shocks unless it is told otherwise."""

from lifebooks.mortality.population import Population
from lifebooks.mortality.shock_years import PANDEMIC


def passing_shocks(data: Population) -> list[int]:
    """Those of 2020-2022 that the data have. Kept in, they would be taken for a new trend."""
    return [year for year in PANDEMIC if year in data.years]
