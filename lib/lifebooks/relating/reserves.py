"""Pensions spread over the ages like a portfolio's exposure, and the basis that values them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lifebooks.basis.closure import LAST_AGE, carried_on
from lifebooks.basis.valuation import Valuation
from lifebooks.compensation.reserves import pension_factor
from lifebooks.core import Curve, LifeTable
from lifebooks.errors import InputError
from lifebooks.kinds import MAX_AGE
from lifebooks.mortality.experience import Experience
from lifebooks.relating.coverage import SLIGHT_SHARE, Covered, covering
from lifebooks.relating.standard import Standard

AGES_OF = {
    "victim": (18, MAX_AGE),
    "spouse": (25, MAX_AGE),
    "parent": (45, MAX_AGE),
    "orphan": (0, 24),
}


@dataclass(frozen=True, eq=False)
class Reserving:
    """The tables as they were given. `future` and `static` are those that lives are valued on.

    `reference` is the `population` in the experience's years. `defaults` names the parameters
    that nobody chose, where the sample's value has met a user's data.
    """

    experience: Experience
    population: LifeTable
    reference: Standard
    projection: LifeTable
    static_table: LifeTable
    curve: Curve
    valuation: Valuation
    closure: str = "none"
    defaults: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for table in (self.projection, self.static_table):
            if self.year is not None and self.year < (table.first_year or 0):
                raise InputError(
                    f"The table {table.source} starts in {table.first_year}, so it has no rates "
                    f"for {self.year}. Set valuation_date to {table.years[0] - 1}-12-31 or later."
                )

    @property
    def year(self) -> int | None:
        return self.valuation.year

    @cached_property
    def exposure(self) -> pd.Series:
        exposure = pd.Series(self.experience.exposure * self.experience.sizes, self.experience.ages)
        return exposure[exposure > 0]

    @cached_property
    def covered(self) -> list[Covered]:
        """The projection and the static table, each made to reach every life."""
        given = (self.projection, self.static_table)
        shapes = [self.reference.table, *(each.period(self.year) for each in given)]
        return [covering(carried_on(each, self.closure), self.exposure, shapes) for each in given]

    @property
    def future(self) -> LifeTable:
        return self.covered[0].table

    @property
    def static(self) -> LifeTable:
        return self.covered[1].table

    @property
    def notes(self) -> list[str]:
        """Extensions that reach too few lives to be worth a warning."""
        return [each.older for each in self.covered if 0 < each.older_share < SLIGHT_SHARE]

    def factors(self, table: LifeTable) -> pd.DataFrame:
        """The value of 1 a year for each type of beneficiary, at the ages that it can have."""
        ages = self.exposure.index
        by_type = {}
        for kind, (first, last) in AGES_OF.items():
            values = pension_factor(table, self.curve, kind, ages.to_numpy(), self.year)
            by_type[kind] = pd.Series(values, ages).loc[first:last]
        return pd.DataFrame(by_type, ages)

    def reserves(self, table: LifeTable) -> pd.Series:
        return self.factors(table).mul(self.exposure, axis=0).sum()

    @cached_property
    def _static_reserves(self) -> pd.Series:
        reserves = self.reserves(self.static)
        return reserves.where(reserves > 0)

    def impact(self, table: LifeTable) -> pd.Series:
        """The reserve over that on the static table, less 1. NaN for a type that has no lives."""
        return self.reserves(table) / self._static_reserves - 1

    def to_frame(self) -> pd.DataFrame:
        """The basis in words."""
        rows = {"Valuation date": str(self.valuation)}
        for name, table in (("Projection", self.projection), ("Static table", self.static_table)):
            rows[name] = f"{table.source}, ages {table.first_age}-{table.last_age}"
            if table.dynamic:
                rows[name] += f", years {table.years[0]}-{table.years[-1]}"
        if any(each.younger for each in self.covered):
            rows["Youngest ages"] = f"Extended down to age {self.exposure.index.min()}"
        rows["Oldest ages"] = "As in the tables"
        if self.closure != "none":
            rows["Oldest ages"] = f"Carried on to {LAST_AGE} by the {self.closure} rule"
        rows["Curve"] = self.curve.source
        return pd.DataFrame({"Used": rows}).rename_axis("Item")
