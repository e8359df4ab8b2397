"""The one visual style: Okabe and Ito's colours, and dashes that tell lines apart in print."""

from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY, INK = "#CC79A7", "#56B4E9", "#7A828A", "#1F2933"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY, INK)
DIVERGING = "RdBu_r"
_DASHES = ["-", "--", "-.", ":"] * 2

mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=_DASHES),
        "axes.axisbelow": True,
        "axes.edgecolor": GREY,
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10.5,
        "axes.titleweight": "bold",
        "axes.titley": 1.0,
        "font.size": 9.5,
        "grid.color": "#E4E7EB",
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "lines.linewidth": 1.6,
        "text.color": INK,
        "text.parse_math": False,  # a $ in a user's label is money
    }
)


def panels(
    rows: int = 1,
    columns: int = 1,
    height: float = 3.5,
    margins: dict[str, float] | None = None,
    **shared: Any,
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes, like `plt.subplots`. Fixed `margins` draw faster."""
    figure = Figure(figsize=(7.4, height), layout=None if margins else "constrained")
    return figure, figure.subplots(rows, columns, gridspec_kw=margins, **shared)


def label(axes: Any, title: str, x: str, y: str) -> None:
    """The title and both axis labels, and a legend if two or more series are named."""
    axes.set(title=title, xlabel=x, ylabel=y)
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend()


def legend_below(figure: Figure, axes: Any) -> Figure:
    """One legend under the whole figure, from the series named in `axes`."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def money_ticks(axis: Axis) -> None:
    """Ticks such as 250k and 1.5m."""

    def short(value: float, _: int) -> str:
        units = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
        size, suffix = next((unit for unit in units if abs(value) >= unit[0]), (1, ""))
        return f"{value / size:,.5g}{suffix}"

    axis.set_major_formatter(FuncFormatter(short))


def percent_ticks(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value * 100, 9) + 0:.5g}%"))


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def log_scale(axis: Any) -> None:
    """A logarithmic axis with plain numbers. Call it after drawing, so the range is known."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5)))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.9f}".rstrip("0").rstrip("."))
    )
