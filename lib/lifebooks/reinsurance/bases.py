"""From the basis that all workbooks share to the claimants' mortality and each treaty's tables."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.defaults import FRENCH_CLAIMS, INJURY_CLAIMS
from lifebooks.basis.statement import Statement
from lifebooks.core import Floats, scaled_rates
from lifebooks.errors import listed
from lifebooks.reinsurance.claims import Basis, Claims, index_from
from lifebooks.reinsurance.impairment import METHODS, expert_expectation, impair, rated
from lifebooks.reinsurance.payments import promised
from lifebooks.reinsurance.valuation import annuity_flows
from lifebooks.source import Source


def claims_basis(stated: Statement, sexes: Iterable[str], french: bool) -> SharedBasis:
    """To ask for the French basis is to choose its table, which is then no default."""
    if not french:
        return stated.read(INJURY_CLAIMS, sexes)
    return stated.read(FRENCH_CLAIMS, sexes).changed(lambda each: replace(each, is_default=False))


@dataclass(frozen=True, eq=False)
class Annuities:
    """The claims, with all that their value needs besides the shared basis."""

    claims: Claims
    inflation: Floats
    timing: str
    impairment: str
    addition_end_age: int
    smr: float

    def on(self, shared: SharedBasis) -> Basis:
        # A shock comes after the impairment, which would otherwise be solved to undo it.
        tables = replace(shared, stress=1.0).tables
        if self.impairment in METHODS:
            q, _ = impair(self.claims, tables, self.impairment, shared.year, self.addition_end_age)
        else:
            normal = self.claims.mortality(tables, shared.year)
            q = scaled_rates(normal, self.smr if self.impairment == "smr" else 1)
        index = index_from(self.inflation, q.shape[1])
        return Basis(scaled_rates(q, shared.stress), index, shared.curve, self.timing)

    def value_on(self, shared: SharedBasis) -> float:
        basis = self.on(shared)
        flows = annuity_flows(promised(self.claims, basis), basis)
        return float(basis.curve.value(flows.sum(axis=0)))


@dataclass(frozen=True, eq=False)
class TreatyTables:
    """The tables of one treaty's capital sums: those `given` to it, and `others` for the rest.

    They are terms of contract, so no scale touches them, and a given one is not improved.
    """

    name: str
    claims: Claims
    shared: SharedBasis
    given: SharedBasis
    others: SharedBasis
    is_rated: bool

    @classmethod
    def of(
        cls,
        name: str,
        sources: Mapping[str, Source | None],
        is_rated: bool,
        claims: Claims,
        stated: Statement,
        shared: SharedBasis,
        french: bool,
    ) -> "TreatyTables":
        terms = Statement(
            table_closure=stated.table_closure, valuation_date=stated.date, curve=shared.curve
        )
        own = replace(terms, table_male=sources["male"], table_female=sources["female"])
        given = own.read(sexes=[sex for sex in shared.mortality if sources[sex]])
        if shared.year is not None:
            given = replace(given, valuation=replace(shared.valuation, stale_ages=None))
        on_given = np.isin(claims.sex, list(given.mortality))
        given.require(claims.sex[on_given], claims.age[on_given], "claim " + claims.id[on_given])
        others = terms.read(FRENCH_CLAIMS, shared.mortality) if french else shared
        return cls(name, claims, shared, replace(given, for_sample=True), others, is_rated)

    @property
    def q(self) -> Floats:
        """Each claimant's mortality by year, as the treaty sees it."""
        return self._q_on(self.given)

    def _q_on(self, given: SharedBasis) -> Floats:
        # The given tables can bring a year to a basis that had none, so both start in that year.
        others = replace(self.others, valuation=given.valuation)
        tables, year = others.unscaled | replace(given, stress=1.0).tables, given.year
        if not self.is_rated:
            return self.claims.mortality(tables, year)
        target = expert_expectation(self.claims, self.shared.unscaled, self.shared.year)
        return rated(self.claims, tables, target, year)[0]

    def in_words(self, sex: str) -> tuple[str, str, str]:
        """That sex's table, its improvement and its closure."""
        each = {**self.others.mortality, **self.given.mortality}[sex]
        return each.published.source, each.improvement_in_words(), each.closure_in_words()

    def warnings(self, recoveries: Callable[[Floats], float]) -> list[str]:
        """The basis's doubts about the given tables, measured on `recoveries(q)`."""
        if not self.given.mortality:
            return []
        doubts = self.given.warnings(lambda other: recoveries(self._q_on(other)), "its recoveries")
        for sex in sorted(self.shared.mortality.keys() - self.given.mortality.keys()):
            doubts.append(
                f"It has its own table for {listed(self.given.mortality)} claimants only, so the "
                f"rest are on {self.others.unscaled[sex].source}. Give table_{sex}."
            )
        own_names = (re.sub(r"\btable_(fe)?male", rf"{self.name}_\g<0>", text) for text in doubts)
        return [f"The {self.name} treaty: {text[0].lower()}{text[1:]}" for text in own_names]
