"""The exact value of a portfolio of annuities, and the layout of it that the simulation reads.

With x the annuitant and y the spouse, a payment after the guarantee has the expectation
amount × (ₜpₓ + share × (ₜp_y − ₜpₓ ₜp_y)). Lives of one sex and age, a cohort, share a survival
curve. So the amounts are added up once by cohort and by couple of cohorts, and valuing the
portfolio on other mortality no longer depends on how many annuities it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lifebooks.capital.annuitants import MAX_ANNUITIES, SEXES, Annuitants
from lifebooks.core import Curve, Floats, Ints, LifeTable, survival_from
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis

MAX_ESCALATIONS = 100_000
_AGE_SLOTS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Liabilities(Shown):
    """Made by `on` or `of`. Time runs along the last axis of `q` and of the three weights.

    `lives` are sorted, so that no result depends on the order of a file's rows. `cohorts` has a
    row of sex (1 for female) and age for each row of `q`. `terms` has a row for each annuity: its
    cohort, its spouse's (or -1), its place in `escalations`, and its guarantee.
    """

    lives: Annuitants
    tables: tuple[LifeTable, LifeTable]
    curve: Curve
    year: int | None
    cohorts: Ints
    q: Floats
    escalations: Floats
    terms: Ints
    couples: Ints
    certain: Floats
    by_cohort: Floats
    by_couple: Floats

    @classmethod
    def of(
        cls,
        lives: Annuitants,
        male: LifeTable,
        female: LifeTable,
        curve: Curve,
        year: int | None = None,
    ) -> "Liabilities":
        """Lives outside their table are refused by name."""
        if not 0 < len(lives) <= MAX_ANNUITIES:
            raise InputError(f"There are {len(lives):,} annuities. Give 1 to {MAX_ANNUITIES:,}.")
        tables = (male, female)
        _require_ages(lives, tables)
        cohorts, escalations, terms = _classify(lives)
        order = np.lexsort((lives.spouse_share, lives.amount, *terms.T[::-1]))
        lives, terms = lives.take(order), terms[order]
        longest = max(tables[sex].last_age + 1 - age for sex, age in cohorts)
        years = int(max(longest, lives.guarantee.max()))
        q = cohort_rates(cohorts, tables, year, years)
        weights = _weights(lives, terms, len(cohorts), years)
        return cls(lives, tables, curve, year, cohorts, q, escalations, terms, *weights)

    @classmethod
    def on(cls, lives: Annuitants, basis: "Basis") -> "Liabilities":
        sex, spouse_sex = (np.array(SEXES)[1 * f] for f in (lives.female, lives.spouse_female))
        joint = lives.joint
        basis.require(sex, lives.age, lives.id)
        basis.require(
            spouse_sex[joint], lives.spouse_age[joint], "the spouse of " + lives.id[joint]
        )
        return cls.of(lives, *_both_tables(basis), basis.curve, basis.year)

    @property
    def years(self) -> int:
        """How many yearly payments there can be."""
        return self.q.shape[1]

    @cached_property
    def best_estimate(self) -> float:
        return float(self.curve.value(self.cash_flows()))

    def cash_flows(self, q: Floats | None = None) -> Floats:
        """The expected payments at times 0, 1, ..., on the cohorts' own rates or on others."""
        alive = survival_from(self.q if q is None else q)[:, :-1]
        both = alive[self.couples[:, 0]] * alive[self.couples[:, 1]]
        return self.certain + (self.by_cohort * alive).sum(0) - (self.by_couple * both).sum(0)

    def rates_on(self, basis: "Basis") -> Floats:
        """The cohorts' rates on a basis whose tables end where theirs do, such as a shocked one."""
        tables = _both_tables(basis)
        for sex in np.unique(self.cohorts[:, 0]):
            if SEXES[sex] not in basis.tables or tables[sex].last_age != self.tables[sex].last_age:
                raise InputError("That basis has other sexes or ages. Use Liabilities.on.")
        return cohort_rates(self.cohorts, tables, basis.year, self.years)

    def cash_flows_on(self, basis: "Basis") -> Floats:
        return self.cash_flows(self.rates_on(basis))

    def to_frame(self) -> pd.DataFrame:
        """The expected payments by year and payee, and their value today."""
        flows, years = self.cash_flows(), np.arange(self.years)
        totals = {"all": flows, "value": flows * self.curve.discount(years)}
        return pd.DataFrame({"year": years, **self.cash_flows_by_payee(), **totals})

    def cash_flows_by_payee(self) -> dict[str, Floats]:
        """The expected payments that are guaranteed, then to annuitants, then to spouses."""
        alive = survival_from(self.q)[:, :-1]
        annuitants = ((self.by_cohort - self._to_spouses()) * alive).sum(axis=0)
        spouses = self.cash_flows() - self.certain - annuitants
        return {"guaranteed": self.certain, "annuitants": annuitants, "spouses": spouses}

    def value_on(self, basis: "Basis") -> float:
        """The best estimate of the same annuities on another basis."""
        return Liabilities.on(self._pooled, basis).best_estimate

    @cached_property
    def _pooled(self) -> Annuitants:
        """One annuity for each run of like terms, which has the same expected payments."""
        lives, first = self.lives, group_starts(self.terms)[:-1]
        amount = np.add.reduceat(lives.amount, first)
        reversion = np.add.reduceat(lives.amount * lives.spouse_share, first)
        share = np.divide(reversion, amount, out=np.zeros(len(first)), where=amount > 0)
        return replace(lives.take(first), amount=amount, spouse_share=share)

    def resized(self, count: int) -> "Liabilities":
        return Liabilities.of(self.lives.resized(count), *self.tables, self.curve, self.year)

    def _to_spouses(self) -> Floats:
        weights = np.zeros_like(self.by_cohort)
        np.add.at(weights, self.couples[:, 1], self.by_couple)
        return weights

    def __repr__(self) -> str:
        return f"Liabilities of {self.lives!r}: best estimate {self.best_estimate:,.0f}"


