"""The trend, the projected table and its bands."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lifebooks.basis.curve_end import past_the_end
from lifebooks.core import Curve, Floats, LifeTable
from lifebooks.exhibits.projection import choose
from lifebooks.inputs import journal, read_curve
from lifebooks.mortality.arima import KPSS_5_PER_CENT, Arima, diagnostics, kpss_of_changes
from lifebooks.mortality.expectation import cohort_expectations, period_expectations
from lifebooks.mortality.family import Fit, Terms
from lifebooks.mortality.forecast import trend_input
from lifebooks.mortality.poisson import to_probability
from lifebooks.mortality.projection import Projection
from lifebooks.mortality.simulation import Scenarios
from lifebooks.plots import projection as plots
from lifebooks.workbook.book import Workbook

_TESTS = {
    "ljung_box": "Ljung-Box p-value: no correlation left",
    "jarque_bera": "Jarque-Bera p-value: normal",
}


def past_pace(book: Workbook, drift: float, improvement: pd.Series, fit: Fit) -> None:
    way = "fallen" if drift < 0 else "risen"
    book.say(f"Lee-Carter's index has {way} by **{abs(drift):.3g}** a year on average.")
    book.figure(
        plots.improvement(improvement),
        alt="The yearly fall in the death rate at each age, at the average pace of the past.",
    )
    k = pd.Series(fit.terms.k[0], fit.population.years).dropna()
    average = (k.iloc[-1] - k.iloc[0]) / (k.index[-1] - k.index[0])
    unmoved = "the projection, its tables or the answer"
    book.compare("drift", drift, average, unmoved)
    if np.isclose(drift, average):
        rates = 1 - np.exp(fit.terms.factors[0] * average)
        book.compare("rate of improvement", improvement, rates, unmoved)


def trend(book: Workbook, projection: Projection) -> None:
    for text in projection.warnings:
        book.warn(text)
    ahead, (_, projected) = projection.ahead, choose.models(book.parameters)
    book.record({"projection": {"model": projected, "arima": projection.trend.order}})
    index = trend_input(ahead.fit.terms.k, ahead.fit.weights)
    if len(index) == 1:
        _arima(book, projection.tried, index[0])
    else:
        volatility = np.diag(ahead.period.innovations) ** 0.5
        walk = pd.DataFrame({"Drift": ahead.period.drift(index), "Volatility": volatility})
        book.table(walk.rename(index=lambda i: f"k{'₁₂₃₄₅₆'[i]}"), "The random walk, a year", ".3g")
    if ahead.cohort_arima:
        book.say(f"The cohort term follows {ahead.cohort_arima}.")


def _arima(book: Workbook, tried: Sequence[Arima], index: Floats) -> None:
    rows = {str(each): (each.bic, each.converged) for each in tried[:5]}
    orders = pd.DataFrame.from_dict(rows, "index", columns=["BIC", "Converged"])
    book.table(orders, "The order given" if book.parameters.arima else "The best orders", ".1f")
    used, tests = tried[0], diagnostics(tried[0])
    values = {f"AR {lag}": value for lag, value in enumerate(used.ar, 1)}
    values |= {f"MA {lag}": value for lag, value in enumerate(used.ma, 1)}
    if used.order[1] == 1:
        values["Drift a year"] = used.drift
    values[f"KPSS of the yearly changes (5% limit: {KPSS_5_PER_CENT})"] = kpss_of_changes(index)
    values |= {_TESTS[test]: value for test, value in tests.items()}
    book.table(pd.DataFrame({"Value": values}), f"{used}, and its diagnostics", ".3f")
    book.record(
        {"projection.diagnostics": tests, "projection.ar": used.ar, "projection.ma": used.ma}
    )
    if used.order[1] == 2:
        book.say("With d = 2 this trend follows the recent pace. Compare it with arima 0,1,0.")


def tables(book: Workbook, table: LifeTable, past: LifeTable, age: int, made: Projection) -> None:
    whose, join = choose.sex(book.parameters, made.ahead.fit.population), made.closure.join
    book.output("projected_table.csv", table.to_frame(), whose)
    book.output("fitted_table.csv", past.to_frame(), whose)
    book.say(
        f"The table runs from {table.years[0]} to {table.years[-1]}. It has the model's rates at "
        f"ages {table.first_age} to {join}, and the closure's up to age {table.last_age}."
    )
    if age + len(table.years) < 105:
        book.warn(
            f"Improvement stops after {table.years[-1]}, within the life of someone aged {age}."
        )
    if join < 80:
        book.warn(
            f"Every rate above age {join} is extrapolated, and long expectations rest on them."
        )


def expectation(book: Workbook, age: int, year: int, period: float, cohort: float) -> None:
    book.record({"expectation": {"age": age, "year": year, "cohort": cohort, "period": period}})
    book.say(
        f"A life aged {age} in {year} can expect {period:.2f} more years on that year's rates, and "
        f"**{cohort:.2f}** on the rates of the years to come."
    )


def as_projected(book: Workbook, projection: Projection, table: LifeTable) -> None:
    """The scenarios start again from the projection, so they miss an edit made after it."""
    life, projected = book.results["expectation"], projection.ahead.table(projection.closure)
    unmoved = "the bands, the lower and upper tables or the comparison of models"
    book.compare("projected q", table.q, projected.q, unmoved)
    on_table = table.period().expectation(life["age"]), table.expectation(life["age"])
    here = life["period"], life["cohort"]
    book.compare("expectation of life", here, np.ravel(on_table), f"the annuity, {unmoved}")


def doubt_the_curve(book: Workbook, table: LifeTable, age: int) -> None:
    with journal.apart():  # the notebook has read it already
        curve = read_curve(book.parameters.curve)
    for text in past_the_end(curve, lambda c: float(c.value(table.survival(age))), "the annuity"):
        book.warn(text)


def expectations(book: Workbook, table: LifeTable, past: LifeTable, age: int) -> None:
    doubt_the_curve(book, table, age)
    lines = {
        "Period, fitted": period_expectations(past, age),
        "Period, projected": period_expectations(table, age),
        "Cohort, projected": cohort_expectations(table, age),
    }
    book.figure(
        plots.expectations(lines, f"Expectation of life at {age}"),
        alt=f"Period and cohort expectations of life at {age}, by year, fitted and projected.",
        key=True,
    )
    usual = [x for x in (0, 20, 40, 55, 65, 75, 85, 95) if x >= table.first_age]
    some = pd.Index(usual or [table.first_age], name="Age")
    period, cohort = table.period().expectation(some), table.expectation(some)
    both = pd.DataFrame({"Period": period, "Cohort": cohort, "Difference": cohort - period}, some)
    book.table(both, f"Expectation of life in {table.years[0]} (years)", ".2f")


def refits(book: Workbook, replicas: Sequence[Terms]) -> None:
    asked = book.parameters.bootstrap
    if len(replicas) < asked:
        book.warn(f"Only {len(replicas)} of {asked} bootstrap refits converged and were used.")
    elif asked:
        book.say(f"Bootstrap refits: {asked:,}, and every one converged.")
    else:
        book.say("There is no bootstrap, so the bands leave out parameter uncertainty.")


def fans(book: Workbook, paths: Scenarios, lower: LifeTable, upper: LifeTable, age: int) -> None:
    fit, join = paths.forecast.fit, paths.closure.join
    whose = choose.sex(book.parameters, fit.population)
    book.output("lower_table.csv", lower.to_frame(), whose)
    book.output("upper_table.csv", upper.to_frame(), whose)
    data = fit.population
    crude = pd.DataFrame(to_probability(np.exp(data.log_rates)), data.ages, data.years)
    panels = {"First period index": (pd.Series(fit.terms.k[0], data.years), paths.k[0].T)}
    for x in (min(age, join), min(age + 20, join)):
        panels[f"Age {x}"] = crude.loc[x], paths.at_age(x)
    book.figure(
        plots.fans(paths.forecast.years, panels, book.parameters.band),
        alt="Fan charts of the period index and of the probability of death at chosen ages.",
    )


def bands(
    book: Workbook,
    by_source: Mapping[str, pd.DataFrame],
    central: Mapping[str, float],
    later: int,
    interest: Curve,
) -> None:
    """Each band has a row for each end and a column for each quantity of `central`."""
    life = book.results["expectation"]
    labels = {
        "rate": f"q at {life['age']} in {life['year'] + later}, per thousand",
        "expectation": f"Cohort expectation, years from {life['age']}",
        "annuity": "Annuity in advance, value of 1 a year",
    }
    named = {source: band.set_axis(["low", "high"]) for source, band in by_source.items()}
    book.record({"annuity": central["annuity"], "bands": named})
    by_quantity = {
        key: pd.DataFrame({source.title(): band[key] for source, band in named.items()}).T
        for key in central
    }
    book.figure(
        plots.bands_by_source(
            {labels.get(key, key): each for key, each in by_quantity.items()},
            {labels.get(key, key): value for key, value in central.items()},
        ),
        alt="The band from each source of uncertainty, and from all, on each quantity.",
    )
    ends = {f"{key.title()}, {end}": each[end] for key, each in by_quantity.items() for end in each}
    title = (
        f"The {book.parameters.band:.0%} bands in that figure, with interest on {interest.source}"
    )
    book.table(pd.DataFrame(ends), title, ".2f")
