"""What workbook 06 takes for each parameter left at auto, and what it refuses."""

from dataclasses import replace

import numpy as np

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.statement import Statement
from lifebooks.capital.risk_margin import REGIMES, Regime
from lifebooks.core import Estimate, Floats
from lifebooks.errors import InputError, listed
from lifebooks.mortality.poisson import actual_over_expected
from lifebooks.reinsurance.bases import TreatyTables
from lifebooks.reinsurance.claims import Claims
from lifebooks.reinsurance.impairment import expectation
from lifebooks.reinsurance.layers import Layer, parse_layers
from lifebooks.source import Source
from lifebooks.workbook.book import Workbook

PUBLISHED_DEATHS = 67, 23.64
_MOST_LIFETIMES = 2e8


def inflation(book: Workbook) -> float | Source:
    given = book.parameters.inflation
    return 0.03 if given is None else given


def layers(book: Workbook) -> tuple[Layer, ...]:
    return book.parameters.layers or parse_layers("1m xs 2m, 2m xs 3m, 5m xs 5m, unlimited xs 10m")


def impairment(book: Workbook, shared: SharedBasis) -> str:
    """None on the French table, whose heavy mortality stands in for it."""
    p = book.parameters
    on_td = p.french_basis and not any(getattr(p, f"table_{sex}") for sex in shared.tables)
    return p.impairment or ("none" if on_td else "decreasing_addition")


def smr(book: Workbook) -> Estimate:
    """A published one illustrates the method, but may not be used for the reserve."""
    p = book.parameters
    counts = (p.observed_deaths, p.expected_deaths)
    if all(counts):
        return actual_over_expected(*counts)
    if any(counts) or p.impairment == "smr":
        raise InputError("An SMR needs both parameters, observed_deaths and expected_deaths.")
    return actual_over_expected(*PUBLISHED_DEATHS)


def claim(book: Workbook, lives: Claims, annuities: Floats) -> int:
    """The row of the claim to show closely."""
    asked = book.parameters.claim
    if asked is None:
        return int(np.lexsort((lives.rank, annuities, lives.is_impaired))[-1])
    if asked not in lives.id:
        raise InputError(
            f"Parameter claim: no claim has the id {asked}. There are {listed(lives.id)}."
        )
    return int(np.flatnonzero(lives.id == asked)[0])


def impaired_life(book: Workbook, one: Claims, normal: Floats) -> Claims:
    """The claimant as given or, if that leaves nothing to compare, with a shorter life."""
    if one.is_impaired[0]:
        return one
    book.say("This claimant is unimpaired. Here alone, a fifth of the expectation is taken away.")
    return one.shortened((expectation(normal) - 0.5) / 5)


def treaty_tables(
    book: Workbook, lives: Claims, stated: Statement, shared: SharedBasis
) -> dict[str, TreatyTables]:
    p = book.parameters
    is_rated = not p.french_basis if p.capitalised_rated is None else p.capitalised_rated
    tables = {}
    for name, rates_age in {"capitalised": is_rated, "delayed": p.delayed_rated}.items():
        given = {sex: getattr(p, f"{name}_table_{sex}") for sex in ("male", "female")}
        tables[name] = TreatyTables.of(
            name, given, rates_age, lives, stated, shared, p.french_basis
        )
    return tables


def delay(book: Workbook, lives: Claims) -> int | Floats:
    """Years from settlement to the delayed treaty's capital sum."""
    p = book.parameters
    if p.delayed_from == "settlement":
        return p.delayed_delay
    if (unknown := np.isnan(lives.settlement_delay)).any():
        raise InputError(
            f"delayed_from: claim {listed(lives.id[unknown])} has no settlement_delay."
        )
    return np.maximum(p.delayed_delay - lives.settlement_delay, 0)


def scenarios(book: Workbook, lives: Claims) -> int:
    count = book.parameters.scenarios or int(np.clip(240_000 // len(lives), 200, 4_000))
    if count * len(lives) > _MOST_LIFETIMES:
        most = _MOST_LIFETIMES // len(lives)
        raise InputError(f"Parameter scenarios: this book allows at most {most:,.0f}.")
    return count


def regime(book: Workbook) -> Regime:
    p = book.parameters
    if p.cost_of_capital is None:
        return REGIMES[p.regime]
    return replace(REGIMES[p.regime], cost_of_capital=p.cost_of_capital)
