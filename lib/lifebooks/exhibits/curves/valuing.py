"""The cash flows' value on each curve, and what moves it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks.basis.curve_end import MATERIAL, past_the_end
from lifebooks.core import Curve
from lifebooks.curves.quotes import PHASING_IN, SWEDISH_SPEED, Quotes, Rules
from lifebooks.curves.values import METHODS, present_values
from lifebooks.errors import InputError
from lifebooks.inputs.markets.quotes import Published
from lifebooks.plots import curves as plots
from lifebooks.workbook.book import Workbook

Revalue = Callable[..., pd.Series]
_SOME = 0.2  # of the payments
_EDGES = [-1, 10, 20, 30, 40, 60, np.inf]
_BANDS = ["0 to 10", "over 10 to 20", "over 20 to 30", "over 30 to 40", "over 40 to 60", "over 60"]


def values(book: Workbook, value: pd.Series, flows: pd.Series, curves: Mapping[str, Curve]) -> None:
    p = book.parameters
    book.set_currency(p.currency or "currency units", flows.abs().sum())
    book.show_inputs()
    old, new = value["smith_wilson"], value["eu_2027"]
    if not old or not new:
        raise InputError("The cash flows are worth exactly nothing, so no change can be measured.")
    book.record({"value": value, "change": {"amount": new - old, "share": (new - old) / abs(old)}})
    book.say(
        f"The cash flows are worth **{old:{book.money}}** on Smith-Wilson's curve and "
        f"**{new:{book.money}}** on the 2027 curve, in {book.unit}."
    )
    if p.cash_flows is None and not p.quotes.is_sample:
        book.warn("No cash_flows were given, so the values are those of synthetic annuities.")
    # The study knows whether another run's cash flows are synthetic, and says so itself.
    is_a_run_s = p.cash_flows and p.cash_flows.name.startswith("@")
    if p.quotes.is_sample and p.cash_flows and not p.cash_flows.is_sample and not is_a_run_s:
        book.warn("The quotes are synthetic. Give your own as quotes, or an EIOPA workbook.")
    if (flows.index % 1).any() and (flows.abs()[flows.index < 1].sum() > _SOME * flows.abs().sum()):
        book.warn(
            "Much is paid within the first year, and is discounted at the one-year rate. The "
            "curves have whole terms alone, so a shorter quote does not change that."
        )
    for text in past_the_end(
        curves[p.method], lambda c: present_values(flows, c).sum(), "the value"
    ):
        book.warn(text)


def by_term(book: Workbook, present: pd.DataFrame) -> None:
    gap = present["eu_2027"] - present["smith_wilson"]
    book.figure(plots.difference(gap, book.unit), "The change in each year's payment's value.")
    bands = pd.cut(present.index, _EDGES, labels=_BANDS)
    table = present.assign(difference=gap).groupby(bands, observed=True).sum()
    book.record({"by_term": table.T})
    table = table.set_axis(table.index.astype(str)).rename_axis("Years")
    table.loc["All"] = table.sum()
    names = METHODS | {"difference": "Difference"}
    book.table(table.rename(columns=names), f"The value by term ({book.unit})", book.money)


def phasing(book: Workbook, by_year: pd.Series, rules: Rules) -> None:
    if rules.convergence_speed == SWEDISH_SPEED:
        book.say("Those speeds do not lead to the Swedish krona's 40%, so no phasing in is shown.")
        return
    old = book.results["value"]["smith_wilson"]
    book.record({"phasing_in": by_year})
    columns = {"Speed": PHASING_IN, "Value": by_year, "Change": (by_year - old) / abs(old)}
    book.table(
        pd.DataFrame(columns).rename(index=str).rename_axis("Year"),
        f"The value at each year's speed, and its change from Smith-Wilson's ({book.unit})",
        {"Speed": ".1%", "Value": book.money, "Change": "+.2%"},
    )


def durations(book: Workbook, by_quote: pd.DataFrame) -> None:
    if by_quote.isna().any(axis=None):
        book.warn(
            "A basis point on a quote leaves Smith-Wilson no curve, so its duration is partial."
        )
    named = by_quote.rename(index="{:g}".format).rename_axis("Quote")
    book.record({"key_rate_durations": _or_none(named), "duration": by_quote.sum()})
    book.figure(plots.durations(named), "The duration to each quote under both rules, as bars.")
    book.table(named.rename(columns=METHODS), "Key-rate durations (years)", ".3f", show=False)
    old, new = by_quote.sum()
    book.say(f"In all, the duration is {old:.2f} years on Smith-Wilson and {new:.2f} from 2027.")


def ultimate(book: Workbook, moved: pd.DataFrame) -> None:
    """`moved` has a column for each change in the rate, 0 among them."""
    changes = moved.drop(columns=0).sub(moved[0], axis=0).div(moved[0].abs(), axis=0)
    book.record({"ultimate_forward_rate": _or_none(changes.rename(columns="{:+g}".format).T)})
    table = changes.T.rename(index=lambda change: f"{change * 100:+g} points".replace("-", "−"))
    table = table.rename(columns=METHODS).rename_axis("Change in the rate")
    book.table(table, "The change in value from another ultimate forward rate", "+.2%")


def _or_none(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(object).where(table.notna(), None)


def guesses(
    book: Workbook, quotes: Quotes, rules: Rules, published: Published | None, revalue: Revalue
) -> None:
    """Each rule that nobody chose, with the effect of another choice."""
    if book.parameters.quotes.is_sample:
        return
    stated, whose = revalue(), book.parameters.cash_flows or "synthetic pensions"
    found = _of_a_workbook(quotes, rules) if published else _of_quotes(book, quotes, rules)
    for cause, other, other_quotes, other_rules in found:
        try:
            change = (revalue(other_quotes, other_rules) - stated) / stated.abs()
        except InputError:
            change = stated * np.nan
        if change.isna().any():
            book.warn(cause)
            continue
        tell = book.warn if change.abs().max() >= MATERIAL or published else book.say
        old, new = (f"{each:+.2%}".replace("-", "−") for each in change)
        effect = f"the value of {whose} by {old} on Smith-Wilson, and {new} from 2027"
        tell(f"{cause} {other} would change {effect}.")


_Guess = tuple[str, str, Quotes, Rules]


def _of_a_workbook(quotes: Quotes, rules: Rules) -> Iterator[_Guess]:
    point, years = rules.first_smoothing_point, quotes.forward_years or 1
    other = 1 if years > 1 else min(5, point)
    yield (
        "EIOPA's workbook has no quotes past its last liquid point, and no weights. So the 2027 "
        "curve takes the "
        f"forward rate from {point - years:g} to {point:g} years as its last liquid forward rate, "
        "where the real one also weighs longer swaps. Give quotes with weights for that.",
        f"The forward rate from {point - other:g} years",
        replace(quotes, forward_years=other),
        rules,
    )


def _of_quotes(book: Workbook, quotes: Quotes, rules: Rules) -> Iterator[_Guess]:
    p, last = book.parameters, quotes.terms[-1]
    if p.coupons_per_year is None:
        cause = "No coupons_per_year was given, so the quotes are swaps with a yearly coupon."
        yield cause, "Zero-coupon rates", replace(quotes, coupons_per_year=0), rules
    if p.credit_adjustment is None:
        cause = f"No credit_adjustment was given, so it is {rules.credit_adjustment:.2%}."
        yield cause, "None", quotes, replace(rules, credit_adjustment=0)
    if p.ultimate_forward_rate is None:
        rate = rules.ultimate_forward_rate
        cause = f"No ultimate_forward_rate was given, so it is the euro's {rate:.2%} of 2026."
        yield cause, "A point less", quotes, replace(rules, ultimate_forward_rate=rate - 0.01)
    if p.last_liquid_point is None and rules.last_liquid_point < last:
        cause = f"No last_liquid_point was given, so it is {rules.last_liquid_point:g} years."
        yield cause, f"{last:g} years", quotes, replace(rules, last_liquid_point=last)
    if quotes.weights is None and rules.first_smoothing_point < last:
        later = quotes.terms >= rules.first_smoothing_point
        cause = "The quotes have no weight, so those past the first smoothing point are not used."
        yield cause, "Equal weights", replace(quotes, weights=later / later.sum()), rules
