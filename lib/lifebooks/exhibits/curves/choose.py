"""What workbook 09 takes where a parameter is `auto`, and which parameters cannot go together."""

from dataclasses import fields, replace
from types import SimpleNamespace
from typing import Any

import pandas as pd

from lifebooks.core import Curve
from lifebooks.curves.quotes import PHASING_IN, Quotes, Rules
from lifebooks.curves.smith_wilson import SmithWilson
from lifebooks.errors import InputError
from lifebooks.inputs.markets.cash_flows import read_cash_flows
from lifebooks.inputs.markets.quotes import Published, read_quotes

CASH_FLOWS = "sample:synthetic_cash_flows.csv"
_CONVERGED_BY, _LEAST_PERIOD = 60, 40  # years
_WIDELY_SPACED_FROM = 20  # years. From there, swaps are liquid five years apart or more.
_OF_SMITH_WILSON = (
    *("ultimate_forward_rate", "volatility_adjustment", "last_liquid_point", "convergence_period"),
)


def market(p: SimpleNamespace) -> tuple[Quotes, Rules, Published | None]:
    quotes, published = read_quotes(
        p.quotes, 1 if p.coupons_per_year is None else p.coupons_per_year
    )
    given = {f.name: value for f in fields(Rules) if (value := getattr(p, f.name)) is not None}
    if p.phase_in_year:
        given["convergence_speed"] = _phased(p, published)
    if published:
        _require_as_published(p, published)
        point = {"first_smoothing_point": p.last_liquid_point} if p.last_liquid_point else {}
        rules = replace(published.rules, **point | given | {"credit_adjustment": 0.0})
        span = 5 if rules.first_smoothing_point >= _WIDELY_SPACED_FROM else 1
        return replace(quotes, forward_years=span), rules, published
    return quotes, replace(Rules(), **_points(p, quotes) | given), None


def _points(p: SimpleNamespace, quotes: Quotes) -> dict[str, Any]:
    weighted = None if quotes.weights is None else quotes.terms[quotes.weights > 0][0]
    up_to_20 = quotes.terms[quotes.terms <= Rules.last_liquid_point]
    usual = up_to_20[-1] if len(up_to_20) else quotes.terms[0]
    last = p.last_liquid_point or p.first_smoothing_point or weighted or usual
    return {
        "last_liquid_point": float(last),
        "convergence_period": float(max(_LEAST_PERIOD, _CONVERGED_BY - last)),
        "first_smoothing_point": float(weighted or last),
    }


def _phased(p: SimpleNamespace, published: Published | None) -> float:
    if p.convergence_speed is not None:
        raise InputError("phase_in_year sets the convergence_speed. Give only one of them.")
    if published and published.rules.convergence_speed != Rules.convergence_speed:
        raise InputError("The krona's phasing in is not known here. Give its convergence_speed.")
    return PHASING_IN[p.phase_in_year]


def _require_as_published(p: SimpleNamespace, published: Published) -> None:
    if p.credit_adjustment not in (None, published.credit_adjustment):
        raise InputError(
            f"EIOPA's rates already have a credit_adjustment of {published.credit_adjustment:.2%}"
            ", which cannot be changed without its quotes. Leave that parameter out."
        )
    if p.coupons_per_year not in (None, 0, published.coupons_per_year):
        raise InputError("An EIOPA workbook holds spot rates. Leave out coupons_per_year.")


def stands(published: Published | None, rules: Rules) -> Published | None:
    """EIOPA's own curve, unless a rule that it rests on was changed."""
    if published and all(
        getattr(rules, n) == getattr(published.rules, n) for n in _OF_SMITH_WILSON
    ):
        return published
    return None


def present_curve(fit: SmithWilson, published: Published | None, rules: Rules) -> Curve:
    own = stands(published, rules)
    return own.curve if own else fit.curve


def cash_flows(p: SimpleNamespace) -> pd.Series:
    return read_cash_flows(p.cash_flows or CASH_FLOWS)
