"""Telling a projection that runs away from one that carries the past on."""

from dataclasses import dataclass

import numpy as np

from lifebooks.mortality.family import Fit
from lifebooks.mortality.forecast import Forecast, forecast

YEARS_JUDGED = 20
OLDEST_JUDGED = 95
# Factors from the trend. Young ages have few deaths and uneven paces, so sound models differ more.
YOUNG_BELOW = 50
DOUBTFUL, RUNAWAY = 1.5, 2.0
DOUBTFUL_IF_YOUNG, RUNAWAY_IF_YOUNG = 2.0, 5.0


@dataclass(frozen=True)
class Stray:
    """A projected rate, as a multiple of the one that the past's trend leads to."""

    ratio: float
    age: int
    year: int

    @property
    def factor(self) -> float:
        return max(self.ratio, 1 / self.ratio)

    @property
    def is_young(self) -> bool:
        return self.age < YOUNG_BELOW

    @property
    def is_doubtful(self) -> bool:
        return self.factor > (DOUBTFUL_IF_YOUNG if self.is_young else DOUBTFUL)

    @property
    def runs_away(self) -> bool:
        return self.factor > (RUNAWAY_IF_YOUNG if self.is_young else RUNAWAY)

    @property
    def rank(self) -> tuple[bool, bool, bool, float]:
        """Higher is worse."""
        return self.runs_away, self.is_doubtful, not self.is_young, self.factor

    def __str__(self) -> str:
        side = "above" if self.ratio > 1 else "below"
        return (
            f"its rate at age {self.age} in {self.year} is a factor of {self.factor:,.1f} {side} "
            "where the past's pace leads"
        )


def stray(ahead: Forecast, lee_carter: Fit) -> Stray:
    """The projection's worst departure from the past's trend, at the ages that closure keeps.

    The trend is Lee-Carter's with a random walk. An age may keep its own pace or take the average
    of all ages, so any rate between those two is on the trend.
    """
    population = lee_carter.population
    own_pace = forecast(lee_carter, ahead.horizon).log_rates()
    deaths = (lee_carter.weights * population.deaths).sum(axis=1)
    common_pace = own_pace[:, :1] + np.average(own_pace - own_pace[:, :1], axis=0, weights=deaths)
    rates = ahead.log_rates()
    on_trend = np.clip(rates, np.minimum(own_pace, common_pace), np.maximum(own_pace, common_pace))
    gap = np.clip(rates - on_trend, -50, 50)
    strays = [
        Stray(float(np.exp(row[column])), int(age), int(ahead.years[column]))
        for age, row, column in zip(population.ages, gap, np.abs(gap).argmax(axis=1), strict=True)
        if age <= max(OLDEST_JUDGED, population.ages[0] + 4)
    ]
    return max(strays, key=lambda each: each.rank)
