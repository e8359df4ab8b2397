"""A basis as the user stated it, and reading that into a `Basis`."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from lifebooks import kinds
from lifebooks.basis.basis import Basis
from lifebooks.basis.defaults import NO_DEFAULTS, Defaults
from lifebooks.basis.doubts import RECENT_YEAR
from lifebooks.basis.improvement import Converging, Improvement, Level, Tabulated
from lifebooks.basis.mortality import Mortality
from lifebooks.basis.valuation import Valuation
from lifebooks.core import Curve, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs import journal, read_curve, read_table
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.tables import improvement_in, nearest_table
from lifebooks.source import Reference, Source

SEXES = ("male", "female")


def read_basis(
    table_male: Reference | LifeTable | None = None,
    table_female: Reference | LifeTable | None = None,
    *,
    curve: Reference | Curve | float,
    valuation_date: datetime.date | str | None = None,
    table_scale: float | None = None,
    improvement: Reference | float | None = None,
    improvement_female: Reference | float | None = None,
    table_year: int | None = None,
    table_closure: str = "none",
    valuation_year: int | None = None,
    curve_shift: float = 0.0,
) -> Basis:
    """A basis from the same names and values that the workbooks take. It has no defaults."""
    given = dict(locals())
    written = {k: each for k, each in given.items() if not isinstance(each, LifeTable | Curve)}
    stated = Statement(**given | kinds.parse_all(kinds.BASIS, written))
    sexes = [sex for sex in SEXES if getattr(stated, f"table_{sex}") is not None]
    if not sexes:
        raise InputError("A basis needs table_male, table_female or both.")
    return stated.read(NO_DEFAULTS, sexes)


@dataclass(frozen=True)
class Statement:
    """Checked parameters, with None for what was left to the workbook.

    `table` serves any sex that has none of its own, and `lives` is the file to be valued.
    """

    table_male: Source | LifeTable | None = None
    table_female: Source | LifeTable | None = None
    table: Source | None = None
    table_scale: float | None = None
    improvement: Source | float | str | None = None
    improvement_female: Source | float | str | None = None
    table_year: int | None = None
    table_closure: str = "none"
    valuation_date: datetime.date | None = None
    valuation_year: int | None = None
    curve: Source | Curve | float | None = None
    curve_shift: float = 0.0
    initial_improvement: float = 0.02
    long_term_male: float = 0.012
    long_term_female: float = 0.009
    convergence_years: int = 20
    lives: Source | None = None
    deferred_table_male: Source | None = None
    deferred_table_female: Source | None = None
    survivor_table_male: Source | None = None
    survivor_table_female: Source | None = None

    @classmethod
    def of(cls, parameters: Any, lives: Source | None = None) -> Statement:
        """From those of a workbook's parameters that belong to the basis."""
        given = vars(parameters)
        stated = cls(**{f.name: given[f.name] for f in fields(cls) if f.name in given}, lives=lives)
        if given.get("female_table"):
            if stated.table_female not in (None, given["female_table"]):
                raise InputError("female_table is another name for table_female. Give only one.")
            stated = replace(stated, table_female=given["female_table"])
        if stated.table and stated.table_male and stated.table_female:
            raise InputError("With table_male and table_female, nobody is on table. Leave it out.")
        return stated

    @property
    def valuation(self) -> Valuation:
        return Valuation.of(self.valuation_date, self.valuation_year, self.lives)

    @property
    def date(self) -> datetime.date | None:
        """The day on which dates of birth become ages."""
        return self.valuation.date

    def read(self, defaults: Defaults = NO_DEFAULTS, sexes: Iterable[str] = SEXES) -> Basis:
        """The basis for lives of these sexes, with `defaults` for whatever was not given."""
        needed = set(sexes)
        mortality = {sex: self._mortality(sex, defaults) for sex in SEXES if sex in needed}
        is_shared = len({each.published.sex for each in mortality.values()}) == 1
        basis = Basis(
            mortality,
            self.read_curve(defaults),
            self.valuation.or_guess(_likeliest_year(mortality, defaults)),
            defaults.name,
            curve_is_default=self.curve is None,
            for_sample=self.lives is not None and self.lives.is_sample,
            one_table=self._has_one_table and is_shared,
            # A table of employees stops while they live, and its last rate is no certain death.
            deferred=replace(self, table_closure="kannisto")._others("deferred", mortality),
            survivors=self._others("survivor", mortality),
        )
        for kind in (mortality, basis.deferred, basis.survivors):
            for sex, table in replace(basis, mortality=kind).tables.items():
                _require_year(table, kind[sex], basis.year)
        return basis

    def _others(self, kind: str, sexes: Iterable[str]) -> dict[str, Mortality]:
        """Tables of another kind, with the scale, year and improvement that were stated."""
        given = {sex: getattr(self, f"{kind}_table_{sex}") for sex in SEXES}
        stated = replace(self, table_male=given["male"], table_female=given["female"], table=None)
        return {
            sex: stated._mortality(sex, NO_DEFAULTS, kind == "deferred")
            for sex in sexes
            if given[sex]
        }

    def read_curve(self, defaults: Defaults = NO_DEFAULTS) -> Curve:
        if isinstance(self.curve, Curve):
            curve = self.curve
        elif self.curve is not None:
            curve = read_curve(self.curve)
        elif defaults.curve is not None:
            curve = read_curve(defaults.curve)
            curve = replace(curve, source=defaults.curve_name or curve.source)
        else:
            raise InputError("A basis needs a curve: a rate such as 3%, or a file.")
        return curve.shifted(self.curve_shift)

    @property
    def _has_one_table(self) -> bool:
        return self.table is not None and self.table_male is None and self.table_female is None

    def _mortality(self, sex: str, defaults: Defaults, of_employees: bool = False) -> Mortality:
        own = getattr(self, f"table_{sex}") or self.table
        if own is None:
            default = getattr(defaults, f"table_{sex}")
            if default is None:
                raise InputError(f"There are {sex} lives, so give table_{sex}.")
            return Mortality(
                read_table(default, sex),
                self.table_scale or defaults.scale,
                self._improvement(sex, defaults.improvement),
                self.table_year or defaults.table_year,
                self.table_closure,
                is_default=True,
            )
        published = (
            own
            if isinstance(own, LifeTable)
            else nearest_table(own, self._part(own, sex), of_employees)
        )
        improvement = self._improvement(sex)
        if published.dynamic and improvement is not None:
            raise self._improved_twice(published, sex)
        picked = _year_picked(own)
        return Mortality(
            published,
            self.table_scale or 1.0,
            improvement,
            self.table_year or picked,
            self.table_closure,
            picked_year=picked,
            is_static_by_choice=self._stated_improvement(sex) == 0,
        )

    def _part(self, table: Source, sex: str) -> str | None:
        """One `table` for all is read whole, unless it holds each sex apart."""
        if not self._has_one_table:
            return sex
        try:
            with journal.apart():
                read_table(table)
        except InputError:
            return sex
        return None

    def _improved_twice(self, table: LifeTable, sex: str) -> InputError:
        remedy = "Set improvement to 0"
        if sex == "female" and (self.table_male or self.improvement_female):
            remedy = "Set improvement_female to 0"
        elif sex == "male" and self.table_female and self.improvement_female is None:
            remedy += " (a women's table by age then needs improvement_female)"
        likeliest = self.table_year or self.valuation.year or RECENT_YEAR
        year = min(max(likeliest, table.years[0]), table.years[-1])
        return InputError(
            f"The table {table.source} already changes by year, and would be improved twice. "
            f"{remedy}, or add #year={year} to the table's name to improve that year's rates."
        )

    def _stated_improvement(self, sex: str) -> Source | float | str | None:
        has_her_own = sex == "female" and self.improvement_female is not None
        return self.improvement_female if has_her_own else self.improvement

    def _improvement(self, sex: str, default: Tabulated | str | None = None) -> Improvement | None:
        choices = (self._stated_improvement(sex), default)
        chosen = next((each for each in choices if each is not None), 0.0)
        if isinstance(chosen, Tabulated):
            return chosen
        if isinstance(chosen, str):
            long_term = getattr(self, f"long_term_{sex}")
            return Converging(self.initial_improvement, long_term, self.convergence_years)
        if isinstance(chosen, Source):
            rates = improvement_in(Document(chosen), sex, or_other_sex=True)
            beyond = f"ages outside {rates.ages[0]}-{rates.ages[-1]} take the nearest age's rate"
            words = f"{rates.name}; {beyond}"
            return Tabulated(rates.values, rates.ages, rates.years, words, rates.sex)
        return Level(chosen) if chosen else None


