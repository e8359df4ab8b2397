"""Figures of a portfolio's mortality against a reference population's."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.poisson import deviance
from lifebooks.plots import theme

_MARGINS = {"left": 0.11, "right": 0.98, "bottom": 0.15, "top": 0.9}


def ratios_by_band(ratios: Mapping[str, pd.DataFrame]) -> Figure:
    """Actual over expected with its interval, for one portfolio or two on the same bands."""
    figure, axes = theme.panels(height=3.2)
    bands = list(dict.fromkeys(band for table in ratios.values() for band in table.index))
    for order, (name, table) in enumerate(ratios.items()):
        places = [bands.index(band) + 0.2 * order - 0.1 * (len(ratios) - 1) for band in table.index]
        errors = [table["A/E"] - table["95% low"], table["95% high"] - table["A/E"]]
        axes.errorbar(places, table["A/E"], errors, fmt="os"[order], markersize=4, label=name)
    axes.axhline(1, color=theme.INK, linewidth=1)
    axes.set_xticks(range(len(bands)), bands)
    _ratio_axis(axes, pd.concat([table["A/E"] for table in ratios.values()]))
    theme.label(axes, "Actual over expected deaths, with 95% intervals", "Ages", "Of the reference")
    return figure


def _ratio_axis(axes: Any, ratios: pd.Series) -> None:
    """Logarithmic where a few large ratios would flatten the rest. Wide intervals run off it."""
    low, high = min(ratios.min(), 1), max(ratios.max(), 1)
    if high > 5 * low > 0:
        axes.set(yscale="log", ylim=(low / 2, high * 2))
        theme.log_scale(axes.yaxis)
    else:
        axes.set_ylim(0, 1.6 * high)
    theme.percent_ticks(axes.yaxis)


def by_age(lines: pd.DataFrame, title: str, unit: str, level: float) -> Figure:
    """A line for each column, as percentages, around a `level` that means no difference."""
    figure, axes = theme.panels(height=3.3)
    axes.axhline(level, color=theme.INK, linewidth=0.8)
    for name, values in lines.items():
        axes.plot(values.dropna(), label=name)
    if level and (lines.min(axis=None) > 0) and lines.max(axis=None) > 5 * lines.min(axis=None):
        theme.log_scale(axes.yaxis)
    theme.percent_ticks(axes.yaxis)
    theme.label(axes, title, "Age", unit)
    return figure


def own_relation(data: Experience, m_ref: Floats, bands: pd.DataFrame, tried: Floats) -> Figure:
    """Rates over the reference's. The `bands` of actual over expected deaths fix the axis."""
    figure, axes = theme.panels(height=3.3, margins=_MARGINS)
    bands = bands.drop("All")
    middles = [np.mean([int(age) for age in band.split("-")]) for band in bands.index]
    ratios = bands["A/E"]
    errors = [ratios - bands["95% low"], bands["95% high"] - ratios]
    dots = {"fmt": "o", "color": theme.INK, "ecolor": theme.GREY, "markersize": 4, "linewidth": 1}
    axes.errorbar(middles, ratios, errors, label="Actual over expected, by band", **dots)
    axes.plot(data.ages, tried / m_ref, "-", color=theme.BLUE, label="Your relation")
    axes.axhline(1, color=theme.INK, linewidth=0.8)
    _ratio_axis(axes, ratios)
    theme.whole_ticks(axes.xaxis)
    title = f"Your relation has a deviance of {deviance(data.deaths, data.central * tried):,.1f}"
    axes.set(title=title, xlabel="Age", ylabel="Of the reference's rate")
    axes.legend(loc="upper right")
    return figure


def credibility(weight: Callable[[Floats], Floats], expected: float) -> Figure:
    """The `weight` that each number of expected deaths earns, with this portfolio marked."""
    figure, axes = theme.panels(height=3.0, margins=_MARGINS)
    sizes = np.geomspace(min(1, expected / 2), max(10_000, 2 * expected), 100)
    [earned] = weight(np.array([expected]))
    axes.plot(sizes, weight(sizes))
    axes.plot(expected, earned, "o", color=theme.RED)
    axes.set_ylim(0, 1.05)
    theme.log_scale(axes.xaxis)
    theme.percent_ticks(axes.yaxis)
    title = f"This portfolio, at the dot, earns a weight of {earned:.0%}"
    axes.set(title=title, xlabel="Deaths that the reference expects", ylabel="Bühlmann's Z")
    return figure


def impacts(changes: pd.DataFrame, title: str) -> Figure:
    """For each row, a bar on each of two tables."""
    figure, axes = theme.panels(height=3.1)
    places = np.arange(len(changes))
    for (name, values), side, colour in zip(
        changes.items(), (-0.19, 0.19), (theme.SKY, theme.BLUE), strict=True
    ):
        bars = axes.bar(places + side, values, 0.36, color=colour, label=name)
        axes.bar_label(bars, [f"{value:+.1%}".replace("-", "−") for value in values], padding=2)
    axes.axhline(0, color=theme.INK, linewidth=0.8)
    axes.set_xticks(places, changes.index)
    axes.use_sticky_edges = False  # a label beside zero needs room on either side
    axes.margins(y=0.12)
    axes.grid(False, axis="x")
    theme.percent_ticks(axes.yaxis)
    axes.set(title=title, xlabel="Beneficiaries", ylabel="Of the static reserve")
    return theme.legend_below(figure, axes)


def impact_by_age(change: pd.DataFrame) -> Figure:
    """A line for each type of beneficiary, up to an age at which a few lives no longer sway it."""
    change = change.loc[: max(90, change.index[0] + 5)]
    figure, axes = theme.panels(height=3.3, margins=_MARGINS)
    axes.axhline(0, color=theme.INK, linewidth=0.8)
    for kind, values in change.dropna(axis=1, how="all").items():
        axes.plot(values.dropna(), label=f"{str(kind).title()}s")
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    axes.set(title="Change in reserve at each age", xlabel="Age", ylabel="Of the static reserve")
    axes.legend()
    return figure
