"""The one-year risks, their total, and what moves it."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from lifebooks.compensation.one_year import Risk
from lifebooks.compensation.pensioners import Pensioners
from lifebooks.core import Estimate, mean
from lifebooks.core.precision import deviation, held, rounded, span
from lifebooks.exhibits.compensation.wording import bounds, level, money, simulated
from lifebooks.plots import compensation as plots
from lifebooks.workbook.book import Workbook

Estimates = Mapping[str, Estimate]
_FEWEST_IN_THE_TAIL = 50


def deaths(book: Workbook, risk: Risk, expected: float, exact_sd: float) -> None:
    p, average = book.parameters, mean(risk.consumed)
    book.record({"longevity": {"mean": average, "sd": risk.consumed.std(), "exact_sd": exact_sd}})
    book.say(
        f"The table expects {expected:,.1f} deaths in the year. Over {p.scenarios:,} scenarios, "
        f"the 95% interval for the mean capital consumed is {span(average)} {book.unit}. That for "
        f"its standard deviation is {span(deviation(risk.consumed))}, against an exact "
        f"{exact_sd:,.0f}."
    )
    in_tail = p.scenarios * (1 - p.confidence)
    if in_tail < _FEWEST_IN_THE_TAIL:
        book.warn(
            f"Scenarios beyond the {level(book)} point: only {in_tail:.3g}. Each SCR is rough: run "
            "more."
        )


def distributions(
    book: Workbook, risks: Mapping[str, Risk], scr: Estimates, everyone: Pensioners
) -> None:
    losses = {name.title(): risk.unexpected for name, risk in risks.items()}
    book.figure(
        plots.losses(losses, map(held, scr.values()), book.unit),
        alt="The simulated distribution of each of the three risks, with its SCR marked.",
    )
    if not everyone.expense_sd.any():
        book.warn("The file gives no expense_sd, so the simulated expense risk is nil.")


def side_by_side(book: Workbook, scr: Estimates, standard: Mapping[str, float]) -> None:
    """Both have the three risks and their `total`."""
    book.record({"scr": {name: each.value for name, each in scr.items()}})
    book.record({"standard_formula": standard, "interval": bounds(scr)})
    table = simulated(scr).assign(**{"Standard formula": pd.Series(standard)})
    title = f"One-year SCR at {level(book)} ({book.unit})"
    book.table(table.rename(index=str.title), title, ",.0f")
    bars = {"Simulated": {name: held(each) for name, each in scr.items()}}
    frame = pd.DataFrame({**bars, "Standard formula": standard}).rename(index=str.title)
    book.figure(
        plots.capital_bars(frame, "The simulation beside the standard formula", book.unit),
        alt="Bars of the simulated SCR and the standard formula's, for each risk and in total.",
        key=True,
    )


def shock_on_levy(book: Workbook, amount: float) -> None:
    book.record({"revision.shock_on_levy": amount})
    book.say(
        f"The levy on the revised pensions would add {money(book, amount)} to the revision shock."
    )


def scr_bars(book: Workbook, scr: Estimates, total: Estimate, confidence: float) -> Figure:
    """For an explorer. Its axis stays still up to twice the recorded total."""
    bars = {name.title(): held(each) for name, each in {**scr, "total": total}.items()}
    title = f"Total SCR at {confidence * 100:.4g}%: about {money(book, held(total))}"
    reach = 2 * book.results["scr"]["total"]
    return plots.capital_bars(pd.DataFrame({"SCR": bars}), title, book.unit, reach)


def aggregations(
    book: Workbook, totals: Estimates, shares: Mapping[str, Estimates], saved: Estimates
) -> None:
    """By method: the total, each risk's contribution to it, and the diversification."""
    titles = {
        "matrix": "Correlation matrix",
        "gaussian": "Gaussian copula",
        "t": f"t copula, {book.parameters.copula_freedom:g} degrees",
    }
    columns = {}
    for method, total in totals.items():
        results = {name: each.value for name, each in shares[method].items()}
        results |= {"total": total.value, "low": total.low, "high": total.high}
        book.record({f"aggregation.{method}": results | {"diversification": saved[method].value}})
        shown = rounded(total)
        columns[titles.get(method, method)] = {
            **{f"From {name}": held(each) for name, each in shares[method].items()},
            "Total SCR": shown.value,
            "95% low": shown.low,
            "95% high": shown.high,
            "Diversification": held(saved[method]),
        }
    book.table(pd.DataFrame(columns), f"Three ways to add up the risks ({book.unit})", ",.0f")


def beyond_the_paper(
    book: Workbook, trend: Estimate, longevity: Estimate, assistance: Estimate, total: Estimate
) -> None:
    scr = {"trend": trend, "longevity": longevity, "assistance": assistance, "total": total}
    book.record({"wider": {key: each.value for key, each in scr.items()}})
    book.record({"wider_interval": bounds(scr)})
    names = {
        "trend": "The trend is revised",
        "longevity": "Longevity: chance and trend",
        "assistance": "One year's assistance bills",
        "total": "Wider total",
    }
    book.table(simulated(scr).rename(index=names), f"Beyond the paper ({book.unit})", ",.0f")
    book.say(
        f"δ has an assumed standard deviation of {book.parameters.trend_volatility * 100:g} points "
        "of yearly improvement. The trend's SCR is nearly proportional to it."
    )


def elasticities(
    book: Workbook, base: float, lowered: Mapping[str, float], found: Mapping[str, float]
) -> None:
    """An input that is missing from `found`, as its SCR is nil, is recorded as null."""
    elasticity = {name: found.get(name) for name in lowered}
    book.record({"elasticity": elasticity})
    table = pd.DataFrame({"Total SCR": lowered, "Elasticity": elasticity}, dtype=float)
    step = book.parameters.elasticity_step
    book.table(
        table.rename(index=lambda name: name.replace("_", " ").capitalize()),
        f"Each input lowered by {step * 100:g}% of itself, from {money(book, base)}",
        {"Total SCR": ",.0f", "Elasticity": "+.3f"},
    )
