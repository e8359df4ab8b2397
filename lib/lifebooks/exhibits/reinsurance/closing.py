"""The buyer's table, the answer, the checks and where each ingredient came from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.exhibits.reinsurance import choose
from lifebooks.exhibits.reinsurance.risk import position_name
from lifebooks.exhibits.reinsurance.treaties import Found
from lifebooks.plots import reinsurance as plots
from lifebooks.reinsurance.bases import Annuities
from lifebooks.reinsurance.capital import Position
from lifebooks.reinsurance.claims import Basis, Claims
from lifebooks.reinsurance.index_clause import IndexClause
from lifebooks.reinsurance.layers import Layer, retained
from lifebooks.reinsurance.payments import Payments, promised
from lifebooks.reinsurance.valuation import expected_recoveries
from lifebooks.workbook.book import Workbook

_BUYERS_ROWS = {
    "recoveries": "Recoveries",
    "net_reserve": "Net reserve",
    "scr": "Capital",
    "risk_margin": "Risk margin",
    "credit_exposure": "Credit exposure",
    "default_loss": "Expected loss from default",
    "worth": "Worth to the buyer",
}


def buyers_table(
    book: Workbook,
    worth: pd.Series,
    net_reserve: Mapping[str, float],
    exposure: pd.Series,
    default_loss: pd.Series,
) -> None:
    """Each argument is by position. The other rows are those that the steps recorded."""
    results = book.results
    new = {"net_reserve": net_reserve, "credit_exposure": exposure}
    new |= {"default_loss": default_loss, "worth": worth}
    treaties = list(results["recoveries"])
    book.record({key: {name: each[name] for name in treaties} for key, each in new.items()})
    margins = {name: each["full"] for name, each in results["risk_margin"].items()}
    earlier = {"recoveries": results["recoveries"], "scr": results["scr"], "risk_margin": margins}
    table = pd.DataFrame(earlier | new, ["gross", *treaties], list(_BUYERS_ROWS), dtype=float)
    table = table.fillna(0).rename(index=position_name, columns=_BUYERS_ROWS)
    book.table(table.T, f"What each treaty is worth ({book.unit})", ",.0f")
    book.figure(
        plots.treaties(table[["Worth to the buyer", "Capital", "Credit exposure"]], book.unit),
        alt="Each treaty's worth to the buyer, the capital that it leaves and its credit exposure.",
        key=True,
    )


def answer(book: Workbook) -> None:
    """From the results that the steps recorded."""
    results, gross = book.results, book.results["gross"]
    claims = "synthetic claims" if book.parameters.claims.is_sample else "claims"
    book.answer(
        f"These {claims} will cost **{gross:,.0f} {book.unit}** from today, before reinsurance. "
        f"{_verdict(book)}",
        (f"Gross cost, {book.unit}", gross, ",.0f"),
        *((f"Recoveries, {name}", each, ",.0f") for name, each in results["recoveries"].items()),
    )


def _verdict(book: Workbook) -> str:
    results = book.results
    if not any(results["recoveries"].values()):
        return "No claim can reach a layer, so nothing is recovered."
    worth, scr = pd.Series(results["worth"]), results["scr"]
    best = worth.round().idxmax()
    is_tied = (worth.round() == worth.round()[best]).sum() > 1
    return (
        f"Before its price, {'none beats' if is_tied else 'the best is'} the **{best} treaty, "
        f"worth {worth[best]:,.0f}** after risk margin relief and expected default. Capital is "
        f"{scr[best]:,.0f} with it and {scr['gross']:,.0f} without, and it leaves "
        f"{results['credit_exposure'][best]:,.0f} owed by reinsurers."
    )


def origins(book: Workbook, shared: SharedBasis, annuities: Annuities) -> None:
    p, inflation = book.parameters, choose.inflation(book)
    # The French table is chosen, but is not the user's own.
    mortality = {
        sex: replace(each, is_default=getattr(p, f"table_{sex}") is None)
        for sex, each in shared.mortality.items()
    }
    tower = ", ".join(book.results["layers"]["names"])
    volatility = f"{p.inflation_volatility:.2%} a year, not fitted to data"
    default = f"{p.default_probability:.2%} a year, losing {p.loss_given_default:.0%}"
    book.basis(
        ("Claims", "synthetic", f"{p.claims.name}: no real person's")
        if p.claims.is_sample
        else ("Claims", "yours", p.claims.name),
        *replace(shared, mortality=mortality).origins(),
        ("Impairment", "assumed", annuities.impairment.replace("_", " ").capitalize()),
        ("Inflation", "assumed", f"{inflation * 100:g}% a year")
        if isinstance(inflation, float)
        else ("Inflation", "yours", inflation.name),
        ("Treaties", "assumed", f"{tower}; index clause: {p.index_clause}"),
        ("Inflation's volatility", "assumed", volatility),
        ("Default", "assumed", default),
    )


def checks(
    book: Workbook,
    annuities: Annuities,
    basis: Basis,
    layers: Sequence[Layer],
    found: Found,
    positions: Mapping[str, Position],
) -> None:
    results, gross = book.results, book.results["gross"]
    payments = promised(annuities.claims, basis)

    def same(one: ArrayLike, other: ArrayLike) -> bool:
        return np.allclose(one, other, rtol=1e-8, atol=1e-8 * gross)

    own_share = expected_recoveries(payments, retained(layers), basis, warn=False).total
    as_one = results["clauses"][basis.clause.kind]
    least = min(each.flows.min() for each in found.values())
    projected = [positions["gross"].longevity[0] - positions[name].longevity[0] for name in found]
    book.check(
        {
            "Gross cost is net cost plus recoveries": same(
                gross, own_share + found["uncapitalised"].total
            ),
            "Adjacent layers add up to one layer": all(
                same(each.total, as_one[name]) for name, each in found.items()
            ),
            "No expected recovery is negative, unless the index falls": (
                annuities.inflation.min() < 0
                or _index_has_fallen(annuities.claims)
                or least >= -1e-8 * gross
            ),
            "With no inflation the clause does nothing": same(
                _with_no_inflation(payments, layers, replace(basis, clause=IndexClause("none"))),
                _with_no_inflation(payments, layers, basis),
            ),
            "The first year of projected capital matches today's longevity shock": same(
                projected, [results["shocks"]["longevity"][name] for name in found]
            ),
        }
    )


def _index_has_fallen(claims: Claims) -> bool:
    """Below its average over the payments to date."""
    return bool(
        (claims.index_at_settlement * claims.paid_to_date_deflated < claims.paid_to_date).any()
    )


def _with_no_inflation(payments: Payments, layers: Sequence[Layer], basis: Basis) -> ArrayLike:
    claims = replace(payments.claims, index_at_settlement=np.ones(len(payments.claims)))
    claims = replace(claims, paid_to_date_deflated=claims.paid_to_date)
    still = replace(basis, index=np.ones(basis.years))
    return expected_recoveries(replace(payments, claims=claims), layers, still, warn=False).values
