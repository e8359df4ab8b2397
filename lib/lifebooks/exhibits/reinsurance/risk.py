"""The spread of the net cost, the shocks, and the capital and risk margins that they lead to."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lifebooks import core
from lifebooks.capital.risk_margin import Regime
from lifebooks.core import Floats
from lifebooks.core.precision import deviation, rounded
from lifebooks.plots import reinsurance as plots
from lifebooks.reinsurance.layers import Layer
from lifebooks.workbook.book import Workbook

Margins = Mapping[str, float | None]

_SIMULATED = {
    "mean": "Simulated mean",
    "sd": "Standard deviation",
    "quantile": "99.5th percentile",
    "tail_mean": "Mean beyond that percentile",
}


def position_name(key: str) -> str:
    return "No reinsurance" if key == "gross" else key.title()


def spread(book: Workbook, costs: Mapping[str, Floats]) -> None:
    """Each simulated figure above its interval, to the digits that the interval supports."""
    expected = {"gross": book.results["gross"], **book.results["net"]}
    labels = ["Expected value, not simulated"]
    for name in _SIMULATED.values():
        labels += [name, f"{name}, lower 95% limit", f"{name}, upper 95% limit"]
    columns = {}
    for key, cost in costs.items():
        figures = _simulated(cost)
        sd = {"sd": cost.std(ddof=1), "sd_low": figures["sd"].low, "sd_high": figures["sd"].high}
        book.record({f"simulation.{key}": figures | sd})
        columns[key] = [expected[key]]
        for each in map(rounded, figures.values()):
            columns[key] += [each.value, each.low, each.high]
    title = f"Net cost over {len(costs['gross']):,} scenarios ({book.unit})"
    book.table(pd.DataFrame(columns, labels).rename(columns=position_name), title, ",.0f")
    book.figure(
        plots.spread({position_name(key): cost for key, cost in costs.items()}, book.unit),
        alt="The chance that the net cost exceeds its mean by each amount, under each treaty.",
    )
    _judge(book, costs, expected)


def _simulated(cost: Floats) -> dict[str, core.Estimate]:
    return {
        "mean": core.mean(cost),
        "sd": deviation(cost),
        "quantile": core.quantile(cost),
        "tail_mean": core.tail_mean(cost),
    }


def _judge(book: Workbook, costs: Mapping[str, Floats], expected: Mapping[str, float]) -> None:
    p, count = book.parameters, len(costs["gross"])
    slack = 1e-9 * expected["gross"] + max(map(sum, book.results["layers"]["error"].values()))
    if p.index_clause != "full" and p.inflation_volatility:
        book.say(
            "Under this clause recoveries are not linear in the index, so the two means can differ."
        )
    elif any(_strays(cost, expected[key], slack) for key, cost in costs.items()):
        book.warn(
            "A simulated mean is far from the expected value. Run more scenarios before using the "
            "tail."
        )
    else:
        book.say("Every simulated mean agrees with the expected value within Monte Carlo error.")
    if count < 1_000:
        book.warn(
            f"With {count:,} scenarios the 99.5th percentile and the mean beyond it are rough, and "
            "can lie above their intervals. Raise scenarios to use them."
        )


def _strays(cost: Floats, expected: float, slack: float) -> bool:
    """Whether a simulated mean is over twice its margin of error, and `slack`, from the truth."""
    mean = core.mean(cost)
    return abs(mean.value - expected) > 2 * (mean.high - mean.value) + slack


def shocks(
    book: Workbook,
    gross: Mapping[str, float],
    ceded: Mapping[str, pd.Series],
    titles: Mapping[str, str],
) -> None:
    """By shock: the rise in the gross cost, and in each treaty's recoveries."""
    impacts = pd.DataFrame({key: {"gross": gross[key], **ceded[key]} for key in gross})
    book.record({"shocks": impacts})
    rises = impacts.rename(index=str.title, columns=titles).T
    title = f"Rise in the gross cost, and in each treaty's recoveries ({book.unit})"
    book.table(rises, title, ",.0f")
    whole = rises["Gross"].where(rises["Gross"].abs() > 1e-9 * book.results["gross"])
    shares = rises.drop(columns="Gross").div(whole, axis=0)
    book.table(shares, "Share of each shock that the treaty absorbs", ".0%")


def future_capital(book: Workbook, scr: pd.DataFrame, owed: pd.DataFrame) -> None:
    """Both have a row for each year, and a column for the gross position and each treaty."""
    book.record({"scr": scr.iloc[0], "future_scr": scr.to_dict("list")})
    panels = {"Capital, net of each treaty": scr, "Owed by reinsurers": owed}
    for title, each in panels.items():
        panels[title] = each.rename(columns=position_name).rename_axis("Year")
        book.table(panels[title], f"{title}, by year ({book.unit})", ",.0f", show=False)
    book.figure(
        plots.by_year(panels, book.unit),
        alt="The capital requirement and the recoveries outstanding in each year, by treaty.",
    )


def risk_margins(
    book: Workbook, margins: Mapping[str, Margins], relief: pd.Series, regime: Regime
) -> None:
    book.record({"risk_margin": margins, "risk_margin_relief": relief.drop("gross")})
    table = pd.DataFrame(margins, dtype=float).rename(index=_levels(book))
    table.loc["Relief, at level 1"] = relief
    title = f"Net risk margin at a {regime.cost_of_capital:.2%} cost of capital: {regime.name}"
    book.table(table.rename(columns=position_name), f"{title} ({book.unit})", ",.0f")
    if table.isna().any(axis=None):
        book.say("A dash marks a net reserve that is not positive, on which no shortcut can lean.")


def layers_alone(
    book: Workbook, layers: Sequence[Layer], alone: Mapping[str, Sequence[Margins]]
) -> None:
    """`alone` has, by treaty and layer, the `scr` and then the margin at each level."""
    names = pd.Index([str(layer) for layer in layers], name="Layer")
    tables = {key: pd.DataFrame(each, names, dtype=float) for key, each in alone.items()}
    for key, each in tables.items():
        book.record({f"layers.scr.{key}": each["scr"].to_numpy()})
        book.record({f"layers.risk_margin.{key}": each["full"].to_numpy()})
    table = pd.concat(
        {key.title(): each for key, each in tables.items()}, names=["Treaty", "Layer"]
    )
    table = table.rename(columns=_levels(book) | {"scr": "Capital"})
    book.table(table, f"Capital and risk margins of each layer ({book.unit})", ",.0f", show=False)
    full = pd.DataFrame({key.title(): each["full"] for key, each in tables.items()})
    book.table(full, f"Risk margin of each layer alone, at level 1 ({book.unit})", ",.0f")


def _levels(book: Workbook) -> dict[str, str]:
    p = book.parameters
    return {
        "full": "1. Full calculation",
        "by_risk": "2. Risk by risk",
        "proportional": "3. Proportional",
        "duration": "4. Duration",
        "percentage": f"5. {p.margin_share * 100:g}% of the reserve",
        "risk_factor": f"Capital at {p.risk_factor * 100:g}% of it",
    }
