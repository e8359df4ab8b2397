"""Figures of a portfolio's mortality against a reference population's."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from lifebooks.plots import theme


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
    axes.set_ylim(
        0, min(axes.get_ylim()[1], 1.4 * max(t["A/E"].max() for t in ratios.values()) + 1)
    )
    theme.percent_ticks(axes.yaxis)
    theme.label(axes, "Actual over expected deaths, with 95% intervals", "Ages", "Of the reference")
    return figure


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
