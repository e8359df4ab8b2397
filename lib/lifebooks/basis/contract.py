"""The basis of a contract that names its own tables: the date, scale, closure and curve."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis, Origin, Value
from lifebooks.basis.closure import carried_on, stopping_age
from lifebooks.basis.defaults import Defaults
from lifebooks.basis.doubts import Doubts
from lifebooks.basis.mortality import Mortality
from lifebooks.basis.statement import Statement
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.contract_tables import TableUse
from lifebooks.inputs.contracts import ContractFile, find_contract, open_contract
from lifebooks.multistate import cautions
from lifebooks.multistate.contract import SAME_AGE, Contract
from lifebooks.multistate.model import Model
from lifebooks.multistate.pricing import price
from lifebooks.multistate.rates import MAX_AGE
from lifebooks.multistate.safe_side import worst_case
from lifebooks.multistate.thiele import reserves
from lifebooks.source import Reference

_DEFAULTS = Defaults("the paper's first case", curve=0.0225)


def band_of_deaths(
    lower: Reference | None, upper: Reference | None, central: Reference | None = None
) -> dict[str, Reference]:
    """The tables that were given, as the `deaths` of `read_contract_basis`."""
    tables = {"lower": lower, "upper": upper, "rate": central}
    given = {bound: table for bound, table in tables.items() if table}
    if given and not (lower and upper):
        raise InputError("A band from tables needs both parameters, lower_table and upper_table.")
    return given


def read_contract_basis(
    reference: Reference | float,
    stated: Statement | None = None,
    deaths: Mapping[str, Reference] | None = None,
) -> ContractBasis:
    """A contract on the stated basis. The other arguments are those of `read_contract`."""
    stated = stated or Statement()
    file, is_sample = open_contract(reference, deaths), find_contract(reference).is_sample
    shelf = file.reader.shelf
    curve_is_the_cases = is_sample and stated.curve is None
    if stated.curve is None:
        stated = replace(stated, curve=file.outline.curve)
    mortality = {}
    for key, use in sorted(shelf.uses.items()):
        table = _NamedTable(use.table, is_default=is_sample and not deaths, use=use)
        mortality[key] = (
            replace(table, closure=stated.table_closure) if table.stops_early else table
        )
    return ContractBasis(
        mortality,
        stated.read_curve(_DEFAULTS),
        stated.valuation.or_guess(shelf.latest_first_year),
        _DEFAULTS.name,
        curve_is_default=curve_is_the_cases or stated.curve is None,
        for_sample=is_sample,
        file=file,
        scale=stated.table_scale or 1.0,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _NamedTable(Mortality):
    """One of the contract's tables of deaths. Its end matters only if the contract gets there."""

    use: TableUse

    @property
    def runs_out(self) -> bool:
        return self.use.until > stopping_age(self.use.as_met()) + SAME_AGE

    @property
    def stops_early(self) -> bool:
        return self.runs_out and super().stops_early

    def as_met(self) -> LifeTable:
        is_carried = self.closure != "none"
        table = carried_on(self.use.table, self.closure) if is_carried else self.use.as_met()
        ongoing = self.published.ongoing
        if ongoing is None:
            return table
        return replace(table, ongoing=np.pad(ongoing, (0, len(table.q)), "edge")[: len(table.q)])

    def closure_in_words(self) -> str:
        if self.runs_out:
            return super().closure_in_words()
        return "Not closed, as the contract does not outlive it"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ContractBasis(Basis):
    """`mortality` holds the contract's tables of deaths. `scale` multiplies its laws too."""

    file: ContractFile
    scale: float

    @cached_property
    def contract(self) -> Contract:
        named = cast(Mapping[str, _NamedTable], self.mortality)
        if any(each.scale != 1 or each.improvement is not None for each in named.values()):
            raise InputError(
                "A contract's tables cannot be scaled or improved one by one. Use scaled(), or "
                "name a table by age and year in the contract."
            )
        carried = [each.published for each in named.values() if each.closure != "none"]
        return self.file.contract(
            self.year,
            self.scale * self.stress,
            self._by_age(),
            {key: each.as_met() for key, each in named.items()},
            min(map(stopping_age, carried), default=math.inf),
        )

    def contract_at(self, age: float) -> Contract:
        """The same contract for a life of another age on the valuation date."""
        return replace(self, file=self.file.entered_at(age)).contract

    def _by_age(self) -> Floats | None:
        """The product of the scales by age, which are asked only of the contract's own ages."""
        if not self.stresses_by_age:
            return None
        outline, factors = self.file.outline, np.ones(MAX_AGE + 1)
        for age in range(int(outline.entry_age), math.ceil(min(outline.end_age, MAX_AGE))):
            factors[age] = math.prod(factor(age) for factor in self.stresses_by_age)
        return factors

    def origins(self) -> list[tuple[str, Origin, str]]:
        """The curve alone: the tables are part of the contract."""
        return Basis.origins(replace(self, mortality={}))

    def warnings(self, value: Value | None = None, what: str = "the premium") -> list[str]:
        """Effects are measured on the premium, since the reserve at entry is often nil."""
        on_premium = Doubts(self, value or _of(_premium), what)
        on_benefits = Doubts(self, _of(_benefits), "the value of the benefits")
        # One bound's table can stop early and leave the best estimate as it is.
        on_worst = Doubts(self, _of(_worst_benefits), "the worst-case value of the benefits")
        return [
            *on_benefits.default_curve(),
            *on_benefits.stale_curve(),
            *on_benefits.short_curve(),
            *(list(on_premium.unchosen_year()) or on_worst.unchosen_year()),
            *(list(on_premium.early_stop()) or on_worst.early_stop()),
            *on_premium.long_extrapolation(),
            *(list(on_premium.last_year()) or on_worst.last_year()),
            *self._late_premiums(),
        ]

    def _late_premiums(self) -> Iterator[str]:
        contract, premium, end = self.contract, self.contract.premium, self.file.end_of_cover
        for text in cautions.late_premiums(contract, end):
            if premium is None or premium.period.first >= end:
                yield text
                continue
            stopped = replace(premium, period=replace(premium.period, last=end))
            then = price(replace(contract, premium=stopped), self.curve).premium
            change = f"{then / _premium(self) - 1:+.1%}".replace("-", "−")
            yield f"{text} That would change the premium by {change}."

    def to_frame(self) -> pd.DataFrame:
        rows = {"Valuation date": str(self.valuation)}
        for number, each in enumerate(self.mortality.values(), 1):
            name = f"Table {number}" if len(self.mortality) > 1 else "Table"
            rows[f"{name} of deaths"] = each.table_in_words()
            rows[f"{name}'s improvement"] = each.improvement_in_words()
            rows[f"{name}'s oldest ages"] = each.closure_in_words()
        by_age = ", then a scale by age" if self.stresses_by_age else ""
        rows["Scale"] = f"{self.scale * self.stress * 100:g}% of every rate of death{by_age}"
        rows["Curve"] = self.curve.source + (" (the default)" if self.curve_is_default else "")
        return pd.DataFrame({"Used": rows}).rename_axis("Item")


def _of(measure: Callable[[ContractBasis], float]) -> Value:
    """`Doubts` varies a basis by copying it, so each one that it values is a contract's too."""
    return cast(Value, measure)


def _premium(basis: ContractBasis) -> float:
    return price(basis.contract, basis.curve).premium


def _benefits(basis: ContractBasis) -> float:
    return reserves(Model.of(basis.contract, basis.curve)).at_entry


def _worst_benefits(basis: ContractBasis) -> float:
    return worst_case(reserves(Model.of(basis.contract, basis.curve))).at_entry