def cohort_rates(
    cohorts: Ints, tables: Sequence[LifeTable], year: int | None, years: int
) -> Floats:
    """The q that each cohort meets in each year, on the male and the female table."""
    ages = [cohorts[cohorts[:, 0] == sex, 1] for sex in range(2)]
    return np.concatenate(
        [table.rates(x, year, years) for table, x in zip(tables, ages, strict=True) if len(x)]
    )


def _both_tables(basis: "Basis") -> tuple[LifeTable, LifeTable]:
    """A sex with no lives needs no table, so the other's stands in its place."""
    either = next(iter(basis.tables.values()))
    return basis.tables.get("male", either), basis.tables.get("female", either)


def _require_ages(lives: Annuitants, tables: tuple[LifeTable, LifeTable]) -> None:
    for female, table in enumerate(tables):
        own, spouses = lives.female == female, lives.joint & (lives.spouse_female == female)
        table.require_ages(lives.age[own], lives.id[own])
        table.require_ages(lives.spouse_age[spouses], "the spouse of " + lives.id[spouses])


def _classify(lives: Annuitants) -> tuple[Ints, Floats, Ints]:
    own = lives.female * _AGE_SLOTS + lives.age
    spouse = lives.spouse_female * _AGE_SLOTS + lives.spouse_age
    keys = np.unique(np.r_[own, spouse[lives.joint]])
    escalations, escalation = np.unique(lives.escalation, return_inverse=True)
    if len(escalations) > MAX_ESCALATIONS:
        raise InputError(
            f"There are {len(escalations):,} different rates of escalation, over the limit of "
            f"{MAX_ESCALATIONS:,}. Round them to five decimal places."
        )
    spouse_cohort = np.where(lives.joint, np.searchsorted(keys, spouse), -1)
    terms = np.column_stack(
        [np.searchsorted(keys, own), spouse_cohort, escalation, lives.guarantee]
    )
    return np.column_stack(np.divmod(keys, _AGE_SLOTS)), escalations, terms


def _weights(
    lives: Annuitants, terms: Ints, cohorts: int, years: int
) -> tuple[Ints, Floats, Floats, Floats]:
    """The couples, and each year's amounts: certain, hanging on one life, and hanging on two."""
    first = group_starts(terms)[:-1]
    own, spouse, _, guarantee = terms[first].T
    amount = np.add.reduceat(lives.amount, first)
    reversion = np.add.reduceat(lives.amount * lives.spouse_share, first)
    joint = spouse >= 0
    keys, couple = np.unique((own * cohorts + spouse)[joint], return_inverse=True)
    certain = np.zeros(years)
    by_cohort, by_couple = np.zeros((cohorts, years)), np.zeros((len(keys), years))
    for t in range(years):
        growth = (1 + lives.escalation[first]) ** t
        at_risk = growth * (t >= guarantee)
        to_spouse = (reversion * at_risk)[joint]
        certain[t] = (amount * (growth - at_risk)).sum()
        by_cohort[:, t] = np.bincount(own, amount * at_risk, cohorts)
        by_cohort[:, t] += np.bincount(spouse[joint], to_spouse, cohorts)
        by_couple[:, t] = np.bincount(couple, to_spouse, len(keys))
    return np.column_stack(np.divmod(keys, cohorts)), certain, by_cohort, by_couple


def group_starts(terms: Ints) -> Ints:
    """Where each run of equal rows starts, and where the last one ends."""
    return np.flatnonzero(np.r_[True, (terms[1:] != terms[:-1]).any(axis=1), True])
