"""What happens to everyone's mortality in a scenario: a trend, breakthroughs and a revision."""

from dataclasses import dataclass

import numpy as np

from lifebooks.capital.annuitants import SEXES
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.trend_models import LeeCarterPaths, Waves
from lifebooks.capital.trends.adaptive_paths import AdaptivePaths
from lifebooks.core import Floats, Ints

BLOCK = 250  # part of the definition of the random numbers: another size gives other digits

# Round figures of the size seen in western Europe. The paper does not print its own.
CANCER_AGES = (40, 60, 70, 80, 90, 100)
CANCER_SHARES = ((0.20, 0.40, 0.38, 0.27, 0.16, 0.08), (0.40, 0.50, 0.41, 0.23, 0.11, 0.05))


@dataclass(frozen=True, eq=False)
class Breakthroughs:
    """Each year, with `probability`, deaths from one cause fall for good by `reduction`.

    `shares` are that cause's part of all deaths at `ages`, for men and then women. They are
    interpolated between the ages, and level beyond them.
    """

    probability: float = 0.02
    reduction: float = 0.10
    ages: tuple[Ints, Ints] = (np.array(CANCER_AGES), np.array(CANCER_AGES))
    shares: tuple[Floats, Floats] = (np.array(CANCER_SHARES[0]), np.array(CANCER_SHARES[1]))

    def share(self, female: int, age: Ints) -> Floats:
        return np.interp(age, self.ages[female], self.shares[female])


@dataclass(frozen=True, eq=False)
class Scenarios:
    """With nothing given, mortality is the best estimate and only the deaths are random.

    `size` multiplies the trend's volatility. A `credibility` makes it the one-year view: the first
    year's surprise stays in the level of mortality, and that share of it recurs in every later one.
    The adaptive model revises its own forecast instead, whatever that share.
    """

    trend: Waves | LeeCarterPaths | AdaptivePaths | None = None
    size: float = 1.0
    breakthroughs: Breakthroughs | None = None
    credibility: float | None = None

    @property
    def edges(self) -> Ints:
        return np.array([0, 1]) if self.trend is None else self.trend.edges

    def band(self, female: Ints | int, age: Ints | int) -> Ints:
        """The column of the scale for each life. Ages outside the bands take the nearest."""
        return female * (len(self.edges) - 1) + np.searchsorted(self.edges[1:-1], age, "right")

    def expected_factors(self, liabilities: Liabilities) -> Floats:
        """The best estimate's yearly factor on q, by year and band. The first is the second's."""
        columns = []
        for table in liabilities.tables:
            start = liabilities.year or table.first_year or 0
            years = start + np.arange(liabilities.years + 1)
            for first, end in zip(self.edges[:-1], self.edges[1:], strict=True):
                ages = np.maximum(np.arange(first, end), table.first_age)
                q = np.broadcast_to(table.at(ages[:, None], years), (len(ages), len(years))).sum(0)
                change = np.divide(q[1:], q[:-1], out=np.ones(len(q) - 1), where=q[1:] * q[:-1] > 0)
                columns.append(np.r_[change[0], change[:-1]])
        return np.column_stack(columns)

    def paths(self, liabilities: Liabilities, sex: str, age: int, seed: int) -> Floats:
        """The first block's scale on q at one age, by scenario and year."""
        scale, _ = self.draw(self.expected_factors(liabilities), seed, 0)
        return scale[:, :, self.band(SEXES.index(sex), age)]

    def draw(self, expected: Floats, seed: int, block: int) -> tuple[Floats, Floats]:
        """A block's scale on q by scenario, year and band, and what is left of the cause by year.

        The trend and the breakthroughs have streams of their own, drawn year by year. So every
        view of a scenario, with or without breakthroughs and for one year or all, shares its luck.
        """
        drawn = expected if self.credibility is None else expected[:1]
        scale: Floats = np.ones((BLOCK, *drawn.shape))
        cause_left: Floats = np.ones((BLOCK, len(drawn)))
        rng = np.random.default_rng([seed, 0, block])
        if self.credibility is not None and isinstance(self.trend, AdaptivePaths):
            scale = self.trend.revise(rng, BLOCK, expected, self.size)
        else:
            if self.trend is not None:
                scale = self.trend.draw(rng, BLOCK, drawn, self.size)
            if self.credibility is not None:
                revision = np.log1p(self.credibility * (scale - 1))
                scale = scale * np.exp(revision * np.arange(len(expected))[:, None])
        if self.breakthroughs is not None:
            luck = np.random.default_rng([seed, 1, block]).random((len(drawn), BLOCK)).T
            events = np.cumsum(luck < self.breakthroughs.probability, axis=1)
            cause_left = np.power(1 - self.breakthroughs.reduction, events, dtype=np.float64)
        if self.credibility is not None:
            cause_left = cause_left.repeat(len(expected), axis=1)
        return np.ascontiguousarray(scale), np.ascontiguousarray(cause_left)
