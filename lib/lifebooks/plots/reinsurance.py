"""Figures of annuity claims and their treaties. A treaty keeps its colour in all of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats
from lifebooks.plots import theme

YEARS = "Years from settlement"


def _lines(axes: Any, lines: Mapping[str, Floats], start: int = 0) -> None:
    """The first line is the reference, in grey, against which the others are read."""
    for place, (name, values) in enumerate(lines.items()):
        style = {"color": theme.GREY, "linestyle": "-", "linewidth": 2.6} if place == 0 else {}
        marker = "o" if np.isfinite(values).sum() == 1 else ""
        axes.plot(start + np.arange(len(values)), values, label=name, marker=marker, **style)
    theme.whole_ticks(axes.xaxis)


def adjustments(
    age: int, q: Mapping[str, Floats], reserves: Mapping[str, Floats], unit: str
) -> Figure:
    figure, (left, right) = theme.panels(1, 2)
    _lines(left, {name: np.where(rates > 0, rates, np.nan) for name, rates in q.items()}, age)
    theme.log_scale(left.yaxis)
    left.set(title="Probability of death", xlabel="Age", ylabel="q, within a year")
    _lines(right, reserves)
    theme.money_ticks(right.yaxis)
    right.set(title="Reserve if still alive", xlabel=YEARS, ylabel=f"{unit}, at settlement prices")
    return theme.legend_below(figure, left)


def by_year(panels: Mapping[str, Mapping[str, Floats]], unit: str) -> Figure:
    """Amounts by year, in a panel for each title. All panels have the same lines."""
    figure, row = theme.panels(1, len(panels))
    for axes, (title, lines) in zip(row, panels.items(), strict=True):
        _lines(axes, lines)
        theme.money_ticks(axes.yaxis)
        axes.set(title=title, xlabel=YEARS)
    row[0].set_ylabel(unit)
    return theme.legend_below(figure, row[0])


def by_layer(values: pd.DataFrame, title: str, unit: str) -> Figure:
    """A group of bars for each row, and a bar for each treaty's column."""
    figure, axes = theme.panels(height=max(2.8, 1.2 + 0.5 * len(values)))
    height, rows = 0.8 / values.shape[1], np.arange(len(values))
    for place, (name, column) in enumerate(values.items()):
        style = {"color": theme.COLOURS[place], "hatch": ("", "//", "..")[place % 3]}
        axes.barh(rows + 0.4 - (place + 0.5) * height, column, height, label=name, ec="w", **style)
    axes.set_yticks(rows, list(values.index))
    axes.grid(visible=False, axis="y")
    theme.money_ticks(axes.xaxis)
    axes.set(title=title, xlabel=f"Value of recoveries, {unit}", ylabel="Layer")
    return theme.legend_below(figure, axes)


def spread(costs: Mapping[str, Floats], unit: str) -> Figure:
    """The chance that each cost exceeds its own mean by a given amount."""
    figure, axes = theme.panels()
    for place, (name, cost) in enumerate(costs.items()):
        chances = np.geomspace(1, min(0.005, 5 / len(cost)), 200)
        style = {"color": theme.GREY, "linestyle": "-", "linewidth": 2.6} if place == 0 else {}
        axes.plot(np.quantile(cost, 1 - chances) - cost.mean(), chances, label=name, **style)
    axes.axhline(0.005, color=theme.INK, linewidth=0.7, linestyle=":")
    theme.log_scale(axes.yaxis)
    theme.percent_ticks(axes.yaxis)
    theme.money_ticks(axes.xaxis)
    title = "How far the net cost can exceed its mean (dotted: 1 in 200)"
    theme.label(axes, title, f"Net cost less its mean, {unit}", "Chance of a greater cost")
    return figure
