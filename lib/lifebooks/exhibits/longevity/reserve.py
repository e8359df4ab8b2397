"""The portfolio, its best estimate and the standard formula."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.basis.curve_end import past_the_end
from lifebooks.capital.annuitants import Annuitants
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_shock import RUN_OFFS
from lifebooks.capital.risk_margin import Regime, modified_duration
from lifebooks.core import Curve, Floats
from lifebooks.plots import longevity as plots
from lifebooks.workbook.book import Workbook
from lifebooks.workbook.explorer import menu

_ADJUSTMENTS = (-0.002, 0.012)  # what a volatility or matching adjustment usually adds


def portfolio(book: Workbook, lives: Annuitants) -> None:
    """It also sets the book's currency."""
    p = book.parameters
    unit = p.currency or ("GBP" if p.annuitants.is_sample else "currency units")
    book.set_currency(unit, lives.amount.sum())
    counts = pd.DataFrame({"Annuities": 1, "Men": ~lives.female, "With a spouse": lives.joint})
    counts = counts.assign(Escalating=lives.escalation != 0, Guaranteed=lives.guarantee > 0)
    profile = counts.assign(**{"Amount a year": lives.amount}).groupby(lives.age // 10 * 10).sum()
    profile = profile.rename(lambda age: f"{age}-{age + 9}").rename_axis("Age")
    profile.loc["All"] = profile.sum()
    book.figure(
        plots.payments_by_age(lives, unit),
        alt="A year's payments at each age of the annuitant, for men and for women.",
    )
    formats = dict.fromkeys(counts, ",.0f") | {"Amount a year": book.money}
    book.table(profile, f"The portfolio (amounts in {unit})", formats)
    book.show_inputs()
    book.record({"portfolio": {"annuities": len(lives), "annual_amount": lives.amount.sum()}})


def one_annuity(book: Workbook, terms: pd.Series, value: float, liabilities: Liabilities) -> None:
    who = {"male": "a man", "female": "a woman"}[terms["sex"]]
    clauses = [f"{who} of {terms['age']}"]
    if terms["spouse_share"]:
        clauses.append(f"{terms['spouse_share']:.0%} to a spouse of {terms['spouse_age']}")
    clauses.append(f"rises of {terms['escalation']:.1%}" if terms["escalation"] else "no rises")
    guarantee = terms["guarantee_years"]
    clauses.append(f"a guarantee of {guarantee} years" if guarantee else "no guarantee")
    book.say(
        f"Take an annuity from the middle of this portfolio: {', '.join(clauses)}. Paid yearly "
        f"from today, and with no other terms, it is worth **{value:.2f}** times its first payment."
    )
    used = _value_of_one(terms, liabilities)
    book.compare("value of one annuity", value, used, "the best estimate or any capital figure")


def _value_of_one(terms: pd.Series, liabilities: Liabilities) -> float:
    """For a first payment of 1, by the code that values the portfolio."""
    columns = {name: terms[name] for name in ("id", "age", "escalation", "spouse_age")}
    columns |= {"female": terms["sex"] == "female", "amount": 1.0}
    columns |= {"spouse_female": terms["spouse_sex"] == "female"}
    columns |= {"guarantee": terms["guarantee_years"], "spouse_share": terms["spouse_share"]}
    one = Annuitants(**{name: np.array([value]) for name, value in columns.items()})
    alone = Liabilities.of(one, *liabilities.tables, liabilities.curve, liabilities.year)
    return alone.best_estimate


def best_estimate(book: Workbook, liabilities: Liabilities, bel: float) -> None:
    by_payee, curve = _by_payee(liabilities), liabilities.curve
    duration = float(modified_duration(liabilities.cash_flows(), curve))
    book.record({"bel": bel, "duration": duration})
    book.say(
        f"The best estimate is **{bel:{book.money}} {book.unit}**, or "
        f"{bel / liabilities.lives.amount.sum():.1f} times the yearly amounts, with a modified "
        f"duration of {duration:.1f} years. Spouses' benefits make up "
        f"{abs(curve.value(by_payee['Spouses'])) / bel:.1%} of it."
    )


def standard_formula(
    book: Workbook, liabilities: Liabilities, shocked_payments: Floats, scr: float, shocked: Basis
) -> None:
    by_payee, payments = _by_payee(liabilities), liabilities.cash_flows()
    flows = {"year": by_payee.index, "best_estimate": payments, "shocked": shocked_payments}
    book.output("cash_flows.csv", pd.DataFrame(flows))
    book.record({"standard_formula.scr": scr})
    every = by_payee.assign(All=payments, Shocked=shocked_payments)
    book.table(every, f"Expected payments by year ({book.unit})", book.money, show=False)
    book.figure(
        plots.cash_flows(by_payee, shocked_payments, book.unit),
        alt="Expected payments in each year by payee, and their total after the longevity shock.",
    )
    book.say(
        f"The SCR is **{scr:{book.money}} {book.unit}**, or {scr / liabilities.best_estimate:.1%} "
        "of the best estimate."
    )
    bel = liabilities.best_estimate  # the SCR is a difference, so its rounding is the reserve's
    on_shocked = max(float(liabilities.curve.value(liabilities.cash_flows_on(shocked))) - bel, 0)
    if abs(scr - on_shocked) > 1e-9 * bel:
        book.compare("SCR", scr, on_shocked, "the shape of its run-off or the internal models")


def run_offs(book: Workbook, future_scr: pd.DataFrame, drivers: pd.DataFrame) -> None:
    named = future_scr.rename(columns=RUN_OFFS).rename_axis("Year")
    book.table(named, f"SCR by year ({book.unit})", book.money, show=False)
    book.figure(
        plots.run_offs(dict(named.items()), book.unit),
        alt="The SCR in each future year, recalculated in full and under two simplified run-offs.",
    )
    used = (book.results["standard_formula"]["scr"] * drivers / drivers.loc[0]).fillna(0)
    book.compare("future SCR", future_scr, used, "the risk margins")


def margin_curve(book: Workbook, curve: Curve, liabilities: Liabilities) -> None:
    value, bel = float(curve.value(liabilities.cash_flows())), liabilities.best_estimate
    book.record({"bel_on_risk_margin_curve": value})
    book.show_inputs()
    book.say(f"The risk margin's curve is {curve.source}.")
    if book.parameters.risk_margin_curve is not None:
        terms = np.arange(1, 21)
        extra = float(np.mean(liabilities.curve.spot(terms) - curve.spot(terms)))
        if not _ADJUSTMENTS[0] <= extra <= _ADJUSTMENTS[1]:
            book.warn(
                f"The curve is {abs(extra) * 100:.1f} points {'above' if extra > 0 else 'below'} "
                "the risk_margin_curve, on average to 20 years. They should differ by an "
                "adjustment alone. Was one of them changed without the other?"
            )
        reserves = liabilities.curve.values_ahead(liabilities.cash_flows())
        for text in past_the_end(curve, lambda c: float(c.value(reserves)), "a risk margin"):
            book.warn(text)
    if value != bel:
        book.say(
            f"On it the best estimate would be {value:{book.money}}, a change of "
            f"{value / bel - 1:+.1%}."
        )


def risk_margins(
    book: Workbook, margins: pd.DataFrame, regimes: Mapping[str, Regime], chosen: str, run_off: str
) -> None:
    """`margins` has a row for each run-off and a column for each regime."""
    book.record({"standard_formula.run_off": run_off})
    terms = {
        key: {"Cost of capital": each.cost_of_capital, "Taper": each.taper, "Floor": each.floor}
        for key, each in regimes.items()
    }
    table = pd.concat([pd.DataFrame(terms), margins.rename(RUN_OFFS)])
    formats = {"Cost of capital": ".2%", "Taper": ".2f", "Floor": ".2f"}
    book.table(
        table.rename(columns=lambda key: regimes[key].name),
        f"The standard formula's risk margin, by regime and run-off ({book.unit})",
        formats | dict.fromkeys(RUN_OFFS.values(), book.money),
    )
    margin = margins.at[run_off, chosen]
    book.record({"standard_formula.risk_margin": margin, "standard_formula.risk_margins": margins})
    book.say(
        f"The risk margin used from here on is **{margin:{book.money}}** ({regimes[chosen].name}; "
        f"{RUN_OFFS[run_off].lower()}). {relief(book)}".strip()
    )


def doubt_the_run_off(book: Workbook, lives: Annuitants, margins: pd.Series) -> None:
    """`margins` are the chosen regime's, by run-off."""
    method = book.results["standard_formula"]["run_off"]
    if method != "full" and not lives.start_in_full and margins["full"]:
        book.warn(
            f"The run_off {method} is a short cut that suits yearly pensions in payment. Here its "
            f"risk margin is {margins[method] / margins['full'] - 1:+.0%} off the full one's."
        )


def menus_of_rules(regimes: Mapping[str, Regime], chosen: str, run_off: str) -> dict[str, Any]:
    return {
        "regime": menu("Regime", {each.name: key for key, each in regimes.items()}, chosen),
        "method": menu("Run-off", {name: key for key, name in RUN_OFFS.items()}, run_off),
    }


def relief(book: Workbook) -> str:
    """What the newer regimes save, or nothing where there is no margin."""
    margins, run_off = (book.results["standard_formula"][k] for k in ("risk_margins", "run_off"))
    before, later, uk = (margins[key][run_off] for key in ("eu", "eu_2027", "uk"))
    if not before:
        return ""
    return (
        "Against the EU's rules to January 2027, its later rules cut the risk margin by "
        f"{1 - later / before:.0%} and the UK's by {1 - uk / before:.0%}."
    )


def _by_payee(liabilities: Liabilities) -> pd.DataFrame:
    flows = pd.DataFrame(liabilities.cash_flows_by_payee())
    return flows.rename(columns=str.title).rename_axis("Year")
