"""One sex's mortality: a table as published, closed, improved and scaled."""

from dataclasses import dataclass

from lifebooks.basis.closure import LAST_AGE, carried_on, stopping_age
from lifebooks.basis.improvement import Improvement
from lifebooks.core import LifeTable


@dataclass(frozen=True, eq=False)
class Mortality:
    """`table_year` is the year that `published` describes. None takes it as the valuation's.

    `picked_year` is the year that was taken from a file of many, and `is_static_by_choice` says
    that the user set the improvement to 0.
    """

    published: LifeTable
    scale: float = 1.0
    improvement: Improvement | None = None
    table_year: int | None = None
    closure: str = "none"
    is_default: bool = False
    picked_year: int | None = None
    is_static_by_choice: bool = False

    def unscaled(self, valuation_year: int | None) -> LifeTable:
        table = carried_on(self.published, self.closure)
        if self.improvement is None:
            return table
        now = valuation_year or 0  # with no year anywhere, only the time from now matters
        since = self.table_year or now
        return table.improved(self.improvement.rates(table, since, now), since)

    @property
    def stops_early(self) -> bool:
        return stopping_age(self.published) < LAST_AGE

    def table_in_words(self) -> str:
        table = self.published
        words = f"{table.source}, ages {table.first_age}-{table.last_age}"
        if table.dynamic:
            words += f", years {table.years[0]}-{table.years[-1]}"
        return f"{words} (the default)" if self.is_default else words

    def improvement_in_words(self) -> str:
        if self.improvement is not None:
            return f"From {self.table_year or 'the valuation'}: {self.improvement}"
        if self.published.ongoing is not None:
            return "As in the table"
        if self.published.dynamic:
            return f"As in the table, and none after {self.published.years[-1]}"
        return "None"

    def closure_in_words(self) -> str:
        stop = stopping_age(self.published)
        if self.closure == "none" or not self.stops_early:
            return f"Nobody outlives age {stop}"
        return f"Carried on from age {stop} to {LAST_AGE} by the {self.closure} rule"
