"""Figures of a workers' compensation portfolio: reserves, revisions, rates and capital."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats
from lifebooks.plots import theme

_MARGINS = {"left": 0.1, "bottom": 0.16, "right": 0.98, "top": 0.9}


def pension_factors(factors: pd.DataFrame, title: str, top: float) -> Figure:
    """The value of 1 a year by age, with a line for each column. The axis ends at `top`."""
    figure, axes = theme.panels(height=3.0, margins=_MARGINS)
    for name, values in factors.items():
        axes.plot(factors.index, values, label=name)
    axes.set_ylim(0, 1.05 * top or 1)
    theme.label(axes, title, "Age today", "Reserve for 1 a year")
    return figure


def next_curve(forward: Floats, moved: Floats, ends: Floats, title: str) -> Figure:
    """Spot rates at terms 1, 2, ... a year from now. `ends` has the low and the high curve."""
    figure, axes = theme.panels(height=3.0, margins=_MARGINS)
    terms = np.arange(1, len(forward) + 1)
    axes.fill_between(terms, *ends, color=theme.SKY, alpha=0.2, lw=0, label="Low to high curve")
    axes.plot(terms, forward, "-", color=theme.GREY, label="Today's forward rates")
    axes.plot(terms, moved, "--", color=theme.BLUE, label="This scenario")
    theme.percent_ticks(axes.yaxis)
    theme.label(axes, title, "Term (years)", "Spot rate a year from now")
    return figure


def reserves(by_age: pd.DataFrame, by_year: pd.DataFrame, unit: str) -> Figure:
    """`by_age` has a row for each five years of age; each column of either is one series."""
    figure, (left, right) = theme.panels(1, 2)
    below = np.zeros(len(by_age))
    for (name, values), colour in zip(by_age.items(), theme.COLOURS, strict=False):
        left.bar(by_age.index, values, 4.6, below, align="edge", color=colour, label=name)
        below = below + values.to_numpy()
    theme.label(left, "Pension reserves", "Age today", f"Reserve ({unit})")
    for name, values in by_year.items():
        right.plot(by_year.index, values, label=name)
    theme.label(right, "Expected payments", "Years from now", f"A year's payments ({unit})")
    for axes in (left, right):
        theme.money_ticks(axes.yaxis)
    return figure


def severity_fits(sizes: Floats, fitted: Mapping[str, Floats]) -> Figure:
    """A P-P plot, and the tails. `fitted` has each law's distribution at the sorted `sizes`."""
    figure, (left, right) = theme.panels(1, 2)
    observed = (np.arange(len(sizes)) + 0.5) / len(sizes)
    left.plot([0, 1], [0, 1], "-", color=theme.GREY, linewidth=0.8)
    right.plot(sizes, 1 - observed, ".", color=theme.INK, markersize=3, label="Observed")
    for name, probabilities in fitted.items():
        left.plot(observed, probabilities, label=name)
        right.plot(sizes, np.maximum(1 - probabilities, 1e-12), label=name)
    right.set_ylim(observed[0] / 5, 1.2)
    theme.log_scale(right.yaxis)
    theme.percent_ticks(right.xaxis)
    theme.label(left, "P-P plot", "Observed probability", "Fitted probability")
    theme.label(right, "The tail", "Rise in the pension", "Chance of a larger rise")
    return figure


def curves(today: pd.DataFrame, in_a_year: pd.DataFrame) -> Figure:
    figure, row = theme.panels(1, 2, sharey=True)
    for axes, title, frame in zip(row, ("Today", "In a year"), (today, in_a_year), strict=True):
        for name, spots in frame.items():
            axes.plot(frame.index, spots, label=name)
        theme.percent_ticks(axes.yaxis)
        theme.label(axes, title, "Term (years)", "Spot rate")
        axes.label_outer()
    return figure


def losses(samples: Mapping[str, Floats], capital: Iterable[float], unit: str) -> Figure:
    """A panel for each sample of capital consumed beyond the mean, with its SCR marked."""
    figure, row = theme.panels(1, len(samples), height=3.1, squeeze=False)
    for axes, (title, sample), scr in zip(row[0], samples.items(), capital, strict=True):
        low, high = np.quantile(sample, [0.0005, 0.9995])
        high = max(high, scr)
        margin = 0.03 * (high - low) if high - low > 0.01 else 1.0
        counts, edges = np.histogram(sample, 60, (low - margin, high + margin))
        axes.stairs(counts / len(sample), edges, fill=True, color=theme.SKY)
        mark = f"SCR {scr:,.0f}"
        axes.axvline(scr, color=theme.RED, linestyle="--", label=mark)
        axes.set_ylim(0, 1.2 * counts.max() / len(sample))
        axes.locator_params("x", nbins=5)
        theme.money_ticks(axes.xaxis)
        theme.percent_ticks(axes.yaxis)
        theme.label(axes, title, "", "")
        axes.legend(loc="upper center", frameon=True, edgecolor="none", framealpha=1)
    row[0, 0].set_ylabel("Share of scenarios")
    figure.supxlabel(f"Loss beyond the mean ({unit})", size="medium")
    return figure


def capital_bars(bars: pd.DataFrame, title: str, unit: str, reach: float = 0) -> Figure:
    """A group of bars for each row, and in it a bar for each column.

    The axis leaves room for a bar of `reach`, so that it can stay still while the bars change.
    """
    figure, axes = theme.panels(height=3.0, margins=_MARGINS | {"left": 0.14, "right": 0.96})
    places, height = np.arange(len(bars)), 0.8 / bars.shape[1]
    for i, (name, values) in enumerate(bars.items()):
        offset = (i + 0.5) * height - 0.4
        drawn = axes.barh(places + offset, values, height, color=theme.COLOURS[i], label=name)
        axes.bar_label(drawn, fmt="{:,.0f}", padding=3, fontsize=8.5)
    axes.set_yticks(places, bars.index)
    axes.set_xlim(0, 1.18 * max(bars.to_numpy().max(), reach) or 1)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    theme.money_ticks(axes.xaxis)
    theme.label(axes, title, f"SCR ({unit})", "Risk")
    return figure
