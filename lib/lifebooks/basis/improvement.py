"""The ways to state how a table's rates fall from year to year."""

from dataclasses import dataclass

import numpy as np

from lifebooks.capital.longevity_basis import aligned_rates, converging_rates
from lifebooks.core import Floats, Ints, LifeTable


@dataclass(frozen=True)
class Level:
    """One rate at every age, for good."""

    rate: float

    def rates(self, table: LifeTable, table_year: int, valuation_year: int) -> Floats:
        return np.array(self.rate)

    def __str__(self) -> str:
        return f"{self.rate * 100:g}% a year"


@dataclass(frozen=True)
class Converging:
    """`initial` up to the valuation, then in a straight line to `long_term` over `years`."""

    initial: float
    long_term: float
    years: int

    def rates(self, table: LifeTable, table_year: int, valuation_year: int) -> Floats:
        held = max(valuation_year - table_year, 0)
        return converging_rates(table.ages, self.initial, self.long_term, held, self.years)

    def __str__(self) -> str:
        return (
            f"{self.initial * 100:g}% a year, converging to {self.long_term * 100:g}% over the "
            f"{self.years} years after the valuation"
        )


@dataclass(frozen=True, eq=False)
class Tabulated:
    """`values[age, year]`, with one column if there are no `years`."""

    values: Floats
    ages: Ints
    years: Ints | None
    words: str
    sex: str | None = None

    def rates(self, table: LifeTable, table_year: int, valuation_year: int) -> Floats:
        return aligned_rates(table, table_year, self.values, self.ages, self.years)

    def __str__(self) -> str:
        return self.words


Improvement = Level | Converging | Tabulated
