"""Capital consumed in one year, v R₁ - R₀ + payments, simulated one risk at a time.

Each risk has its own stream of a seed, so the risks are independent and each can be redrawn alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lifebooks.capital import copulas, standard_formula
from lifebooks.compensation import convolution, reserves
from lifebooks.compensation.events import event_totals
from lifebooks.compensation.pensioners import Pensioners, pension_level
from lifebooks.compensation.reserves import EARLY_SHARE, Basis
from lifebooks.compensation.severity import Severity
from lifebooks.core import Bools, Estimate, Floats, LifeTable, quantile, scaled_rates
from lifebooks.core.precision import propagated, span
from lifebooks.core.risk_measures import SOLVENCY_LEVEL
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError

_STREAMS = ("longevity", "revision", "expense", "assistance", "trend", "interest", "copula")


def stream(seed: int, risk: str) -> np.random.Generator:
    return np.random.default_rng([seed, _STREAMS.index(risk)])


@dataclass(frozen=True, eq=False)
class Risk(Shown):
    """The capital consumed in each scenario, and its mean: the exact one wherever it is known."""

    consumed: Floats
    expected: float

    def scr(self, level: float = SOLVENCY_LEVEL) -> Estimate:
        """The quantile less the mean. A quantile under the mean needs no capital."""
        return quantile(self.unexpected, level).floored()

    @property
    def unexpected(self) -> Floats:
        return self.consumed - self.expected

    def __add__(self, other: "Risk") -> "Risk":
        return Risk(self.consumed + other.consumed, self.expected + other.expected)

    def to_frame(self) -> pd.DataFrame:
        columns = {"consumed": self.consumed, "unexpected": self.unexpected}
        return pd.DataFrame(columns).rename_axis("scenario")

    def _caption(self) -> str:
        return f"Capital consumed in a year. The SCR at {SOLVENCY_LEVEL:.1%} is {span(self.scr())}."


def aggregate(estimates: Mapping[str, Estimate], matrix: Floats) -> Estimate:
    """√(sᵀ C s). The risks are simulated apart, so their errors add in squares."""
    copulas.require_possible(matrix)
    total = propagated(lambda scr: float(standard_formula.aggregate(scr, matrix)), estimates)
    return total.floored()


def contributions(estimates: Mapping[str, Estimate], matrix: Floats) -> dict[str, Estimate]:
    """Each risk's Euler share of `aggregate`."""

    def share(name: str) -> Estimate:
        return propagated(lambda scr: standard_formula.contributions(scr, matrix)[name], estimates)

    return {name: share(name) for name in estimates}


def diversification(estimates: Mapping[str, Estimate], total: Estimate) -> Estimate:
    """What the total saves on the SCRs added up. Its interval is wide, as their errors offset."""
    parts = {**estimates, "total": total}
    return propagated(lambda scr: sum(scr[name] for name in estimates) - scr["total"], parts)


def computed_scr(
    lives: Pensioners,
    basis: Basis,
    revisable: Bools,
    frequency: float,
    severity: Severity,
    cap: float = np.inf,
    level: float = SOLVENCY_LEVEL,
) -> dict[str, float]:
    """The three SCRs with no simulation: deaths and revisions by convolution."""
    _, released = outcomes(lives, basis)
    exposed = reserves.pensions(lives, basis)[revisable]
    return {
        "longevity": convolution.deaths_scr(death_probabilities(lives, basis), released, level),
        "revision": convolution.revisions_scr(exposed, frequency, severity, level, cap),
        "expense": float(ndtri(level) * np.linalg.norm(reserves.expense_deviations(lives))),
    }


def death_probabilities(lives: Pensioners, basis: Basis) -> Floats:
    return basis.for_each(lives, lambda table, of: table.at(of.age, basis.year))


