"""Figures of the pace at which mortality falls, past and future."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter

from lifebooks.core import Floats, LifeTable
from lifebooks.mortality.poisson import to_probability
from lifebooks.mortality.population import Population
from lifebooks.plots import theme

_MARGINS = {"left": 0.1, "right": 0.98, "bottom": 0.14, "top": 0.9}
_YEARS_SHOWN = 40
_A_YEAR = "Fall in the death rate, a year"


def surprises(by_year: pd.Series) -> Figure:
    figure, axes = theme.panels(height=2.6)
    axes.axhspan(-2, 2, color=theme.SKY, alpha=0.2, linewidth=0)
    axes.bar(by_year.index, by_year, color=theme.BLUE)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "Deaths over the forecast of a year before", "Year", "Standard deviations")
    return figure


def pace(usual: pd.Series, lasting: pd.Series, present: pd.Series) -> Figure:
    figure, axes = theme.panels()
    axes.plot(present, label="At present")
    axes.plot(lasting, label="Lasting, in this population")
    axes.plot(usual, label="Usual, in sixteen countries")
    axes.axhline(0, color=theme.INK, linewidth=0.8)
    theme.percent_ticks(axes.yaxis)
    theme.label(axes, "The pace of improvement", "Age", _A_YEAR)
    return figure


def hindsight(observed: pd.Series, median: pd.Series, margin: Floats, band: float) -> Figure:
    """`median` and `margin` are in ln m, and `observed` is named after its age."""
    figure, axes = theme.panels(margins=_MARGINS)
    ends = np.exp(median - margin), np.exp(median + margin)
    axes.fill_between(median.index, *ends, color=theme.SKY, alpha=0.35, label=f"{band:.0%} band")
    axes.plot(np.exp(median), label=f"Forecast made in {median.index[0] - 1}")
    axes.plot(np.exp(observed), ".", color=theme.INK, markersize=4, label="Observed")
    axes.set_xlim(observed.index[0] - 1, observed.index[-1] + 21)
    theme.log_scale(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, f"The death rate at age {observed.name}", "Year", "Central death rate")
    return figure


def by_year(lines: Mapping[str, pd.Series], age: int, value: float, adaptive: float) -> Figure:
    figure, axes = theme.panels(margins=_MARGINS)
    for name, rates in lines.items():
        axes.plot(rates.head(_YEARS_SHOWN), label=name, marker="." if len(rates) == 1 else "")
    axes.update_datalim([(rates.index[0], 0), (rates.index[0], 0.03)])
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    title = f"Ages {age} to {age + 20}. Converging moves the annuity by {value / adaptive - 1:+.1%}"
    theme.label(axes, title, "Year", _A_YEAR)
    return figure


def indices(frame: pd.DataFrame) -> Figure:
    figure, row = theme.panels(1, 2, height=2.8)
    for axes, name, title in zip(row, frame, ("The group's K", "This population's κ"), strict=True):
        axes.plot(frame[name])
        theme.whole_ticks(axes.xaxis)
        theme.label(axes, title, "Year", "Index")
    return figure


def heat_map(rates: pd.DataFrame, first_projected: int) -> Figure:
    """Lightly blurred, or single years and generations would hide the pattern."""
    shown = rates.loc[:, first_projected - 2 * _YEARS_SHOWN : first_projected + _YEARS_SHOWN - 1]
    ages, years = shown.index, shown.columns
    figure, axes = theme.panels(height=4.2)
    image = axes.imshow(
        gaussian_filter(shown.to_numpy(), 1.5, mode="nearest"),
        extent=(years[0] - 0.5, years[-1] + 0.5, ages[0] - 0.5, ages[-1] + 0.5),
        **{"cmap": "RdBu", "vmin": -0.05, "vmax": 0.05, "origin": "lower", "aspect": "auto"},
    )
    axes.axvline(first_projected - 0.5, color=theme.INK, linewidth=1)
    axes.grid(False)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, f"Improvement, past and projected from {first_projected}", "Year", "Age")
    scale = figure.colorbar(image, aspect=30, extend="both", label="Fall in q, a year")
    theme.percent_ticks(scale.ax.yaxis)
    return figure


def fans(
    data: Population, central: LifeTable, lower: LifeTable, upper: LifeTable, ages: Sequence[int]
) -> Figure:
    figure, grid = theme.panels(1, len(ages), height=3.3, squeeze=False)
    years = central.years[:_YEARS_SHOWN]
    for axes, age in zip(grid[0], ages, strict=True):
        observed = to_probability(np.exp(data.log_rates[age - data.ages[0]]))
        axes.plot(data.years, observed, ".", color=theme.INK, markersize=2.5, label="Observed")
        ends = lower.at(age, years), upper.at(age, years)
        axes.fill_between(years, *ends, color=theme.SKY, alpha=0.35, linewidth=0, label="Band")
        axes.plot(years, central.at(age, years), label="Projected")
        axes.set(title=f"Age {age}", xlabel="Year", ylabel="q")
        theme.log_scale(axes.yaxis)
    return theme.legend_below(figure, grid[0, 0])
