"""Figures of a multi-state contract: its band, reserves, sums at risk and worst case."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from lifebooks.multistate.model import Model
from lifebooks.multistate.thiele import Reserves
from lifebooks.plots import theme

MOST_PANELS = 9
_BOUNDS: dict[str, dict[str, Any]] = {
    "upper": {"facecolor": theme.RED},
    "lower": {"facecolor": theme.SKY, "alpha": 0.55},
}


def _grid(titles: Sequence[str], y: str) -> tuple[Figure, list[Any]]:
    """A panel by age for each of the first few titles."""
    count = min(len(titles), MOST_PANELS)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, grid = theme.panels(rows, columns, height=1.3 + 1.9 * rows, squeeze=False)
    for place, axes in enumerate(grid.flat):
        if place >= count:
            axes.remove()
        else:
            axes.set(title=titles[place], xlabel="Age", ylabel=y if place % columns == 0 else "")
    if count < len(titles):
        figure.suptitle(f"The first {count} of {len(titles)}", fontsize="medium")
    return figure, list(grid.flat[:count])


def _names(model: Model) -> list[str]:
    return [move.name for move in model.contract.transitions]


def _live_states(model: Model) -> list[int]:
    """The states that can hold a reserve."""
    contract = model.contract
    live = {move.source for move in contract.transitions}
    live.update(*(payment.states for payment in contract.payments))
    return [place for place, state in enumerate(contract.states) if state in live]


def band(model: Model) -> Figure:
    unit = "Intensity a year" if model.contract.continuous else "Probability a year"
    figure, panels = _grid(_names(model), unit)
    ages = model.ages.ravel()
    for place, axes in enumerate(panels):
        lower, best, upper = model.band[..., place].reshape(3, -1)
        axes.fill_between(
            ages, lower, upper, upper > 0, color=theme.SKY, alpha=0.5, linewidth=0, label="Band"
        )
        axes.plot(ages, np.where(best > 0, best, np.nan), linewidth=1.1, label="Best estimate")
        if best.any() and upper.max() > 10 * best[best > 0].min():
            theme.log_scale(axes.yaxis)
    return theme.legend_below(figure, panels[0])


def reserves_by_age(bases: Mapping[str, Reserves], unit: str) -> Figure:
    model = next(iter(bases.values())).model
    live = _live_states(model)
    figure, panels = _grid([f"Reserve while {model.contract.states[i]}" for i in live], unit)
    for state, axes in zip(live, panels, strict=False):
        for name, basis in bases.items():
            axes.plot(basis.model.edges, basis.values[:, state], label=name)
        theme.money_ticks(axes.yaxis)
    return theme.legend_below(figure, panels[0]) if len(bases) > 1 else figure


def sums_at_risk(bases: Mapping[str, Reserves], unit: str) -> Figure:
    figure, panels = _grid(_names(next(iter(bases.values())).model), unit)
    for place, axes in enumerate(panels):
        axes.axhline(0, color=theme.INK, linewidth=0.7, linestyle="-")
        for name, basis in bases.items():
            shown = np.where(basis.model.band[2] > 0, basis.at_risk, np.nan)[..., place]
            axes.plot(basis.model.claim_ages.ravel(), shown.ravel(), linewidth=1.3, label=name)
        theme.money_ticks(axes.yaxis)
    return theme.legend_below(figure, panels[0])


def _strips(axes: Any, bases: Mapping[str, Reserves]) -> None:
    model = next(iter(bases.values())).model
    names = _names(model)[:MOST_PANELS]
    step = len(bases) + 0.5
    rows = {}
    for offset, (method, basis) in enumerate(bases.items()):
        for bound, style in _BOUNDS.items():
            periods = basis.periods_at(bound)
            for place, name in enumerate(names):
                row = place * step + offset
                rows[row] = f"{name}, {method}" if len(bases) > 1 else name
                spans = [(first, last - first) for first, last in periods[name]]
                axes.broken_barh(spans, (row - 0.4, 0.8), **style)
    axes.set_yticks(list(rows), list(rows.values()))
    axes.set(xlabel="Age", xlim=model.edges[[0, -1]], ylim=(max(rows) + 0.7, -0.7))
    axes.grid(False, axis="y")


def _key() -> list[Patch]:
    return [Patch(label=f"{bound.title()} bound", **style) for bound, style in _BOUNDS.items()]


def bounds_taken(bases: Mapping[str, Reserves]) -> Figure:
    count = min(len(_names(next(iter(bases.values())).model)), MOST_PANELS)
    figure, axes = theme.panels(height=1.3 + 0.26 * count * len(bases))
    _strips(axes, bases)
    axes.set_title("Which bound is taken at each age")
    figure.legend(handles=_key(), loc="outside lower center", ncols=2)
    return figure


def margins(best: Reserves, worst: Reserves, title: str, reach: float = 0.0) -> Figure:
    """The worst case's excess in the starting state, over the bounds that it takes.

    The axis goes up to `reach` at least, so that it can stay still from one band to the next.
    """
    longest = max(map(len, _names(best.model)[:MOST_PANELS]))
    left = min(max(0.13, 0.02 + 0.0095 * longest), 0.5)
    fixed = {"left": left, "right": 0.98, "top": 0.93, "bottom": 0.17, "hspace": 0.1}
    figure, (above, below) = theme.panels(2, 1, 4.4, fixed, sharex=True, height_ratios=[3, 2])
    above.plot(excess(worst, best))
    above.update_datalim([(best.model.edges[0], reach)])
    start = best.model.contract.states[0]
    above.set(title=title, ylabel=f"Worst case less best\nestimate, while {start}")
    _few_money_ticks(above.yaxis)
    _strips(below, {"": worst})
    figure.legend(handles=_key(), loc="lower center", ncols=2)
    return figure


def excess(basis: Reserves, best: Reserves) -> pd.Series:
    """One reserve less another, in the starting state, at each anniversary."""
    return basis.by_year().iloc[:, 0] - best.by_year().iloc[:, 0]


def _few_money_ticks(axis: Axis) -> None:
    """Ticks take most of the time that an explorer needs to draw."""
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    theme.money_ticks(axis)


def trial(best: Reserves, tried: Reserves, edges: Mapping[str, Reserves], title: str) -> Figure:
    """A scenario's excess over the best estimate, beside those of the band's `edges`."""
    fixed = {"left": 0.13, "right": 0.98, "top": 0.91, "bottom": 0.24}
    figure, axes = theme.panels(height=3.4, margins=fixed)
    axes.axhline(0, color=theme.INK, linewidth=0.7, linestyle="-")
    axes.plot(excess(tried, best), label="Your scenario", linewidth=2.2, zorder=3)
    for name, edge in edges.items():
        axes.plot(excess(edge, best), label=name, linewidth=1.2)
    start = best.model.contract.states[0]
    axes.set(title=title, xlabel="Age", ylabel=f"Reserve less best\nestimate, while {start}")
    _few_money_ticks(axes.yaxis)
    figure.legend(loc="lower center", ncols=3)
    return figure


def charges(capital: pd.Series, margin: float, reach: float, unit: str, spec: str) -> Figure:
    """A bar for each charge and their total, against the worst case, on an axis up to `reach`."""
    fixed = {"left": 0.13, "right": 0.98, "top": 0.89, "bottom": 0.28}
    figure, axes = theme.panels(height=2.8, margins=fixed)
    names = [str(name).title() for name in capital.index[:-1]] + ["SCR"]
    bars = axes.barh(names, capital, color=[theme.SKY] * len(names[1:]) + [theme.BLUE], height=0.6)
    labels = [format(charge, spec) for charge in capital]
    axes.bar_label(bars, labels, padding=4, bbox={"color": "white", "pad": 1}, zorder=3)
    axes.axvline(margin, color=theme.RED, linestyle="--", label="The worst case's margin")
    axes.set_xlim(0, 1.18 * max(reach, margin, capital.max()) or 1)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set(title="Capital at entry", xlabel=f"Capital, {unit}")
    _few_money_ticks(axes.xaxis)
    figure.legend(loc="lower center")
    return figure


def against_worst_case(margins: pd.Series, worst: float, unit: str, spec: str) -> Figure:
    """A bar for each method's margin over the best estimate, and a line at the worst case's."""
    figure, axes = theme.panels(height=1.2 + 0.36 * len(margins))
    bars = axes.barh(margins.index, margins, color=theme.BLUE, height=0.6)
    labels = [format(abs(margin), spec) for margin in margins]
    axes.bar_label(bars, labels, padding=4, bbox={"color": "white", "pad": 1}, zorder=3)
    axes.axvline(worst, color=theme.RED, linestyle="--", label="The worst case", zorder=1.5)
    axes.margins(x=0.18)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set(title="Margin over the best estimate at entry", xlabel=unit)
    theme.money_ticks(axes.xaxis)
    figure.legend(loc="outside lower center")
    return figure
