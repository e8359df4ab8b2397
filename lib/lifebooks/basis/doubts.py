"""The basis's warnings: what was chosen for the user, and how far it moves a value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lifebooks.basis.closure import LAST_AGE, stopping_age
from lifebooks.basis.curve_end import past_the_end
from lifebooks.basis.improvement import Level, Tabulated
from lifebooks.basis.mortality import Mortality
from lifebooks.basis.valuation import SAME_TIME_WITHIN_DAYS, Valuation
from lifebooks.core import Curve
from lifebooks.core.life_table import scaled_rates
from lifebooks.errors import InputError

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis

# A fixed year and not the clock's, so that a run gives the same words whenever it is repeated.
RECENT_YEAR = 2026
MATERIAL_IN_A_VALUE = 0.001
MATERIAL_IN_A_SHOCK = 0.02
_WELL_OBSERVED_TO = 80
_FRESH_FOR_YEARS = 5
_PEOPLE = {"male": "men", "female": "women"}


@dataclass(frozen=True)
class Doubts:
    """`value(basis)` is the figure on which effects are measured, and `what` is its name."""

    basis: Basis
    value: Callable[[Basis], float]
    what: str

    def found(self) -> list[str]:
        return [
            *self.default_tables(),
            *self.default_curve(),
            *self.stale_curve(),
            *self.short_curve(),
            *self.unchosen_year(),
            *self.stale_ages(),
            *self.unchosen_table_year(),
            *self.two_table_years(),
            *self.unimproved(),
            *self.other_sex(),
            *self.other_kinds(),
            *self.early_stop(),
            *self.long_extrapolation(),
            *self.last_year(),
            *self.other_generations(),
        ]

    def of_the_tables(self) -> list[str]:
        """Those that also bear on the deaths expected in the past."""
        return [
            *self.default_tables(),
            *self.unchosen_table_year(),
            *self.two_table_years(),
            *self.unimproved(),
            *self.other_sex(),
            *self.long_extrapolation(),
        ]

    def default_tables(self) -> Iterator[str]:
        basis = self.basis
        defaulted = [sex for sex, each in basis.mortality.items() if each.is_default]
        if not defaulted or (basis.for_sample and len(defaulted) == len(basis.mortality)):
            return
        sources = dict.fromkeys(basis.mortality[sex].published.source for sex in defaulted)
        lighter = basis.changed(lambda m: replace(m, scale=m.scale * 0.9) if m.is_default else m)
        yield (
            f"No {' or '.join(f'table_{sex}' for sex in defaulted)} was given, so "
            f"{' and '.join(_PEOPLE[sex] for sex in defaulted)} are on {' and '.join(sources)}, "
            f"from {basis.defaults}.{self._effect('Rates 10% lighter', lighter)}"
        )

    def default_curve(self) -> Iterator[str]:
        basis = self.basis
        if basis.for_sample:
            return
        if basis.curve_is_default:
            cause = f"No curve was given, so it is {basis.curve.source}, from {basis.defaults}."
        elif basis.curve_is_synthetic:
            cause = f"The curve {basis.curve.source} is synthetic. Give your own as curve."
        else:
            return
        lower = replace(basis, curve=basis.curve.shifted(-0.01))
        yield cause + self._effect("Interest a point lower", lower)

    def stale_curve(self) -> Iterator[str]:
        curve, day = self.basis.curve, self.basis.valuation.date
        if curve.date and day and abs((curve.date - day).days) > SAME_TIME_WITHIN_DAYS:
            lower = replace(self.basis, curve=curve.shifted(-0.01))
            yield (
                f"The curve {curve.source} is that of {curve.date}, but the valuation is on {day}."
                + self._effect("Interest a point lower", lower)
            )

    def short_curve(self) -> Iterator[str]:
        def value(curve: Curve) -> float:
            is_stated = curve is self.basis.curve
            return self._as_stated if is_stated else self.value(replace(self.basis, curve=curve))

        if not self.basis.curve_is_default:
            yield from past_the_end(self.basis.curve, value, self.what)

    def unchosen_year(self) -> Iterator[str]:
        basis, year = self.basis, self.basis.year
        if basis.valuation.is_chosen or year is None:
            return
        if basis.for_sample and all(each.is_default for each in basis.mortality.values()):
            return
        other = max(RECENT_YEAR, year + 1)
        later = replace(basis, valuation=Valuation(year=other))
        if self._change(later) != 0:
            yield (
                f"No valuation_date was given, so lives start on the rates of {year}."
                + self._effect(f"Starting in {other}", later)
            )

    def stale_ages(self) -> Iterator[str]:
        valuation = self.basis.valuation
        if valuation.stale_ages:
            yield (
                f"The file's ages are those of {valuation.stale_ages} (its as_of), but they are "
                f"valued as the ages on {valuation.date}. Make the two dates agree."
            )

    def unchosen_table_year(self) -> Iterator[str]:
        def is_undated(each: Mortality) -> bool:
            return each.improvement is not None and each.table_year is None

        if not any(map(is_undated, self.basis.mortality.values())):
            return
        year = self.basis.year or RECENT_YEAR
        older = self.basis.changed(
            lambda m: replace(m, table_year=year - 10) if is_undated(m) else m
        )
        yield (
            "No table_year was given, so the table is taken to describe the year of the valuation "
            "and improves only from then."
            + self._effect(
                "A table ten years older", replace(older, valuation=Valuation(year=year))
            )
        )

    def two_table_years(self) -> Iterator[str]:
        def is_overruled(each: Mortality) -> bool:
            return each.improvement is not None and each.picked_year not in (None, each.table_year)

        if each := next(filter(is_overruled, self.basis.mortality.values()), None):
            own = self.basis.changed(
                lambda m: replace(m, table_year=m.picked_year) if is_overruled(m) else m
            )
            yield (
                f"The table {each.published.source} has the rates of {each.picked_year}, but is "
                f"improved from the table_year, {each.table_year}. Make the two agree."
                + self._effect("Improving from the table's own year", own)
            )

    def unimproved(self) -> Iterator[str]:
        year = self.basis.year or RECENT_YEAR

        def is_left_behind(each: Mortality) -> bool:
            if each.improvement or each.is_static_by_choice or each.is_default:
                return False
            if each.published.dynamic or each.table_year is None:
                return False
            return each.table_year != each.picked_year or year - each.table_year > _FRESH_FOR_YEARS

        behind = [each for each in self.basis.mortality.values() if is_left_behind(each)]
        if behind:
            improving = self.basis.changed(
                lambda m: replace(m, improvement=Level(0.01)) if is_left_behind(m) else m
            )
            yield (
                f"The table describes {behind[0].table_year}, but no improvement was given, so "
                "mortality stays as it was then. Give improvement, or 0 if that is meant."
                + self._effect("1% a year", replace(improving, valuation=Valuation(year=year)))
            )

    def other_sex(self) -> Iterator[str]:
        mortality = self.basis.mortality
        misused = []
        for sex, each in mortality.items():
            rates = each.improvement
            if each.published.sex in _PEOPLE and each.published.sex != sex:
                misused.append(sex)
                yield self._misused(sex, each.published.source)
            if isinstance(rates, Tabulated) and rates.sex in _PEOPLE and rates.sex != sex:
                yield (
                    f"The improvement of {_PEOPLE[sex]} comes from rates for {_PEOPLE[rates.sex]}. "
                    "Give each sex its own, as improvement and improvement_female."
                )
        if len(mortality) < 2 or misused:
            return
        men = mortality["male"].published
        if self.basis.one_table and men.sex != "total":
            yield (
                f"Men and women are on one table, {men.source}. Give table_male and table_female, "
                "the same for both if that is meant."
            )
        if not any(each.is_default for each in mortality.values()):
            yield from self._swapped()

    def other_kinds(self) -> Iterator[str]:
        """Tables of deferred members and of survivors, each beside its sex's usual table."""
        basis = self.basis
        for name, kind in (("deferred", basis.deferred), ("survivor", basis.survivors)):
            for sex, each in kind.items():
                table, parameter = each.published, f"{name}_table_{sex}"
                if table.sex in _PEOPLE and table.sex != sex:
                    yield f"The {parameter}, {table.source}, is a table for {_PEOPLE[table.sex]}."
                if basis.tables[sex].dynamic and not (table.dynamic or each.improvement):
                    yield (
                        f"The {parameter}, {table.source}, does not improve, though the usual "
                        "table does. Give one by year, or two by age with an improvement."
                    )
                if name == "survivor" and each.stops_early and each.closure == "none":
                    closed = {**kind, sex: replace(each, closure="kannisto")}
                    if (
                        abs(self._change(replace(basis, survivors=closed)) or 0)
                        > MATERIAL_IN_A_VALUE
                    ):
                        yield (
                            f"The {parameter} stops at age {stopping_age(table)}, while people are "
                            "still alive. Set table_closure to kannisto to carry it on."
                        )

    def _misused(self, sex: str, source: str) -> str:
        # Women's rates are about two thirds of men's at the ages that weigh in an annuity.
        other, factor, cause = {
            "female": ("men", 2 / 3, "Rates a third lighter, as women's often are,"),
            "male": ("women", 3 / 2, "Rates half as heavy again, as men's often are,"),
        }[sex]
        own = self.basis.mortality[sex]
        adjusted = {**self.basis.mortality, sex: replace(own, scale=own.scale * factor)}
        return (
            f"{_PEOPLE[sex].title()} are on {source}, a table for {other}. Give their own as "
            f"table_{sex}.{self._effect(cause, replace(self.basis, mortality=adjusted))}"
        )

    def _swapped(self) -> Iterator[str]:
        """Files that name no sex can still show it, since women outlive men everywhere."""
        men, women = (self.basis.mortality[sex] for sex in _PEOPLE)
        tables = men.published, women.published
        first = max(60, *(table.first_age for table in tables))
        ages = np.arange(first, min(85, *map(stopping_age, tables)))
        year = max(self.basis.year or 0, *(table.first_year or 0 for table in tables))
        if len(ages) and tables[0].at(ages, year).sum() < 0.9 * tables[1].at(ages, year).sum():
            exchanged = replace(self.basis, mortality={"male": women, "female": men})
            yield (
                f"The men's table, {tables[0].source}, is lighter than the women's, "
                f"{tables[1].source}. Are they swapped?{self._effect('Swapping them', exchanged)}"
            )

    def early_stop(self) -> Iterator[str]:
        def is_cut_short(each: Mortality) -> bool:
            belongs = each.is_default and self.basis.for_sample
            return each.stops_early and each.closure == "none" and not belongs

        short = [each.published for each in self.basis.mortality.values() if is_cut_short(each)]
        if not short:
            return
        closed = self.basis.changed(
            lambda m: replace(m, closure="kannisto") if is_cut_short(m) else m
        )
        in_value, in_shock = self._change(closed), self._change_in_shock(closed)
        is_slight = in_value is not None and abs(in_value) < MATERIAL_IN_A_VALUE
        if is_slight and abs(in_shock or 0) < MATERIAL_IN_A_SHOCK:
            return
        stops = dict.fromkeys(f"{each.source} stops at age {stopping_age(each)}" for each in short)
        effect = self._effect("Doing so", closed)
        if effect and in_shock:
            effect = f"{effect[:-1]}, and the cost of a 20% longevity shock by {_signed(in_shock)}."
        yield (
            f"The table {' and '.join(stops)}, while people are still alive. Set table_closure to "
            f"kannisto to carry the rates on to {LAST_AGE}.{effect}"
        )

    def long_extrapolation(self) -> Iterator[str]:
        closed = [
            each.published for each in self.basis.mortality.values() if each.closure != "none"
        ]
        for source, stop in {table.source: stopping_age(table) for table in closed}.items():
            if stop < _WELL_OBSERVED_TO:
                yield f"The table {source} stops at age {stop}, so later rates are extrapolated."

    def last_year(self) -> Iterator[str]:
        def freezes(each: Mortality) -> bool:
            return each.published.dynamic and each.published.ongoing is None

        def continued(each: Mortality) -> Mortality:
            table = replace(each.published, ongoing=np.full(len(each.published.q), 0.99))
            return replace(each, published=table) if freezes(each) else each

        frozen = [each.published for each in self.basis.mortality.values() if freezes(each)]
        if not frozen:
            return
        improving = self.basis.changed(continued)
        change = self._change(improving)
        if change is None or abs(change) >= MATERIAL_IN_A_VALUE:
            ends = dict.fromkeys(f"{each.source} ends in {each.years[-1]}" for each in frozen)
            yield (
                f"The table {' and '.join(ends)}, and mortality then stays as it is for lives that "
                f"go on.{self._effect('A further 1% a year of improvement', improving)}"
            )

    def other_generations(self) -> Iterator[str]:
        def lighter_outside(each: Mortality) -> Mortality:
            table = each.published
            if table.births is None:
                return each
            born = table.years - table.ages[:, None]
            factor = np.where((born < table.births[0]) | (born > table.births[1]), 0.9, 1)
            return replace(each, published=replace(table, q=scaled_rates(table.q, factor)))

        tables = [each.published for each in self.basis.mortality.values()]
        spans = {table.source: table.births for table in tables if table.births}
        if spans and self._change(lighter := self.basis.changed(lighter_outside)):
            born = (f"{name} is for those born in {a}-{b}" for name, (a, b) in spans.items())
            yield (
                f"The table {' and '.join(born)}. Some lives were born outside those years, and "
                "take the nearest one's rates."
                f"{self._effect('Making theirs 10% lighter', lighter)}"
            )

    @cached_property
    def _as_stated(self) -> float:
        return self.value(self.basis)

    @cached_property
    def _measured(self) -> dict[Basis, float | None]:
        return {}

    def _value_on(self, other: Basis) -> float | None:
        """None where the lives cannot be valued on the other basis."""
        if other not in self._measured:
            try:
                self._measured[other] = self.value(other)
            except InputError:
                self._measured[other] = None
        return self._measured[other]

    def _change(self, other: Basis) -> float | None:
        before, after = self._as_stated, self._value_on(other)
        if after is not None and np.isclose(before, after, rtol=1e-9, atol=0):
            return 0.0
        return None if after is None or not before else (after - before) / abs(before)

    def _change_in_shock(self, other: Basis) -> float | None:
        shocked, other_shocked = (self._value_on(each.scaled(0.8)) for each in (self.basis, other))
        unshocked = self._value_on(other)
        if shocked is None or other_shocked is None or unshocked is None:
            return None
        cost = shocked - self._as_stated
        if cost <= 1e-9 * abs(self._as_stated):
            return None
        return (other_shocked - unshocked) / cost - 1

    def _effect(self, cause: str, other: Basis) -> str:
        """A sentence to append, or nothing where the effect cannot be measured."""
        change = self._change(other)
        return "" if change is None else f" {cause} would change {self.what} by {_signed(change)}."


def _signed(change: float) -> str:
    return format(change, "+.1%" if abs(change) >= 0.001 else "+.2%").replace("-", "−")
