"""Figures of one table's rates by age: crude, graduated, closed and improved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats, Ints, LifeTable
from lifebooks.mortality.poisson import to_central_rate
from lifebooks.mortality.whittaker import Graduation
from lifebooks.plots import theme

RATE = "Deaths per year of exposure"
_MARGINS = {"left": 0.11, "right": 0.98, "bottom": 0.13, "top": 0.91}


def crude_points(axes: Any, crude: pd.DataFrame) -> None:
    """Crude rates and their intervals. An age with no deaths shows its upper limit alone."""
    seen, none = (
        crude[crude["rate"] >= crude["high"] / 50],
        crude[crude["rate"] < crude["high"] / 50],
    )
    lows = np.maximum(seen["low"], seen["rate"] / 10)
    axes.vlines(seen.index, lows, seen["high"], color=theme.GREY, linewidth=0.6, alpha=0.6)
    axes.plot(seen.index, seen["rate"], ".", color=theme.INK, markersize=4, label="Crude rate")
    if len(none):
        name = "Next to no deaths: upper limit"
        axes.plot(none.index, none["high"], "v", color=theme.GREY, markersize=3, label=name)


def rates_by_age(
    crude: pd.DataFrame,
    lines: Mapping[str, pd.Series],
    title: str,
    band: tuple[Ints, Floats, Floats] | None = None,
) -> Figure:
    figure, axes = theme.panels(height=3.9)
    crude_points(axes, crude)
    if band:
        axes.fill_between(*band, color=theme.SKY, alpha=0.4, linewidth=0, label="95% band")
    for name, rates in lines.items():
        axes.plot(rates.index, rates, label=name)
    theme.log_scale(axes.yaxis)
    theme.label(axes, title, "Age", RATE)
    return figure


def tried_rates(
    crude: pd.DataFrame, lines: Mapping[str, pd.Series], title: str, top: float = 0
) -> Figure:
    """For an explorer: the crude rates fix the axis, which reaches `top` at least."""
    figure, axes = theme.panels(height=3.9, margins=_MARGINS)
    crude_points(axes, crude)
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    for name, rates in lines.items():
        axes.plot(rates.index, rates, label=name)
    axes.set_ylim(low, max(high, top))
    theme.log_scale(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    axes.set(title=title, xlabel="Age", ylabel=RATE)
    axes.legend(loc="upper left")
    return figure


def smoothing(crude: pd.DataFrame, tried: Graduation) -> Figure:
    title = (
        f"{tried.degrees_of_freedom:.1f} free parameters, and a deviance of {tried.deviance:,.1f}"
    )
    return tried_rates(crude, {"Whittaker-Henderson": tried.to_frame()["rate"]}, title)


def closure(crude: pd.DataFrame, tried: LifeTable, join: int, age: int) -> Figure:
    """The last forty ages observed, and those beyond."""
    living, start = tried.q < 1, crude.index[-1] - 40
    rates = pd.Series(to_central_rate(tried.q[living]), tried.ages[living])
    lines = {"Graduated": rates.loc[start:join], "Closure": rates.loc[join:]}
    title = f"Expectation of life at {age}: {tried.expectation(age):.2f} years"
    return tried_rates(crude.loc[start:], lines, title, top=3)


def residuals(ages: Ints, by_model: Mapping[str, Floats]) -> Figure:
    figure, grid = theme.panels(2, 2, height=4.4, sharex=True, sharey=True)
    for axes, (name, values) in zip(grid.flat, by_model.items(), strict=True):
        axes.axhspan(-2, 2, color=theme.SKY, alpha=0.2, linewidth=0)
        axes.vlines(ages, 0, values, color=theme.BLUE, linewidth=1.2)
        theme.label(axes, name, "Age", "Deviance residual")
        axes.label_outer()
    return figure


def finished_table(table: LifeTable, join: int) -> Figure:
    figure, (left, right) = theme.panels(1, 2)
    for name, part in (("Graduated", table.ages <= join), ("Closure", table.ages >= join)):
        left.plot(table.ages[part][:-1], table.q[part][:-1], label=name)
    theme.log_scale(left.yaxis)
    theme.label(left, "Probability of death", "Age", "q, within a year")
    right.plot(table.ages, table.expectation(table.ages))
    theme.label(right, "Expectation of life", "Age", "Years")
    return figure


def improvement_factors(factors: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each factor, and a line for each of its columns."""
    figure, row = theme.panels(1, len(factors), height=3.2)
    for axes, (title, frame) in zip(row, factors.items(), strict=True):
        for name, values in frame.items():
            colour = theme.RED if "female" in str(name) else theme.BLUE
            unloaded = "--" if "female" in str(name) else "-"
            dashes = ":" if "loaded" in str(name) else unloaded
            axes.plot(frame.index, values, dashes, color=colour, label=name)
        theme.percent_ticks(axes.yaxis)
        axes.set(title=title, xlabel="Age")
    row[0].set_ylabel("Per cent")
    return theme.legend_below(figure, row[0])
