"""The basis itself. It alone says which table a life is on, and in which year."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.basis.closure import LAST_AGE
from lifebooks.basis.doubts import Doubts
from lifebooks.basis.mortality import Mortality
from lifebooks.basis.valuation import Valuation
from lifebooks.core import Bools, Curve, Floats, LifeTable, annuity
from lifebooks.errors import InputError

Value = Callable[["Basis"], float]
Origin = Literal["assumed", "yours", "synthetic"]

_SEX_OF = {"m": "male", "male": "male", "f": "female", "female": "female"}
_WHOSE = {"male": "Men's", "female": "Women's"}
_TYPICAL_AGE = 65


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """Made by `read_basis`. `mortality` holds the sexes that have a table.

    `defaults` names where anything not given came from, and `for_sample` says that the lives are
    those that the defaults belong to. `one_table` says that a single table was given for all.
    `deferred` and `survivors` hold any tables for lives before retirement and after bereavement.
    """

    mortality: Mapping[str, Mortality]
    curve: Curve
    valuation: Valuation
    defaults: str = ""
    curve_is_default: bool = False
    for_sample: bool = False
    one_table: bool = False
    stress: float = 1.0
    stresses_by_age: tuple[Callable[[int], float], ...] = ()
    deferred: Mapping[str, Mortality] = field(default_factory=dict)
    survivors: Mapping[str, Mortality] = field(default_factory=dict)

    @property
    def year(self) -> int | None:
        """The calendar year whose rates lives meet first. None if no rate depends on it."""
        return self.valuation.year

    @property
    def curve_is_synthetic(self) -> bool:
        return self.curve.source.startswith("sample:synthetic")

    @cached_property
    def unscaled(self) -> dict[str, LifeTable]:
        """Each sex's table, closed and improved."""
        return {sex: each.unscaled(self.year) for sex, each in self.mortality.items()}

    @cached_property
    def tables(self) -> dict[str, LifeTable]:
        """Each sex's table as lives meet it: closed, improved and scaled."""
        tables = {}
        for sex, each in self.mortality.items():
            tables[sex] = self.unscaled[sex].scaled(each.scale).scaled(self.stress)
            for factor in self.stresses_by_age:
                tables[sex] = tables[sex].scaled(factor)
        return tables

    @cached_property
    def deferred_tables(self) -> dict[str, LifeTable]:
        return replace(self, mortality=self.deferred).tables

    @cached_property
    def survivor_tables(self) -> dict[str, LifeTable]:
        return replace(self, mortality=self.survivors).tables

    def scaled(self, factor: float | Callable[[int], float]) -> Basis:
        """Every probability of death times `factor`, or `factor(age)`, as in a longevity shock."""
        if callable(factor):
            return replace(self, stresses_by_age=(*self.stresses_by_age, factor))
        return replace(self, stress=self.stress * factor)

    def changed(self, change: Callable[[Mortality], Mortality]) -> Basis:
        """The same basis with `change(mortality)` for each sex."""
        mortality, deferred, survivors = (
            {sex: change(each) for sex, each in kind.items()}
            for kind in (self.mortality, self.deferred, self.survivors)
        )
        return replace(self, mortality=mortality, deferred=deferred, survivors=survivors)

    def require(self, sex: ArrayLike, age: ArrayLike, names: ArrayLike | None = None) -> None:
        """Refuse the lives that are outside their table, by name if names are given."""
        sexes, ages = np.broadcast_arrays(np.asarray(sex), np.asarray(age))
        for table, who in self._by_table(sexes):
            try:
                table.require_ages(ages[who], None if names is None else np.asarray(names)[who])
            except InputError as error:
                if table.last_age < ages[who].max() <= LAST_AGE:
                    raise InputError(f"{error} Set table_closure to carry it on.") from None
                raise

    def annuity(self, sex: ArrayLike, age: ArrayLike, **terms: Any) -> Floats:
        """The value of 1 a year for each life. The `terms` are those of `lifebooks.annuity`."""
        by_life = {name: each for name, each in terms.items() if np.ndim(each)}
        sexes, ages, *columns = np.broadcast_arrays(sex, age, *by_life.values())
        self.require(sexes, ages)
        values = np.empty(ages.shape)
        for table, who in self._by_table(sexes):
            own: dict[str, Any] = {k: each[who] for k, each in zip(by_life, columns, strict=True)}
            values[who] = annuity(table, self.curve, ages[who], year=self.year, **terms | own)
        return values[()]

    def survival(self, sex: str, age: int, years: ArrayLike) -> Floats:
        """One life's chance of being alive after each of these whole numbers of years."""
        self.require(sex, age)
        [(table, _)] = self._by_table(np.asarray(sex))
        times = np.asarray(years)
        if (times < 0).any() or (times % 1).any():
            raise InputError("Survival is for whole numbers of years, from 0.")
        return table.survival(age, self.year, int(times.max()) + 1)[times.astype(int)]

    def expectation(self, sex: ArrayLike, age: ArrayLike) -> Floats:
        """Each life's complete expectation of life, along its cohort."""
        return replace(self, curve=Curve.flat(0)).annuity(sex, age) - 0.5

    def _by_table(self, sexes: np.ndarray) -> Iterator[tuple[LifeTable, Bools]]:
        for written in pd.unique(sexes.ravel()):
            sex = _SEX_OF.get(str(written).lower())
            if sex is None:
                raise InputError(f"'{written}' is not a sex. Give male or female.")
            if sex not in self.tables:
                raise InputError(f"The basis has no table for {sex} lives. Give table_{sex}.")
            yield self.tables[sex], sexes == written

    def warnings(self, value: Value | None = None, what: str = "the best estimate") -> list[str]:
        """What was chosen for the user and can move a value, each with the size of its effect.

        Effects are measured on `value(basis)`, which the sentences call `what`. With no `value`
        they are measured on a life annuity at 65.
        """
        if value is None:
            return Doubts(self, _typical_annuity, f"an annuity at {_TYPICAL_AGE}").found()
        return Doubts(self, value, what).found()

    def to_frame(self) -> pd.DataFrame:
        """The basis in words, as every report shows it."""
        rows = {"Valuation date": str(self.valuation)}
        for sex, each in self.mortality.items():
            rows[f"{_WHOSE[sex]} table"] = each.table_in_words()
            scale = f"{each.scale * self.stress * 100:g}% of its rates"
            by_age = ", then a scale by age" if self.stresses_by_age else ""
            rows[f"{_WHOSE[sex]} scale"] = scale + by_age
            rows[f"{_WHOSE[sex]} improvement"] = each.improvement_in_words()
            rows[f"{_WHOSE[sex]} oldest ages"] = each.closure_in_words()
            for name, kind in (("deferred", self.deferred), ("survivors'", self.survivors)):
                if (other := kind.get(sex)) is not None:
                    words = f"{other.table_in_words()}. Improvement: {other.improvement_in_words()}"
                    rows[f"{_WHOSE[sex]} {name} table"] = words
        rows["Curve"] = self.curve.source + (" (the default)" if self.curve_is_default else "")
        return pd.DataFrame({"Used": rows}).rename_axis("Item")

    def origins(self) -> list[tuple[str, Origin, str]]:
        """Whose each part is, as rows for a report's list of what is real or assumed."""
        rows: list[tuple[str, Origin, str]] = [
            (f"{_WHOSE[sex]} mortality", "assumed" if each.is_default else "yours", table.source)
            for (sex, each), table in zip(self.mortality.items(), self.tables.values(), strict=True)
        ]
        if self.curve_is_synthetic:
            return [*rows, ("Curve", "synthetic", self.curve.source)]
        return [
            *rows,
            ("Curve", "assumed" if self.curve_is_default else "yours", self.curve.source),
        ]

    def __repr__(self) -> str:
        lines = [f"{item}: {used}" for item, used in self.to_frame()["Used"].items()]
        return "\n".join([*lines, *(f"Take care. {text}" for text in self.warnings())])

    def _repr_html_(self) -> str:
        doubts = "".join(f"<p><b>Take care.</b> {escape(text)}</p>" for text in self.warnings())
        return self.to_frame().to_html() + doubts


def _typical_annuity(basis: Basis) -> float:
    total = 0.0
    for sex, each in basis.mortality.items():
        age = np.clip(_TYPICAL_AGE, each.published.first_age, each.published.last_age)
        total += float(basis.annuity(sex, age))
    return total
