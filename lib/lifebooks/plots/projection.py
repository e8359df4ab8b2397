"""Figures of mortality by age and year: the data, a fit, and its projection."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.core import Floats, Ints
from lifebooks.mortality.family import Fit
from lifebooks.mortality.population import Population
from lifebooks.plots import theme

_MARGINS = {"left": 0.1, "right": 0.98, "bottom": 0.14, "top": 0.9}


def history(population: Population) -> Figure:
    figure, (left, right) = theme.panels(1, 2)
    right.set_xlim(population.years[0], population.years[-1] + len(population.years) / 4)
    rates = np.exp(population.log_rates)
    for column in np.linspace(0, len(population.years) - 1, 3).astype(int):
        left.plot(population.ages, rates[:, column], label=str(population.years[column]))
    for row in np.linspace(0, len(population.ages) - 1, 6).astype(int)[4:0:-1]:
        right.plot(population.years, rates[row], "-", color=theme.BLUE)
        right.annotate(f" Age {population.ages[row]}", (population.years[-1], rates[row, -1]))
    for axes, title, x in ((left, "Death rates by age", "Age"), (right, "By year", "Year")):
        theme.log_scale(axes.yaxis)
        theme.whole_ticks(axes.xaxis)
        theme.label(axes, title, x, "Deaths per year of exposure")
    return figure


def lee_carter_terms(fits: Mapping[str, Fit]) -> Figure:
    figure, (level, pace, index) = theme.panels(1, 3, height=3.1)
    for name, fit in fits.items():
        level.plot(fit.population.ages, fit.terms.a, label=name)
        pace.plot(fit.population.ages, fit.terms.factors[0])
        index.plot(fit.population.years, fit.terms.k[0])
    level.set(title="a(x): level", xlabel="Age", ylabel="Log rate")
    pace.set(title="b(x): pace", xlabel="Age", ylabel="Share of the change")
    index.set(title="k(t): trend", xlabel="Year", ylabel="Index")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def one_year(population: Population, year: int, log_rates: Floats, level: Floats) -> Figure:
    """A year's observed rates and the model's `log_rates`, as shares of the rates at `level`."""
    figure, axes = theme.panels(margins=_MARGINS)
    shares = np.exp(population.log_rates - level[:, None])
    observed = shares[:, year - population.years[0]]
    axes.axhline(1, color=theme.GREY, linewidth=1)
    axes.plot(population.ages, observed, "o", color=theme.INK, markersize=3, label="Observed")
    axes.plot(population.ages, np.exp(log_rates - level), "-", color=theme.BLUE, label="Lee-Carter")
    axes.set_ylim(np.nanmin(shares) / 1.15, np.nanmax(shares) * 1.15)
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    axes.set(title=f"Death rates in {year}", xlabel="Age", ylabel="Share of the age's average rate")
    axes.legend(loc="upper right")
    return figure


def improvement(by_age: pd.Series) -> Figure:
    figure, axes = theme.panels(height=2.7)
    axes.axhline(0, color=theme.GREY, linewidth=1)
    axes.plot(by_age)
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "Improvement at the past's average pace", "Age", "Fall in the rate, a year")
    return figure


def residual_maps(fits: Mapping[str, Fit]) -> Figure:
    """Residuals scaled by each model's own dispersion, so patterns show and size does not."""
    columns = min(len(fits), 4 if len(fits) in (4, 7, 8) else 3)
    rows = -(-len(fits) // columns)
    figure, grid = theme.panels(
        rows, columns, height=0.9 + 2.2 * rows, sharex=True, sharey=True, squeeze=False
    )
    for axes, (name, fit) in zip(grid.flat, fits.items(), strict=False):
        ages, years = fit.population.ages, fit.population.years
        image = axes.imshow(
            fit.residuals() / np.sqrt(fit.dispersion + 1e-12),
            extent=(years[0] - 0.5, years[-1] + 0.5, ages[0] - 0.5, ages[-1] + 0.5),
            **{"cmap": theme.DIVERGING, "vmin": -3, "vmax": 3, "interpolation": "nearest"},
            **{"origin": "lower", "aspect": "auto"},
        )
        axes.set(xlabel="Year", ylabel="Age")
        axes.set_title(name, fontsize=8)
        axes.grid(False)
        axes.locator_params(nbins=4, integer=True)
        axes.label_outer()
    for axes in grid.flat[len(fits) :]:
        axes.set_axis_off()
    figure.colorbar(image, ax=grid, aspect=30, label="Scaled residual (red: more deaths)")
    return figure


def residuals_three_ways(fit: Fit) -> Figure:
    figure, row = theme.panels(1, 3, height=2.8, sharey=True)
    age, year = np.meshgrid(fit.population.ages, fit.population.years, indexing="ij")
    residuals = fit.residuals().ravel()
    for axes, (name, x) in zip(
        row, {"age": age, "year": year, "year of birth": year - age}.items(), strict=True
    ):
        axes.plot(x.ravel(), residuals, ".", color=theme.SKY, markersize=1.2)
        axes.plot(pd.Series(residuals).groupby(x.ravel()).mean(), "-", color=theme.INK, linewidth=1)
        axes.set(title=f"By {name}", xlabel=name.capitalize())
    row[0].set_ylabel("Deviance residual")
    return figure


def _fan(axes: Any, years: Ints, paths: Floats, level: float) -> None:
    """The median, the middle half and the band of paths by scenario and year."""
    ends = np.quantile(paths, [(1 - level) / 2, 0.25, 0.5, 0.75, (1 + level) / 2], axis=0)
    shade = {"color": theme.BLUE, "linewidth": 0}
    axes.fill_between(years, ends[0], ends[4], alpha=0.18, label=f"{level:.0%} band", **shade)
    axes.fill_between(years, ends[1], ends[3], alpha=0.3, label="50% band", **shade)
    axes.plot(years, ends[2], "-", color=theme.BLUE)


def fans(years: Ints, panels: Mapping[str, tuple[pd.Series, Floats]], level: float) -> Figure:
    """The past and the future of the period index, and of q at some ages."""
    figure, row = theme.panels(1, len(panels), height=3.3)
    for axes, (title, (past, paths)) in zip(row, panels.items(), strict=True):
        axes.plot(past, ".", color=theme.INK, markersize=2.5, label="Past")
        _fan(axes, years, paths, level)
        axes.set(title=title, xlabel="Year", ylabel="Index" if axes is row[0] else "q")
        if axes is not row[0]:
            theme.log_scale(axes.yaxis)
    return theme.legend_below(figure, row[0])


def bands_by_source(bands: Mapping[str, pd.DataFrame], central: Mapping[str, float]) -> Figure:
    """A panel for each quantity, with a bar from `low` to `high` for each source."""
    figure, row = theme.panels(1, len(bands), height=2.6, sharey=True)
    for axes, (title, band) in zip(row, bands.items(), strict=True):
        colours = [theme.SKY] * (len(band) - 1) + [theme.BLUE]
        axes.barh(band.index, band["high"] - band["low"], 0.55, band["low"], color=colours)
        axes.axvline(central[title], color=theme.INK, linewidth=1)
        axes.use_sticky_edges = False
        axes.locator_params("x", nbins=4)
        name, _, unit = title.partition(", ")
        axes.set(title=name, xlabel=unit.capitalize())
    row[0].invert_yaxis()
    return figure


def expectations(lines: Mapping[str, pd.Series], title: str) -> Figure:
    figure, axes = theme.panels()
    for name, values in lines.items():
        axes.plot(values, label=name, marker="." if len(values) == 1 else "")
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, title, "Year", "Years")
    return figure


