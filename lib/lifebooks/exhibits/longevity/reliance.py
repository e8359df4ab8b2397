"""How far the capital depends on the model and on the years chosen, and which figure to rely on."""

from collections.abc import Mapping

import pandas as pd

from lifebooks.core import Estimate
from lifebooks.exhibits.longevity.simulated import ROUNDING, record_estimate
from lifebooks.plots import longevity as plots
from lifebooks.workbook.book import Workbook

_WIDE_RANGE = 1.5  # the wildest window's capital over the calmest's


def by_model(book: Workbook, one_year: Mapping[str, Estimate], margin_per_unit: float) -> None:
    """Each model's one-year SCR under A, beside the economic capital recorded for it."""
    for name, each in one_year.items():
        record_estimate(book, f"trend_models.{name}.one_year", each)
    models, bel = book.results["trend_models"], book.results["bel"]
    rows = {
        plots.TRENDS[name]: (scr.value, scr.value * margin_per_unit, models[name]["excess"])
        for name, scr in one_year.items()
    }
    table = pd.DataFrame(rows, ["One-year SCR", "Its risk margin", "Economic capital"]).T
    book.table(table, f"Capital by model of the trend, under A ({book.unit})", book.money)
    name = book.parameters.trend_model
    scr, run_off = one_year[name].value, models[name]["excess"]
    if scr > max(run_off, 0) + ROUNDING * bel:
        cause = (
            "That is the simulation's error, so use more scenarios."
            if name == "adaptive"
            else "No coherent model gives that: this one takes a year's noise for a lasting "
            "change. Rely on the adaptive model's figures."
        )
        book.warn(
            f"The one-year SCR of {scr:{book.money}} is more than the {run_off:{book.money}} of "
            f"capital for the whole run-off. {cause}"
        )


def windows(
    book: Workbook, spreads: pd.Series, capital: Mapping[tuple[int, int], Estimate]
) -> None:
    """Both are by the window's first and last year. `capital` has the calmest and the wildest."""
    bel, waves = book.results["bel"], book.results["trend_models"]["waves"]
    rows = {f"{first}-{last}": each.value for (first, last), each in capital.items()}
    rows["The years chosen"] = waves["excess"]
    low, high = min(rows.values()), max(rows.values())
    book.record({"trend_models.waves.window_low": low, "trend_models.waves.window_high": high})
    if len(spreads) < 2:
        book.say("This history has room for only one window, so it cannot show the range.")
        return
    book.figure(
        plots.by_window(spreads / bel),
        alt="The spread that the waves give the best estimate, by the last year of the window.",
    )
    table = pd.Series(rows, name="Economic capital").sort_values().to_frame()
    book.table(
        table.assign(**{"Of the best estimate": table["Economic capital"] / bel}),
        f"The wave model at both ends of {len(spreads)} windows, under A ({book.unit})",
        {"Economic capital": book.money, "Of the best estimate": ".1%"},
    )
    if book.parameters.trend_model == "waves" and high > _WIDE_RANGE * low + ROUNDING * bel:
        book.warn(
            f"The wave model's economic capital is anything from {low:{book.money}} to "
            f"{high:{book.money}}, according to which years of this history are chosen."
        )


def verdict(book: Workbook) -> str:
    """For the answer: the other model's figures, and which to rely on."""
    models, bel = book.results["trend_models"], book.results["bel"]
    if "adaptive" not in models:
        return ""
    shares = {
        name: f"a one-year SCR of **{each.get('one_year', 0) / bel:.1%}** and economic capital "
        f"of **{each['excess'] / bel:.1%}**"
        for name, each in models.items()
    }
    rely = (
        f"**Rely on the adaptive model**, which was tested on sixteen countries. It gives "
        f"{shares['adaptive']}, with no allowance for a wrong base table."
    )
    if "window_low" not in models.get("waves", {}):
        return rely
    low, high = (models["waves"][f"window_{end}"] / bel for end in ("low", "high"))
    ends = f", or {low:.1%} to {high:.1%} on other years of this history" if high > low else ""
    return f"{rely} The paper's waves give {shares['waves'].replace('**', '')}{ends}."
