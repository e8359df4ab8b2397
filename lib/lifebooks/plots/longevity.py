"""Figures of an annuity portfolio's payments, its longevity scenarios and its capital."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from lifebooks.basis.basis import Basis
from lifebooks.capital.annuitants import Annuitants
from lifebooks.core import Floats
from lifebooks.plots import theme

YEARS = "Years from the valuation date"
TRENDS = {"waves": "Waves", "lee_carter": "Lee-Carter", "adaptive": "Adaptive"}


def cash_flows(by_payee: pd.DataFrame, shocked: Floats, unit: str) -> Figure:
    figure, axes = theme.panels(height=3.2)
    paid = by_payee.loc[:, by_payee.sum() > 1e-9 * by_payee.sum().sum()]
    below = np.zeros(len(paid))
    for (name, flows), colour in zip(
        paid.items(), (theme.BLUE, theme.SKY, theme.GREY, theme.INK), strict=False
    ):
        axes.bar(paid.index, flows, 0.85, below, color=colour, label=name)
        below = below + flows.to_numpy()
    axes.plot(by_payee.index, shocked, "-", color=theme.RED, label="All, after the longevity shock")
    theme.money_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "Expected payments", YEARS, f"Payments ({unit})")
    return figure


def payments_by_age(lives: Annuitants, unit: str) -> Figure:
    figure, axes = theme.panels(height=2.6)
    ages = np.arange(lives.age.min(), lives.age.max() + 1)
    men, women = (
        np.bincount(lives.age - ages[0], lives.amount * who)
        for who in (~lives.female, lives.female)
    )
    axes.bar(ages, men, 0.85, color=theme.BLUE, label="Men")
    axes.bar(ages, women, 0.85, men, color=theme.ORANGE, label="Women")
    theme.money_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "A year's payments, by the annuitant's age", "Age", f"Payments ({unit})")
    return figure


def shock_by_age(basis: Basis, shocked: Basis, shock: float, cost: float, unit: str) -> Figure:
    """What a level shock adds to a level life annuity at each age."""
    margins = {"left": 0.09, "bottom": 0.16, "right": 0.98, "top": 0.9}
    figure, axes = theme.panels(height=2.9, margins=margins)
    for sex, table in basis.tables.items():
        ages = table.ages[table.ages <= 100][-51:] if table.first_age <= 100 else table.ages
        rise = shocked.annuity(sex, ages) / basis.annuity(sex, ages) - 1
        axes.plot(ages, rise, label={"male": "Men", "female": "Women"}[sex])
    axes.set_ylim(0, max(0.5, axes.get_ylim()[1]))
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    title = f"A level shock of {shock * 100:.4g}% would cost the portfolio {cost:,.0f} {unit}"
    theme.label(axes, title, "Age", "Rise in the value of a life annuity")
    return figure


def run_offs(future_scr: Mapping[str, Floats], unit: str) -> Figure:
    figure, axes = theme.panels(height=3.0)
    for name, path in future_scr.items():
        axes.plot(path, label=name)
    theme.money_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    theme.label(axes, "The standard formula's SCR in future years", YEARS, f"SCR ({unit})")
    return figure


def correlations(matrices: Mapping[str, Floats], first_ages: list[int]) -> Figure:
    """A heat map of each matrix, whose rows are the men's bands of age and then the women's."""
    figure, row = theme.panels(1, len(matrices), height=3.6, sharey=True)
    bands = len(first_ages)
    shown = range(0, bands, -(-bands // 4))
    places = [sex * bands + i for sex in range(2) for i in shown]
    names = [f"{sex} {first_ages[i]}" for sex in "MF" for i in shown]
    for axes, (title, matrix) in zip(row, matrices.items(), strict=True):
        image = axes.imshow(matrix, cmap=theme.DIVERGING, vmin=-1, vmax=1)
        for divide in (axes.axhline, axes.axvline):
            divide(bands - 0.5, color=theme.INK, linewidth=0.8, linestyle="-")
        axes.set_xticks(places, names, rotation=90)
        axes.set_yticks(places, names)
        axes.set(title=title, xlabel="Sex and first age of the band")
        axes.grid(False)
    row[0].set_ylabel("Sex and first age of the band")
    figure.colorbar(image, ax=row, label="Correlation", shrink=0.8)
    return figure


def paths(by_model: Mapping[str, Floats], who: str) -> Figure:
    """A panel for each model's scale on q, by scenario and year."""
    margins = {"left": 0.09, "bottom": 0.15, "right": 0.98, "top": 0.91, "wspace": 0.06}
    figure, row = theme.panels(1, len(by_model), 3.0, margins, sharey=True, squeeze=False)
    for axes, (name, scale) in zip(row[0], by_model.items(), strict=True):
        years = np.arange(1, scale.shape[1] + 1)
        axes.plot(years, scale.T, "-", color=theme.BLUE, linewidth=0.7, alpha=0.6)
        axes.axhline(1, color=theme.INK, linewidth=1, linestyle="--")
        theme.percent_ticks(axes.yaxis)
        theme.whole_ticks(axes.xaxis)
        theme.label(
            axes,
            f"{TRENDS.get(name, name)}: {who}",
            "Year of the projection",
            "q over its best estimate",
        )
        axes.label_outer()
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.4), max(high, 1.8))  # so that a change of volatility shows
    return figure


