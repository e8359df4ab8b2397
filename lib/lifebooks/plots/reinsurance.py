"""Figures of annuity claims and their treaties. A treaty keeps its colour in all of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats, survival_from
from lifebooks.plots import theme
from lifebooks.reinsurance.impairment import expectation

YEARS = "Years from settlement"
_MARGINS = {"left": 0.1, "bottom": 0.16, "right": 0.98, "top": 0.9}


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
    right.set(title="Reserve if still alive", xlabel=YEARS, ylabel=f"{unit}, at today's prices")
    return theme.legend_below(figure, left)


def survival(age: int, q: Mapping[str, Floats]) -> Figure:
    """One claimant's chance of being alive at each age. `q` has one row for each adjustment."""
    figure, axes = theme.panels(height=3.0, margins=_MARGINS)
    _lines(axes, {adjustment_name(key): survival_from(each[0]) for key, each in q.items()}, age)
    axes.set_ylim(0, 1.02)
    theme.percent_ticks(axes.yaxis)
    years = expectation(list(q.values())[-1])[0]
    theme.label(
        axes, f"Ways to an expectation of {years:.1f} years", "Age", "Chance of being alive"
    )
    return figure


def adjustment_name(key: str) -> str:
    return "Unimpaired" if key == "none" else key.replace("_", " ").capitalize()


def clause(paid: Floats, attachment: Floats, recovered: Floats, top: float, unit: str) -> Figure:
    """One loss's totals to date, against the lowest attachment. The axis ends at `top`."""
    figure, axes = theme.panels(height=3.2, margins=_MARGINS)
    lines = {"Paid to date": paid, "Recovered to date": recovered}
    _lines(axes, lines | {"Lowest attachment, as indexed": attachment})
    axes.set(ylim=(0, top or 1), xlabel=YEARS, ylabel=unit)
    share = recovered[-1] / (paid[-1] or 1)
    axes.set_title(f"After {len(paid) - 1} years the tower has paid {share:.0%} of this loss")
    theme.money_ticks(axes.yaxis)
    axes.legend(loc="upper left")
    return figure


def by_year(panels: Mapping[str, Mapping[str, Floats]], unit: str) -> Figure:
    """Amounts by year, in a panel for each title. All panels have the same lines."""
    figure, row = theme.panels(1, len(panels))
    for axes, (title, lines) in zip(row, panels.items(), strict=True):
        _lines(axes, lines)
        theme.money_ticks(axes.yaxis)
        axes.set(title=title, xlabel=YEARS)
    row[0].set_ylabel(unit)
    return theme.legend_below(figure, row[0])


def by_layer(values: pd.DataFrame, title: str, unit: str, reach: float = 0) -> Figure:
    """A group of bars for each row, and a bar for each treaty's column.

    The axis runs at least to `reach`, so that it can stay still while the values change.
    """
    inches = max(2.8, 1.2 + 0.5 * len(values))
    left = min(0.06 + 0.0105 * max(map(len, values.index)), 0.5)
    margins = {"left": left, "bottom": 0.75 / inches, "right": 0.97, "top": 1 - 0.3 / inches}
    figure, axes = theme.panels(height=inches, margins=margins)
    height, rows = 0.8 / values.shape[1], np.arange(len(values))
    for place, (_, column) in enumerate(values.items()):
        style = {"color": theme.COLOURS[place], "hatch": ("", "//", "..")[place % 3]}
        axes.barh(rows + 0.4 - (place + 0.5) * height, column, height, ec="w", **style)
    axes.set_yticks(rows, list(values.index))
    axes.grid(visible=False, axis="y")
    theme.money_ticks(axes.xaxis)
    axes.set(title=title, xlabel=f"Value of recoveries, {unit}", ylabel="Layer")
    axes.set_xlim(right=max(reach, axes.get_xlim()[1]))
    figure.legend(axes.containers, [*map(str.title, values)], loc="lower center", ncols=3)
    return figure


def treaties(figures: pd.DataFrame, unit: str) -> Figure:
    """A panel for each column, and a bar for each row. The first row is the reference."""
    figure, row = theme.panels(1, figures.shape[1], height=2.3, sharey=True)
    for axes, (title, column) in zip(row, figures.items(), strict=True):
        theme.money_ticks(axes.xaxis)
        bars = axes.barh(column.index, column, 0.65, color=[theme.GREY, *theme.COLOURS[:3]])
        short = axes.xaxis.get_major_formatter()
        axes.bar_label(bars, [short(float(f"{value:.3g}")) for value in column.round()], padding=3)
        axes.margins(x=0.4)
        axes.locator_params(axis="x", nbins=3)
        axes.grid(visible=False, axis="y")
        axes.set(title=title, xlabel=unit)
    row[0].invert_yaxis()
    return figure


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
