"""A projection as workbook 08 gives it: a central path of rates, and the doubt around it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.core.shown import Shown
from lifebooks.improving.adaptive import Adaptive
from lifebooks.mortality.closure import RISING_FROM
from lifebooks.mortality.forecast import Closure


@dataclass(frozen=True, eq=False)
class Outlook(Shown):
    """ln m by age, in the `past` years of the data and in the `future` ones.

    Whatever gave those, the doubt around them is that of the `adaptive` model, whose bands have
    been tested on other countries, and is wider as far as they depart from that model's.
    """

    title: str
    past: Floats
    future: Floats
    adaptive: Adaptive
    closure: Closure

    @classmethod
    def of(cls, adaptive: Adaptive, horizon: int, closure: Closure) -> "Outlook":
        return cls("Adaptive", adaptive.smoothed, adaptive.log_rates(horizon), adaptive, closure)

    @property
    def ages(self) -> Ints:
        return self.adaptive.population.ages

    @property
    def years(self) -> Ints:
        return self.adaptive.population.years[-1] + 1 + np.arange(self.future.shape[1])

    def table(self) -> LifeTable:
        source = f"{self.title} projection of {self.adaptive.population.source}"
        return LifeTable(self._closed(self.future), int(self.ages[0]), int(self.years[0]), source)

    def fitted_table(self) -> LifeTable:
        """Each past year as it was, shocks included, to set a portfolio's experience against."""
        return self._past_table(self.adaptive.experienced, "fitted rates")

    def underlying_table(self) -> LifeTable:
        """The past without what only passed, which the rates of improvement carry on."""
        return self._past_table(self.past, "underlying rates")

    def departure(self) -> Floats:
        """From the adaptive model's ln m. It counts as one more error of this projection."""
        return self.future - self.adaptive.log_rates(len(self.years))

    def log_variance(self) -> Floats:
        return self.adaptive.log_variance(len(self.years)) + self.departure() ** 2

    def band(self, level: float) -> tuple[LifeTable, LifeTable]:
        """Tables of the lower and upper quantiles at each age and year."""
        central = self.table()
        margin = ndtri((1 + level) / 2) * np.sqrt(self.log_variance())
        lower = np.minimum(self._strayed(self.future, -margin), central.q)
        upper = np.maximum(self._strayed(self.future, margin), central.q)
        return replace(central, q=lower), replace(central, q=upper)

    def paths(self, count: int, seed: int) -> Iterator[Floats]:
        """Each future year's closed q, by age and scenario. Only one year is held at a time."""
        rng = np.random.default_rng(seed)
        wrong, strays = rng.standard_normal(count), self.adaptive.strays(count, rng)
        for central, gap, stray in zip(self.future.T, self.departure().T, strays, strict=False):
            yield self._strayed(central[:, None], stray + np.outer(gap, wrong))

    def cohort(self, age: int, count: int, seed: int) -> Floats:
        """The q met by a life of `age` in the first future year, by scenario and year of life."""
        met, paths, q = [], self.paths(count, seed), np.empty(0)
        for row in range(age - self.ages[0], self.closure.last_age + 1 - self.ages[0]):
            q = next(paths, q)  # beyond the horizon the last year's rates hold
            met.append(q[row].copy())
        return np.column_stack(met)

    def improvement(self) -> pd.DataFrame:
        """The fall in q that leads into each year, past and future, by age."""
        q = self._closed(np.hstack([self.past, self.future]))
        ages = pd.RangeIndex(self.ages[0], self.closure.last_age + 1, name="age")
        years = pd.RangeIndex(self.adaptive.population.years[1], self.years[-1] + 1, name="year")
        return pd.DataFrame(1 - q[:, 1:] / q[:, :-1], ages, years)

    def improvement_from(self, age: int) -> pd.Series:
        """In each future year, its mean over that age and the next twenty."""
        oldest = min(age + 20, max(self.closure.last_age - 1, age))
        return self.improvement().loc[age:oldest, self.years[0] :].mean()

    def to_frame(self) -> pd.DataFrame:
        """The closed table."""
        return self.table().to_frame()

    def _past_table(self, log_rates: Floats, name: str) -> LifeTable:
        first_year = int(self.adaptive.population.years[0])
        return LifeTable(self._closed(log_rates), int(self.ages[0]), first_year, name)

    def _strayed(self, log_rates: Floats, stray: Floats) -> Floats:
        """Closed q. The oldest ages stray with the last kept, as a slope would magnify noise."""
        kept = self.closure.join - self.ages[0] + 1
        closed = np.log(-np.log1p(-self._closed(log_rates)[:-1]))
        every = np.vstack([log_rates[:kept], closed[kept:]])
        moved = every + stray[np.minimum(np.arange(len(every)), kept - 1)]
        rising = max(min(RISING_FROM, self.closure.join) - self.ages[0], 0)
        moved[rising:] = np.maximum.accumulate(moved[rising:])
        return np.vstack([self.closure.unclosed(moved), np.ones(moved.shape[1])])

    def _closed(self, log_rates: Floats) -> Floats:
        return self.closure(log_rates, int(self.ages[0]))