def outcomes(lives: Pensioners, basis: Basis) -> tuple[Floats, Floats]:
    """For each life, the capital consumed if it survives, and how much less if it dies.

    One who dies is paid 13/24 of the year's amounts, as the reserve assumes. The closing reserve
    is a fresh valuation, a year older and on the forward curve.
    """
    paying = lives.annual_pension * pension_level(lives.type, lives.age, 0) + lives.assistance_mean
    last_age = basis.for_each(lives, lambda table, of: np.full(len(of), float(table.last_age)))
    older = replace(
        lives,
        age=lives.age + (lives.age < last_age),
        annual_pension=lives.annual_pension * pension_level(lives.type, lives.age, 1),
        assistance_mean=lives.assistance_mean * (1 + basis.medical_inflation),
    )
    forward = reserves.a_year_on(basis.curve, max(len(table.q) for table in basis.tables.values()))
    year = basis.year or max(table.first_year or 0 for table in basis.tables.values())
    closing = reserves.benefits(older, replace(basis, curve=forward, year=year + 1))
    on_survival = basis.curve.discount(1) * (closing + (1 - EARLY_SHARE) * paying)
    released = np.where(lives.age < last_age, on_survival, 0.0)
    return EARLY_SHARE * paying + released - reserves.benefits(lives, basis), released


def longevity(
    lives: Pensioners, basis: Basis, scenarios: int, seed: int, drawn_on: Basis | None = None
) -> Risk:
    """Chance deaths. One draw a life ends both its pension and its assistance.

    `drawn_on` is a basis of heavier mortality, some of whose deaths are reused.
    """
    if_alive, released = outcomes(lives, basis)
    q = death_probabilities(lives, basis)
    drawn_at = None if drawn_on is None else death_probabilities(lives, drawn_on)
    deaths = event_totals(q, released, scenarios, stream(seed, "longevity"), drawn_at=drawn_at)
    return Risk(if_alive.sum() - deaths, float(if_alive.sum() - q @ released))


def revision(
    pension_reserves: Floats,
    frequency: float,
    severity: Severity,
    scenarios: int,
    seed: int,
    cap: float = np.inf,
    drawn_at: float | None = None,
) -> Risk:
    """A revised pension rises for good, and its payments and reserve rise in proportion.

    `drawn_at` is a higher frequency, some of whose revisions are reused.
    """
    require_a_mean(severity, cap)
    every = np.ones(len(pension_reserves))
    consumed = event_totals(
        frequency * every,
        pension_reserves,
        scenarios,
        stream(seed, "revision"),
        lambda rng, count: np.minimum(severity.draw(rng, count), cap),
        None if drawn_at is None else drawn_at * every,
    )
    return Risk(consumed, frequency * severity.mean(cap) * float(pension_reserves.sum()))


def require_a_mean(severity: Severity, cap: float) -> None:
    if np.isinf(severity.mean(cap)):
        raise InputError(
            f"The fitted {type(severity).__name__} law has no finite mean (shape "
            f"{severity.shape:.2f}), so no SCR can be measured from its mean. Set revision_cap, "
            "or choose another revision_law."
        )


def yearly_costs(deviations: Floats, scenarios: int, rng: np.random.Generator) -> Risk:
    """The year's costs less those reserved for. Independent normal costs add up to one normal."""
    return Risk(np.sqrt(deviations @ deviations) * rng.standard_normal(scenarios), 0.0)


def trend(lives: Pensioners, basis: Basis, volatility: float, scenarios: int, seed: int) -> Risk:
    """The closing reserve assumes a yearly improvement that is δ higher, for δ normal."""
    if volatility == 0:
        return Risk(np.zeros(scenarios), 0.0)
    changes = volatility * stream(seed, "trend").standard_normal(scenarios)

    def values(nodes: Floats) -> Floats:
        return np.array([reserves.benefits(lives, _faster(basis, each)).sum() for each in nodes])

    # The reserve is smooth in δ, so a polynomial through a few valuations gives every scenario's.
    reserve = np.polynomial.Chebyshev.interpolate(values, 8, [changes.min(), changes.max()])
    consumed = reserve(changes) - reserves.benefits(lives, basis).sum()
    return Risk(consumed, float(consumed.mean()))


def _faster(basis: Basis, change: float) -> Basis:
    """q in year t from now, times exp(-change × t)."""

    def revised(table: LifeTable, _: str) -> LifeTable:
        start, times = basis.year or table.first_year or 0, np.arange(len(table.q))
        q = table.at(table.ages[:, None], start + times).reshape(len(table.q), -1)
        return LifeTable(scaled_rates(q, np.exp(-change * times)), table.first_age, start)

    return basis.with_tables(revised)