def _year_picked(table: Source | LifeTable) -> int | None:
    """One year picked from a file of many is the year that the table describes."""
    picked = table.options.get("year") if isinstance(table, Source) else None
    return kinds.optional(kinds.YEAR).parse(picked)


def _likeliest_year(mortality: Mapping[str, Mortality], defaults: Defaults) -> int | None:
    """The first year that the tables by year all have, or else the latest that anything names."""
    starts = [each.published.first_year for each in mortality.values() if each.published.first_year]
    if starts:
        return max(starts)
    named = []
    for each in mortality.values():
        rates = each.improvement
        if isinstance(rates, Tabulated) and rates.years is not None:
            named.append(int(rates.years[0]))
        if rates is not None and each.is_default:
            named.append(defaults.valuation_year or 0)
        if rates is not None:
            named.append(each.table_year or 0)
    return max(named, default=0) or None


def _require_year(table: LifeTable, mortality: Mortality, year: int | None) -> None:
    if year is None or year >= (table.first_year or 0):
        return
    start = "is improved from its table_year," if mortality.improvement else "starts in"
    raise InputError(
        f"The table {mortality.published.source} {start} {table.first_year}, so it has no rates "
        f"for {year}. Set valuation_date to {table.years[0] - 1}-12-31 or later."
    )