def own_view(
    fitted: pd.Series, reported: pd.Series, tried: pd.Series, age: int, cohort: float
) -> Figure:
    """Period expectations by year. The axis holds twice the reported gain, so it seldom moves."""
    figure, axes = theme.panels(margins=_MARGINS)
    for name, values in {"Fitted": fitted, "This report": reported, "Your settings": tried}.items():
        axes.plot(values, label=name, marker="." if len(values) == 1 else "")
    axes.update_datalim([(reported.index[-1], 2 * reported.iloc[-1] - fitted.iloc[-1])])
    theme.whole_ticks(axes.xaxis)
    title = f"Period expectation at {age}. On your settings, the cohort's is {cohort:.2f} years"
    axes.set(title=title, xlabel="Year", ylabel="Years")
    axes.legend(loc="upper left")
    return figure


def shock_years(scores: pd.Series, threshold: float, flagged: Sequence[int] = ()) -> Figure:
    figure, axes = theme.panels(height=2.7)
    axes.axhspan(-threshold, threshold, color=theme.SKY, alpha=0.2, linewidth=0)
    apart = (scores.abs() > threshold) | scores.index.isin(flagged)
    colours = np.where(apart, theme.RED, theme.BLUE)
    axes.plot(scores[apart], "o", color=theme.RED, markersize=5)
    axes.vlines(scores.index, 0, scores, colors=colours, linewidth=3)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "Each year against its neighbours' trend", "Year", "Robust deviations")
    return figure
