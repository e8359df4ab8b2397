"""Warnings on the basis of a reserve impact, each with its effect on that impact."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifebooks.basis.closure import LAST_AGE, carried_on, stopping_age
from lifebooks.basis.curve_end import ending, lower_beyond
from lifebooks.basis.doubts import MATERIAL_IN_A_VALUE, RECENT_YEAR
from lifebooks.basis.valuation import Valuation
from lifebooks.core import LifeTable
from lifebooks.relating.coverage import SLIGHT_SHARE
from lifebooks.relating.reserves import Reserving
from lifebooks.relating.standard import other_sex

_WELL_OBSERVED_TO = 80


@dataclass(frozen=True)
class Doubts:
    """`relate` makes the portfolio's table of a projection. Effects are measured on that table."""

    basis: Reserving
    relate: Callable[[LifeTable], LifeTable]

    def found(self) -> list[str]:
        sexes = self.basis.experience.sexes
        return [
            *self.extensions(),
            *self.defaults(),
            *self.short_curve(),
            *self.unchosen_year(),
            *other_sex(self.basis.projection, sexes, "projection"),
            *other_sex(self.basis.static_table, sexes, "static_table"),
            *self.early_stop(),
            *self.long_extrapolation(),
            *self.last_year(),
        ]

    def extensions(self) -> Iterator[str]:
        basis = self.basis
        future, static = basis.covered
        cause = "Rates half as heavy again at those ages"
        if future.younger:
            heavier = _heavier_below(future.table, basis.projection.first_age)
            yield future.younger + self._effect(cause, replace(basis, projection=heavier))
        if static.younger:
            heavier = _heavier_below(static.table, basis.static_table.first_age)
            yield static.younger + self._effect(cause, replace(basis, static_table=heavier))
        yield from (each.older for each in basis.covered if each.older_share >= SLIGHT_SHARE)

    def defaults(self) -> Iterator[str]:
        basis = self.basis
        if "static_table" in basis.defaults:
            lighter = replace(basis, static_table=basis.static_table.scaled(0.9))
            yield (
                f"No static_table was given, so reserves are compared with those on "
                f"{basis.static_table.source}, the paper's."
                + self._effect("Rates 10% lighter", lighter)
            )
        if "curve" in basis.defaults:
            cause = f"No curve was given, so it is {basis.curve.source}, the paper's."
            cause += " A study's basis does not reach this workbook, so set curve on its own run."
            if basis.curve.source.startswith("sample:synthetic"):
                cause = f"The curve {basis.curve.source} is synthetic. Give your own as curve."
            lower = replace(basis, curve=basis.curve.shifted(-0.01))
            yield cause + self._effect("Interest a point lower", lower)

    def short_curve(self) -> Iterator[str]:
        curve = self.basis.curve
        lower = replace(self.basis, curve=lower_beyond(curve))
        if len(curve.terms) > 1 and self._matters(lower):
            yield ending(curve) + self._effect("Forward rates a point lower there", lower)

    def unchosen_year(self) -> Iterator[str]:
        year = self.basis.year
        if "valuation_date" in self.basis.defaults and year is not None:
            other = max(RECENT_YEAR, year + 1)
            later = replace(self.basis, valuation=Valuation(year=other))
            if self._impact(later) != self._as_stated:
                yield (
                    f"No valuation_date was given, so lives start on the rates of {year}."
                    + self._effect(f"Starting in {other}", later)
                )

    def early_stop(self) -> Iterator[str]:
        basis = self.basis
        if basis.closure != "none":
            return
        projection, static = (
            carried_on(each, "kannisto") for each in (basis.projection, basis.static_table)
        )
        for table, closed in (
            (basis.projection, replace(basis, projection=projection)),
            (basis.static_table, replace(basis, static_table=static)),
        ):
            if stopping_age(table) < LAST_AGE and self._matters(closed):
                yield (
                    f"The table {table.source} stops at age {stopping_age(table)}, while people "
                    f"are still alive. Set table_closure to kannisto to carry the rates on to "
                    f"{LAST_AGE}.{self._effect('Doing so', replace(basis, closure='kannisto'))}"
                )

    def long_extrapolation(self) -> Iterator[str]:
        if self.basis.closure == "none":
            return
        for table in (self.basis.projection, self.basis.static_table):
            stop = stopping_age(table)
            if stop < _WELL_OBSERVED_TO:
                yield (
                    f"The table {table.source} stops at age {stop}, so later rates are "
                    "extrapolated."
                )

    def last_year(self) -> Iterator[str]:
        table = self.basis.future
        if not table.dynamic:
            return
        ongoing = np.full(len(table.q), 0.99)
        improving = replace(self.basis, projection=replace(table, ongoing=ongoing))
        if self._matters(improving):
            yield (
                f"The table {table.source} ends in {table.years[-1]}, and mortality then stays as "
                "it is for lives that go on."
                + self._effect("A further 1% a year of improvement", improving)
            )

    def _impact(self, basis: Reserving) -> tuple[str, float]:
        """The first type of beneficiary that has lives, which the answer quotes, and its impact."""
        impacts = basis.impact(self.relate(basis.future)).dropna()
        return str(impacts.index[0]), float(impacts.iloc[0])

    @cached_property
    def _as_stated(self) -> tuple[str, float]:
        return self._impact(self.basis)

    def _matters(self, other: Reserving) -> bool:
        return abs(self._impact(other)[1] - self._as_stated[1]) >= MATERIAL_IN_A_VALUE

    def _effect(self, cause: str, other: Reserving) -> str:
        kind, before = self._as_stated
        return (
            f" {cause} would take the change in {kind}s' reserve from {before:+.1%} to "
            f"{self._impact(other)[1]:+.1%}."
        )


def _heavier_below(table: LifeTable, age: int) -> LifeTable:
    return table.scaled(lambda each: 1.5 if each < age else 1.0)
