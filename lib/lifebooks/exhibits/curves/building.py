"""The quotes, and the two curves that are built from them."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from lifebooks.basis.valuation import SAME_TIME_WITHIN_DAYS
from lifebooks.core import Curve, Floats
from lifebooks.curves.eu_2027 import Extrapolated
from lifebooks.curves.quotes import TERMS, Quotes, Rules
from lifebooks.curves.smith_wilson import SmithWilson
from lifebooks.curves.values import BASIS_POINT, METHODS, both_curves
from lifebooks.errors import listed
from lifebooks.exhibits.curves import choose
from lifebooks.inputs.markets.quotes import Published
from lifebooks.plots import curves as plots
from lifebooks.workbook.book import Workbook

_SHOWN = [1, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150]
_SIDE = "the phasing in, the durations or the explorers"
_HOW_OFTEN = {1: "once a year", 2: "twice a year"}
_A_KINK, _LEAST_KINK = 0.03, 0.01  # in a forward rate over one year, and over any span


def market(book: Workbook, quotes: Quotes, rules: Rules, published: Published | None) -> None:
    p = book.parameters
    book.show_inputs()
    credit = published.credit_adjustment if published else rules.credit_adjustment
    used = asdict(rules) | {"credit_adjustment": credit}
    book.record({"rules": used | {"coupons_per_year": quotes.coupons_per_year}})
    rows = {}
    for name, value in used.items():
        is_given = getattr(p, name) is not None or (name == "convergence_speed" and p.phase_in_year)
        is_stated = published and name not in ("first_smoothing_point", "convergence_speed")
        otherwise = "EIOPA's workbook" if is_stated else "default"
        origin = "given" if is_given else otherwise
        text = f"{value:g} years" if name.endswith(("point", "period")) else f"{value * 100:.6g}%"
        rows[name.replace("_", " ").capitalize()] = text, origin
    book.table(pd.DataFrame(rows, ["Used", "From"]).T.rename_axis("Rule"), "The rules")
    table = quotes.to_frame().rename(columns=str.title)
    formats = {"Term": "g", "Rate": ".4%", "Weight": ".2%"}
    book.table(table, "The quotes", {name: formats[name] for name in table}, show=False)
    often = f"{quotes.coupons_per_year} times a year"
    kind = f"par swaps that pay {_HOW_OFTEN.get(quotes.coupons_per_year, often)}"
    book.say(
        f"There are {len(quotes.terms)} quotes, from {quotes.terms[0]:g} to {quotes.terms[-1]:g} "
        f"years, taken as **{kind if quotes.coupons_per_year else 'zero-coupon rates'}**."
    )
    day = p.valuation_date
    if quotes.date and day and abs((quotes.date - day).days) > SAME_TIME_WITHIN_DAYS:
        book.warn(f"The quotes are those of {quotes.date}, but the valuation is on {day}.")
    if published:
        book.say(
            f"They are the basic spot rates of {quotes.source} on {quotes.date}, from which the "
            "credit adjustment has already been taken."
        )


def smith_wilson(
    book: Workbook, fit: SmithWilson, rules: Rules, published: Published | None
) -> None:
    own, point = choose.stands(published, rules), rules.last_liquid_point + rules.convergence_period
    book.record({"smith_wilson.alpha": own.alpha if own else fit.alpha})
    book.say(
        f"The search gives **α = {fit.alpha:.6f}**. At {point:g} years the forward rate is then "
        f"{abs(fit.gap(point)) / BASIS_POINT:.2f} of a basis point from the ultimate one."
    )
    if own:
        gap = np.abs(own.curve.spot(TERMS) - fit.curve.spots).max()
        book.record({"smith_wilson.refit": {"alpha": fit.alpha, "largest_gap": gap}})
        book.say(
            f"EIOPA's own α is **{own.alpha:.6f}**. Its rates are rounded, and a refit comes "
            f"within {gap / BASIS_POINT:.2f} basis points of its curve. The values below are on "
            "the published curve itself, and the sensitivities on the refit."
        )
    elif published:
        book.say("You changed a rule, so this is a refit of EIOPA's rates, and not its own curve.")


def liquid_forward(book: Workbook, fit: Extrapolated, llfr: float) -> None:
    terms = fit.quotes.terms[-len(fit.weights) :]
    book.record({"eu_2027.last_liquid_forward_rate": llfr})
    start = terms[0] - (
        fit.quotes.forward_years or np.diff(np.r_[0, fit.quotes.terms])[-len(terms)]
    )
    spans = [f"{start:g} to {terms[0]:g}", *(f"{terms[0]:g} to {term:g}" for term in terms[1:])]
    table = pd.DataFrame({"Forward rate": fit.forwards, "Weight": fit.weights}, spans)
    formats = {"Forward rate": ".3%", "Weight": ".1%"}
    book.table(table.rename_axis("Years"), "The forward rates, compounded continuously", formats)
    book.say(
        f"The last liquid forward rate is **{llfr:.4%}**, against an ultimate "
        f"{fit.rules.ultimate_force:.4%}, both compounded continuously."
    )
    book.compare("last liquid forward rate", llfr * 100, fit.last_liquid_forward_rate * 100, _SIDE)
    if not fit.weights[0]:
        book.warn(
            f"The first smoothing point, {terms[0]:g} years, has no weight. Were the weights meant "
            "for a later point?"
        )
    if len(kinks := _kinks(fit)):
        book.warn(
            f"The forward rate jumps on the way to term {listed(f'{term:g}' for term in kinks)}. "
            "Is a quote near there mistyped, or in another unit?"
        )


def _kinks(fit: Extrapolated) -> Floats:
    """The terms whose forward rate stands out from its neighbours on the same side."""
    spans = np.diff(np.r_[0, fit.quotes.terms])
    forwards = np.diff(np.r_[0, fit.logs]) / spans
    over_last, over_next = np.diff(forwards), np.r_[-np.diff(forwards)[1:], np.nan]
    apart = np.fmin(np.abs(over_last), np.abs(over_next))
    is_kink = ~(over_last * over_next < 0) & (apart > np.maximum(_A_KINK / spans[1:], _LEAST_KINK))
    return fit.quotes.terms[1:][is_kink] if len(forwards) > 1 else forwards[:0]


def both(book: Workbook, curves: Mapping[str, Curve], quotes: Quotes, rules: Rules) -> None:
    method = book.parameters.method
    book.output("curve.csv", _listed(curves[method]))
    basic = curves[method]
    if rules.volatility_adjustment:
        basic = both_curves(quotes, replace(rules, volatility_adjustment=0))[method]
        book.warn(
            "curve.csv has the volatility adjustment, which a risk margin must not. Give "
            "basic_curve.csv as workbook 05's risk_margin_curve."
        )
    book.output("basic_curve.csv", _listed(basic))
    book.record(
        {"method": method, "spot": {name: each.spot(TERMS) for name, each in curves.items()}}
    )
    book.figure(
        plots.rates(curves, rules),
        "Spot rates and one-year forward rates under both rules.",
        key=True,
    )
    columns = {}
    for name, curve in curves.items():
        columns[f"Spot: {METHODS[name]}"] = curve.spot(TERMS)
    for name, curve in curves.items():
        columns[f"Forward: {METHODS[name]}"] = curve.forward(TERMS - 1)
    table = pd.DataFrame(columns, pd.Index(TERMS.astype(int), name="Term"))
    book.table(
        table.loc[_SHOWN], "Spot rates, and forward rates for the year up to each term", ".3%"
    )
    book.table(table, "Both curves in full", ".5%", show=False)
    book.say(f"curve.csv holds the curve of **{METHODS[method]}**, for the other workbooks.")


def _listed(curve: Curve) -> pd.DataFrame:
    return pd.DataFrame({"term": TERMS.astype(int), "spot": curve.spot(TERMS)})
