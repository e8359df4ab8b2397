"""Figures of the two Solvency II curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Curve
from lifebooks.curves.quotes import Rules
from lifebooks.curves.values import METHODS
from lifebooks.plots import theme

_MARGINS = {"left": 0.1, "right": 0.98, "bottom": 0.15, "top": 0.9}
_TERMS = np.arange(1, 101)
_MOST_LABELS = 20


def rates(curves: Mapping[str, Curve], rules: Rules) -> Figure:
    margins = _MARGINS | {"wspace": 0.06}
    figure, (spots, forwards) = theme.panels(1, 2, 3.3, margins, sharey=True)
    for name, curve in curves.items():
        spots.plot(_TERMS, curve.spot(_TERMS), label=METHODS[name])
        forwards.plot(_TERMS, curve.forward(_TERMS - 1))
    for axes in (spots, forwards):
        axes.axhline(rules.ultimate_forward_rate, color=theme.INK, lw=0.8, label="Ultimate rate")
    theme.percent_ticks(spots.yaxis)
    theme.label(spots, "Spot rates", "Term, years", "Rate a year")
    forwards.set(title="One-year forward rates", xlabel="Term, years")
    return figure


def forwards(curves: Mapping[str, Curve], rules: Rules, values: pd.Series) -> Figure:
    """`values` are relative to Smith-Wilson's on the rules as stated."""
    figure, axes = theme.panels(height=3.2, margins=_MARGINS)
    for name, curve in curves.items():
        axes.plot(_TERMS, curve.forward(_TERMS - 1), label=METHODS[name])
    axes.axhline(rules.ultimate_forward_rate, color=theme.INK, linewidth=0.8)
    theme.percent_ticks(axes.yaxis)
    old, new = values
    title = f"The value moves by {old:+.2%} on Smith-Wilson, and {new:+.2%} on the 2027 rules"
    if np.isnan(old):
        title = f"Smith-Wilson finds no curve. On the 2027 rules the value moves by {new:+.2%}"
    theme.label(axes, title.replace(" -", " −"), "Term, years", "One-year forward rate")
    return figure


def difference(gap: pd.Series, unit: str) -> Figure:
    by_year = gap.groupby(np.ceil(gap.index)).sum()
    figure, axes = theme.panels(height=2.8, margins=_MARGINS | {"bottom": 0.17})
    axes.stairs(by_year.reindex(np.arange(by_year.index[-1] + 1), fill_value=0), fill=True)
    axes.axhline(0, color=theme.INK, linewidth=0.8)
    theme.money_ticks(axes.yaxis)
    theme.label(axes, "The value on the 2027 rules, less that on Smith-Wilson", "Year", unit)
    return figure


def durations(by_quote: pd.DataFrame) -> Figure:
    figure, axes = theme.panels(height=3.2, margins=_MARGINS)
    places = np.arange(len(by_quote))
    for order, (name, values) in enumerate(by_quote.items()):
        hatch = "///" if order else ""
        style = {"label": METHODS[str(name)], "color": theme.COLOURS[order], "hatch": hatch}
        axes.bar(places + 0.4 * order - 0.2, values, 0.4, **style)
    stride = -(-len(places) // _MOST_LABELS)
    axes.set_xticks(places[::stride], by_quote.index[::stride])
    axes.axhline(0, color=theme.INK, linewidth=0.8)
    theme.label(axes, "Key-rate durations", "Term of the quote, years", "Years")
    return figure
