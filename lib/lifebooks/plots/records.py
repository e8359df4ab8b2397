"""Figures of an experience study."""

import numpy as np
import pandas as pd
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure

from lifebooks.plots import theme

_MARGINS = {"left": 0.1, "right": 0.98, "bottom": 0.15, "top": 0.9}
_MOST_LABELS = 12


def birthdays(counts: pd.Series) -> Figure:
    figure, axes = theme.panels(height=2.3, margins=_MARGINS | {"bottom": 0.2, "top": 0.88})
    axes.fill_between(counts.index, counts, step="mid", color=theme.BLUE, linewidth=0.6)
    axes.set(ylim=(0, None), xlim=(counts.index[0] - pd.Timedelta(days=3), counts.index[-1]))
    axes.xaxis.set_major_formatter(DateFormatter("%b"))
    theme.label(axes, "Lives by birthday", "Day of the year", "Lives")
    return figure


def exposure(cells: pd.DataFrame) -> Figure:
    figure, axes = theme.panels(height=2.8, margins=_MARGINS | {"bottom": 0.17})
    for sex, own in cells.groupby("sex", observed=True):
        axes.plot(own.groupby("age")["exposure"].sum(), marker=".", label=str(sex).title())
    axes.set_ylim(0)
    theme.whole_ticks(axes.xaxis)
    theme.money_ticks(axes.yaxis)
    theme.label(axes, "Central exposure", "Age last birthday", "Years")
    return figure


def months(monthly: pd.DataFrame, cut: int) -> Figure:
    """The last `cut` months are greyed out, and the title gives the ratio of the rest."""
    figure, axes = theme.panels(height=3, margins=_MARGINS)
    kept = monthly[: len(monthly) - cut]
    ratio = kept["deaths"].sum() / kept["expected"].sum() if kept["expected"].sum() else np.nan
    when = monthly.index.year + (monthly.index.month - 0.5) / 12
    colours = [theme.BLUE] * len(kept) + [theme.GREY] * cut
    axes.scatter(when, monthly["deaths"], s=12, c=colours, label="Actual")
    axes.plot(when, ratio * monthly["expected"], color=theme.RED, label="Expected, times A/E")
    axes.set_ylim(0)
    theme.whole_ticks(axes.xaxis)
    title = f"Up to {kept.index[-1]:%B %Y}, A/E by lives is {ratio:.1%}"
    theme.label(axes, title, "Year", "Deaths in the month")
    return figure


def ratios(table: pd.DataFrame, name: str, has_amounts: bool) -> Figure:
    figure, axes = theme.panels(height=3.3, margins=_MARGINS)
    weights = ("lives", "amounts") if has_amounts else ("lives",)
    places = np.arange(len(table))
    for order, weight in enumerate(weights):
        errors = [table[weight] - table[f"{weight}_low"], table[f"{weight}_high"] - table[weight]]
        beside = places + 0.16 * order - 0.08 * (len(weights) - 1)
        axes.errorbar(beside, table[weight], errors, fmt="os"[order], ms=4, label=f"By {weight}")
    axes.axhline(1, color=theme.INK, linewidth=1)
    stride = -(-len(table) // _MOST_LABELS)
    axes.set_xticks(places[::stride], table.index.astype(str)[::stride])
    axes.set(xlim=(-0.5, len(table) - 0.5), ylim=(0, 1.4 * np.nanmax([1, *table["lives"]])))
    theme.percent_ticks(axes.yaxis)
    title = "Actual over expected deaths, with 95% intervals"
    theme.label(axes, title, name.capitalize(), "Of the basis")
    return figure


def effects(found: pd.DataFrame) -> Figure:
    shown = found[found["effect"].notna()].iloc[1:].head(40)
    figure, axes = theme.panels(height=1.1 + 0.22 * len(shown))
    errors = np.nan_to_num([shown["effect"] - shown["low"], shown["high"] - shown["effect"]])
    places = -np.arange(len(shown))
    axes.errorbar(shown["effect"], places, xerr=errors, fmt="o", markersize=4)
    axes.axvline(1, color=theme.INK, linewidth=1)
    axes.set_yticks(places, [f"{factor}: {value}" for factor, value in shown.index])
    axes.set_xlim(0, 1.5 * shown["effect"].max())
    theme.label(axes, "Each effect, given the others", "Multiple of the reference's mortality", "")
    return figure
