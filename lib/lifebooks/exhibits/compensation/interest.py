"""The fitted short rate, next year's curves, and what they do to the reserves and the SCR."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.compensation import cir
from lifebooks.compensation.reserves import a_year_on
from lifebooks.core import Curve, Estimate
from lifebooks.core.precision import held, span
from lifebooks.exhibits.compensation.wording import level, money, simulated
from lifebooks.plots import compensation as plots
from lifebooks.workbook.book import Workbook

_YEARS = 60


def _names(book: Workbook) -> dict[str, str]:
    high = book.parameters.confidence
    names = {"low": f"Low, {1 - high:.2%}", "mean": "Mean", "high": f"High, {high:.2%}"}
    return names | {"forward": "Today's forward rates"}


def cir_fit(book: Workbook, model: cir.Cir, curve: Curve, moved: Mapping[str, Curve]) -> None:
    """`moved` has the `low`, `mean` and `high` curves."""
    p, terms = book.parameters, np.arange(1.0, _YEARS + 1)
    today = pd.DataFrame({"Given": curve.spot(terms), "CIR fit": model.spot(terms)}, terms)
    later = {_names(book)[key]: a_year_on(each, _YEARS).spots for key, each in moved.items()}
    misfit = (today["Given"] - today["CIR fit"]).abs().max()
    book.show_inputs()
    book.record({"interest.cir": model, "interest.largest_error": misfit})
    book.figure(
        plots.curves(today, pd.DataFrame(later, terms)),
        alt="Today's curve with its CIR fit, and the low, mean and high curves a year from now.",
    )
    sentences = [
        f"The fit has a = {model.speed:.3f}, b = {model.level:.2%} and r = {model.rate:.2%}, with "
        f"σ = {model.volatility:.4f}. Its largest error is {misfit * 1e4:.1f} basis points."
    ]
    if model.shift:
        sentences.append(
            f"CIR needs positive rates, so it models them plus a **shift of {model.shift:.2%}**."
        )
    if cir.is_flat(curve) and not p.rate_speed:
        sentences.append("A flat curve cannot tell a, so that is assumed.")
    book.say(" ".join(sentences))
    if not p.rate_speed and np.isclose(model.speed, cir.SPEEDS, rtol=0.01).any():
        book.warn(
            "The curve does not settle CIR's speed, so the interest figures are rough. Set "
            "rate_speed."
        )


def next_curve(curve: Curve, drawn: Curve, moved: Mapping[str, Curve], change: float) -> Figure:
    """For an explorer. `change` is what the `drawn` curve adds to the reserves, as a share."""
    forward, scenario, *ends = (
        a_year_on(each, _YEARS).spots for each in (curve, drawn, moved["low"], moved["high"])
    )
    title = f"On this curve the reserves change by {change:+.1%}".replace("-", "−")
    return plots.next_curve(forward, scenario, np.array(ends), title)


def on_curves(
    book: Workbook, reserves: Mapping[str, Estimate], totals: Mapping[str, Estimate]
) -> None:
    effects = {key: {"reserve": reserves[key].value, "scr": totals[key].value} for key in totals}
    book.record({"interest.curves": effects})
    table = simulated(totals, "Total SCR").rename(index=_names(book))
    table.insert(0, "Pensions and assistance", [held(reserves[key]) for key in totals])
    book.table(table, f"Today's values, by the curve a year from now ({book.unit})", ",.0f")


def reserve_at_risk(book: Workbook, rise: Estimate, with_more_shift: Estimate) -> None:
    book.record({"interest.reserve_at_risk": rise.value})
    book.record({"interest.interval": {"low": rise.low, "high": rise.high}})
    book.say(
        f"At the {level(book)} point, interest alone puts the reserves about "
        f"**{money(book, held(rise))}** above their mean (95% interval {span(rise)}), before any "
        "gain on the assets. With a rate_shift one point higher it would be about "
        f"{money(book, held(with_more_shift))}."
    )
