"""A population's deaths and central exposures by age and year, and the weight of each cell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError, listed

LEAST_SPAN = 5


@dataclass(frozen=True, eq=False, repr=False)
class Population(Shown):
    """Matrices by age and year. `nominal` counts were made up from rates, to weigh them."""

    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats
    source: str = "unnamed population"
    nominal: bool = False
    sex: str | None = None  # where a table of rates says whose it is

    @classmethod
    def from_rates(
        cls, ages: Ints, years: Ints, rates: Floats, size: float, source: str
    ) -> "Population":
        """`size` lives a year, spread over the ages as the average rates would leave them."""
        known = np.isfinite(rates)
        rates = np.where(known, rates, 0.0)
        average = rates.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        alive = np.exp(average / 2 - np.cumsum(average))
        exposure = known * (size * alive / alive.sum())[:, None]
        return cls(ages, years, rates * exposure, exposure, source, nominal=True)

    @property
    def cohorts(self) -> Ints:
        """Years of birth, taken as year less age."""
        return np.arange(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0] + 1)

    @property
    def cohort_of(self) -> Ints:
        """Each cell's place in `cohorts`."""
        return np.arange(len(self.years)) + np.arange(len(self.ages))[::-1, None]

    @property
    def log_rates(self) -> Floats:
        """NaN where a cell has no deaths or no exposure."""
        seen = (self.deaths > 0) & (self.exposure > 0)
        return np.log(self.deaths / np.where(seen, self.exposure, np.nan))

    def within(
        self, ages: tuple[int, int] | None = None, years: tuple[int, int] | None = None
    ) -> "Population":
        """The cells in these ranges, which the data must cover."""
        cuts = []
        for name, held, wanted in (("ages", self.ages, ages), ("years", self.years, years)):
            first, last = wanted or (held[0], held[-1])
            if first < held[0] or last > held[-1]:
                raise InputError(
                    f"Parameter {name}: {first}-{last} reaches outside {self.source}, "
                    f"which has {name} {held[0]}-{held[-1]}."
                )
            if last - first + 1 < LEAST_SPAN:
                raise InputError(f"A fit needs {LEAST_SPAN} {name} or more, not {first}-{last}.")
            cuts.append(slice(first - held[0], last - held[0] + 1))
        rows, columns = cuts
        return replace(
            self,
            ages=self.ages[rows],
            years=self.years[columns],
            deaths=np.ascontiguousarray(self.deaths[rows, columns]),
            exposure=np.ascontiguousarray(self.exposure[rows, columns]),
        )

    def up_to(self, year: int) -> "Population":
        return self.within(years=(int(self.years[0]), int(year)))

    def year_weights(self, given: Mapping[int, float]) -> Floats:
        """1 for every year but those given."""
        outside = sorted(set(given) - set(self.years.tolist()))
        if outside:
            raise InputError(
                f"The year {listed(outside)} cannot be left out or down-weighted: the years "
                f"fitted are {self.years[0]}-{self.years[-1]}."
            )
        return np.array([given.get(year, 1.0) for year in self.years.tolist()])

    def weights(self, cohort_clip: int = 0, years: Mapping[int, float] | None = None) -> Floats:
        """Zero for empty cells and `cohort_clip` cohorts at each end; else the year's weight."""
        if cohort_clip >= min(len(self.ages), len(self.years)) - 2:
            raise InputError(
                f"Parameter cohort_clip: {cohort_clip} leaves too little of {len(self.ages)} "
                f"ages by {len(self.years)} years."
            )
        kept = (self.cohort_of >= cohort_clip) & (self.cohort_of < len(self.cohorts) - cohort_clip)
        return (kept & (self.exposure > 0)) * self.year_weights(years or {})

    def to_frame(self) -> pd.DataFrame:
        """A row for each cell, as `read_population` takes them."""
        cells = pd.MultiIndex.from_product([self.years, self.ages], names=["year", "age"])
        counts = {"deaths": self.deaths.T.ravel(), "exposure": self.exposure.T.ravel()}
        return pd.DataFrame(counts, cells).reset_index()

    def __repr__(self) -> str:
        return (
            f"Population {self.source}: ages {self.ages[0]}-{self.ages[-1]}, years "
            f"{self.years[0]}-{self.years[-1]}, {self.deaths.sum():,.0f}"
            f"{' nominal' if self.nominal else ''} deaths"
        )