def distributions(excess: Mapping[str, Floats], level: float, unit: str) -> Figure:
    """Each sample of values over the best estimate, with a line at its quantile."""
    figure, axes = theme.panels(height=3.2)
    every = np.concatenate(list(excess.values()))
    bins = np.histogram_bin_edges(every.round(6), int(np.clip(np.sqrt(len(every)) / 2, 10, 70)))
    for (name, values), colour, dashes in zip(
        excess.items(), theme.COLOURS, ("-", "--", ":", "-."), strict=False
    ):
        shares = np.histogram(values.round(6), bins)[0] / len(values)
        axes.stairs(shares, bins, color=colour, linestyle=dashes, linewidth=1.4, label=name)
        axes.axvline(np.quantile(values, level), color=colour, linestyle=dashes, linewidth=0.9)
    theme.money_ticks(axes.xaxis)
    theme.percent_ticks(axes.yaxis)
    title = f"The value of the payments, with lines at the {level * 100:g}% quantiles"
    theme.label(axes, title, f"Value less the best estimate ({unit})", "Share of scenarios")
    return figure


def by_window(spreads: pd.Series) -> Figure:
    """`spreads` are shares of the best estimate, by each window's first and last year."""
    figure, axes = theme.panels(height=2.7)
    axes.bar([last for _, last in spreads.index], spreads, color=theme.BLUE)
    theme.percent_ticks(axes.yaxis)
    theme.whole_ticks(axes.xaxis)
    title = "The spread that the waves give the best estimate, on each window"
    theme.label(axes, title, "Last year of the window", "Standard deviation")
    return figure


def convergence(estimates: Mapping[str, pd.DataFrame], unit: str) -> Figure:
    """A panel for each frame of `value`, `low` and `high` by the number of scenarios."""
    figure, row = theme.panels(1, len(estimates), height=2.9)
    for axes, (title, frame) in zip(row, estimates.items(), strict=True):
        _band(axes, frame)
        theme.money_ticks(axes.yaxis)
        axes.set(title=title, xlabel="Scenarios", ylabel=f"Amount ({unit})")
    return theme.legend_below(figure, row[0])


def by_size(estimates: pd.DataFrame, unlimited: float) -> Figure:
    figure, axes = theme.panels(height=2.9)
    _band(axes, estimates)
    axes.axhline(unlimited, color=theme.RED, linestyle="--", label="With no chance deaths")
    axes.set_ylim(bottom=min(0, estimates["low"].min()))
    theme.percent_ticks(axes.yaxis)
    theme.label(axes, "Economic capital by size", "Annuities", "Share of the best estimate")
    return figure


def _band(axes: Any, frame: pd.DataFrame) -> None:
    axes.plot(frame.index, frame["value"], ".-", label="Estimate")
    shade = {"color": theme.SKY, "alpha": 0.35, "linewidth": 0}
    axes.fill_between(frame.index, frame["low"], frame["high"], label="95% interval", **shade)
    theme.log_scale(axes.xaxis)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if frame.index[-1] < 1e5 else (1,)))


def requirements(parts: pd.DataFrame, best_estimate: float, unit: str) -> Figure:
    """A bar for each approach: its `parts` alone, and on top of the best estimate."""
    margins = {"left": 0.2, "bottom": 0.25, "right": 0.98, "top": 0.91, "wspace": 0.12}
    figure, (whole, excess) = theme.panels(1, 2, height=3.1, margins=margins, sharey=True)
    whole.barh(parts.index, best_estimate, color="#C9CED4", label="Best estimate")
    styles = ((theme.BLUE, ""), (theme.ORANGE, "//"), (theme.GREEN, ".."))
    for axes, start in ((whole, best_estimate), (excess, 0.0)):
        left = np.full(len(parts), start)
        for (name, part), (colour, hatch) in zip(parts.items(), styles, strict=True):
            look = {"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
            axes.barh(parts.index, part, left=left, label=name, **look)
            left = left + part.to_numpy()
        axes.set_xlabel(f"Amount ({unit})")
        axes.grid(False, axis="y")
        axes.locator_params("x", nbins=4)
        theme.money_ticks(axes.xaxis)
    for row, total in enumerate(left):
        excess.text(max(total, 0), row, f" {total / best_estimate:.1%}", va="center")
    excess.set_xlim(right=max(left.max() * 1.22, 1e-3 * best_estimate))
    whole.set_xlim(right=(best_estimate + max(left.max(), 0)) * 1.04)
    whole.invert_yaxis()
    whole.set_title("Total assets required")
    excess.set_title("Over the best estimate")
    figure.legend(*whole.get_legend_handles_labels(), loc="lower center", ncols=4)
    return figure
