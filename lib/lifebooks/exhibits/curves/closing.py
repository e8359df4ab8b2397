"""The answer, the checks and where each ingredient came from."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from lifebooks.core import Curve
from lifebooks.curves.eu_2027 import Extrapolated, eu_2027
from lifebooks.curves.quotes import TERMS, Quotes, Rules
from lifebooks.curves.smith_wilson import TOLERANCE, SmithWilson
from lifebooks.curves.values import BASIS_POINT, METHODS
from lifebooks.exhibits.curves.choose import CASH_FLOWS
from lifebooks.inputs.markets.quotes import Published
from lifebooks.workbook.book import Workbook

_QUOTED_TERM = 40


def answer(book: Workbook, curves: Mapping[str, Curve], quotes: Quotes, rules: Rules) -> None:
    p, results = book.parameters, book.results
    value, change = results["value"], results["change"]["share"]
    old, new = (float(curves[name].spot(_QUOTED_TERM)) for name in METHODS)
    source = "synthetic quotes" if p.quotes.is_sample else quotes.source
    source += f" of {quotes.date}" if quotes.date else ""
    whose = (
        "the cash flows" if p.cash_flows and not p.cash_flows.is_sample else "synthetic annuities"
    )
    sentences = [
        f"On {source}, the 2027 rules move the {_QUOTED_TERM}-year spot rate from {old:.3%} to "
        f"{new:.3%}, at a speed of {rules.convergence_speed:.1%}. That changes the value of "
        f"{whose} by **{change:+.2%}**, or {results['change']['amount']:+{book.money}} {book.unit}."
    ]
    if first := results.get("phasing_in", {}).get("2027"):
        first_change = (first - value["smith_wilson"]) / abs(value["smith_wilson"])
        sentences.append(f"With the phasing in, the first year's change is {first_change:+.2%}.")
    sentences.append(f"The curve that is handed on is that of {METHODS[p.method]}.")
    book.answer(
        " ".join(sentences).replace(" -", " −").replace("**-", "**−"),
        ("Value on Smith-Wilson", value["smith_wilson"], book.money),
        ("Value on the 2027 rules", value["eu_2027"], book.money),
        ("Change in value", change, "+.2%"),
        (
            f"Change in the {_QUOTED_TERM}-year rate, basis points",
            (new - old) / BASIS_POINT,
            "+.1f",
        ),
    )


def origins(book: Workbook, quotes: Quotes, published: Published | None) -> None:
    p = book.parameters
    status: Literal["synthetic", "yours"] = "synthetic" if p.quotes.is_sample else "yours"
    is_own = p.cash_flows and not p.cash_flows.is_sample
    second_hand = "Second-hand: a third party's port of EIOPA's workbook, and not the law's text"
    book.basis(
        ("Quotes", "real" if published else status, quotes.source),
        ("Cash flows", "yours" if is_own else "synthetic", str(p.cash_flows or CASH_FLOWS)),
        ("Smith-Wilson's rules", "real", "They give EIOPA's published curves to their rounding"),
        ("The 2027 speeds of 11% and 40%", "real", "Regulation 2026/269, recital 11"),
        ("The 2027 formula's worked example", "assumed", second_hand),
        ("The speeds of the phasing in", "assumed", second_hand),
        ("The 2027 volatility adjustment", "assumed", second_hand),
    )


def checks(book: Workbook, old: SmithWilson, new: Extrapolated, curve: Curve) -> None:
    rules = new.rules
    dates, payments = old.quotes.payments()
    swap_dates, swaps = new.quotes.plus(-rules.credit_adjustment).payments()
    basic = eu_2027(new.quotes, replace(rules, volatility_adjustment=0))
    liquid = TERMS[rules.first_smoothing_point >= TERMS]
    point = rules.last_liquid_point + rules.convergence_period
    force = np.log(old.discount(point - 0.001) / old.discount(point + 0.001)) / 0.002
    book.check(
        {
            "Smith-Wilson's curve prices each of its instruments at 1": (
                np.allclose(old.discount(dates) @ payments, 1, rtol=0, atol=1e-7)
            ),
            "Its forward rate is within a basis point of the ultimate one when it should be": (
                abs(force - rules.ultimate_force) <= TOLERANCE + 1e-7
            ),
            "The bootstrap prices every quote at 1": (
                np.allclose(np.exp(-basic.liquid(swap_dates)) @ swaps, 1, rtol=0, atol=1e-9)
            ),
            "The 2027 curve is the market's up to the first smoothing point": (
                np.allclose(curve.discount(liquid), np.exp(-new.liquid(liquid)), rtol=1e-9)
            ),
        }
    )
