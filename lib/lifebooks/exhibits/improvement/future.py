"""The chosen projection's tables and band, what each choice is worth, and the backtest."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lifebooks import kinds
from lifebooks.core import Curve, LifeTable, annuity
from lifebooks.errors import listed
from lifebooks.exhibits.improvement import choose
from lifebooks.exhibits.projection.future import doubt_the_curve
from lifebooks.improving.outlook import Outlook
from lifebooks.plots import improvement as plots
from lifebooks.workbook.book import Workbook

_YEARS_BACK = 40
_FOLLOWED_TO = 105
_MODELS = {"lee_carter": "Lee-Carter, random walk", "no_change": "No change"}
CHOICES = {
    "adaptive": "Adaptive",
    "converging": "Converging to the long-term rate",
    "li_lee": "Li-Lee",
    "faster": "Converging to half a point more",
    "slower": "Converging to half a point less",
    "no_improvement": "No further improvement",
    "shocks_kept": "With the shock years kept in",
    "pandemic_left_out": "With 2020-2022 left out",
}


def tables(book: Workbook, outlook: Outlook, table: LifeTable, age: int) -> None:
    p, data = book.parameters, outlook.adaptive.population
    whose = choose.sex(p, data)
    book.record({"projection.model": p.project})
    book.output("projected_table.csv", table.to_frame(), whose)
    book.output("fitted_table.csv", outlook.fitted_table().to_frame(), whose)
    rates = _readable_years(outlook.improvement().drop(index=table.last_age), table.years[0])
    book.output("improvement.csv", rates.stack().rename("improvement").reset_index(), whose)
    book.say(
        f"The table runs from {table.years[0]} to {table.years[-1]}, with the model's rates up to "
        f"age {outlook.closure.join} and the closure's above. The rates of improvement can carry "
        f"on a base table of {rates.columns[0] - 1} or later, if it is free of passing shocks, as "
        "they are. The table of the fitted years has each year as it was, shocks included."
    )
    if age + len(table.years) < _FOLLOWED_TO:
        book.warn(
            f"Improvement stops after {table.years[-1]}, within the life of someone of {age}."
        )
    if outlook.closure.join < 80:
        book.warn(f"Every rate above age {outlook.closure.join} is extrapolated.")
    _warn_of_rising_rates(book, outlook)
    _warn_of_settings(book)


def _readable_years(rates: pd.DataFrame, first_projected: int) -> pd.DataFrame:
    """The recent past, from after any year of war or famine whose rates a basis would refuse."""
    is_wild = ~rates.apply(lambda year: year.between(*kinds.MARKED_RATES).all())
    wild = rates.columns[is_wild & (rates.columns < first_projected)]
    return rates.loc[:, max([first_projected - _YEARS_BACK, *(wild + 1)]) :]


def _warn_of_rising_rates(book: Workbook, outlook: Outlook) -> None:
    """Li-Lee carries on for ever an age's past rise, which the other two let fade."""
    years = min(len(outlook.years), _YEARS_BACK)
    rise = pd.Series(np.expm1(outlook.future[:, years - 1] - outlook.past[:, -1]), outlook.ages)
    rise = rise.loc[50 : outlook.closure.join]
    if book.parameters.project == "li_lee" and rise.max() > 0.1:
        book.warn(
            f"Li-Lee has the death rate at age {rise.idxmax()} rise by {rise.max():.0%} in "
            f"{years} years, as it carries on the past's rise there. Try other years or peers."
        )


def _warn_of_settings(book: Workbook) -> None:
    p = book.parameters
    if p.project == "converging" and p.long_term_rate is None:
        book.warn(
            f"No long_term_rate was given, so it is the SOA's {choose.long_term_rate(p):.2%}. The "
            "table of choices shows what half a point is worth."
        )
    for name, model in (("long_term_rate", "converging"), ("peers", "li_lee")):
        if getattr(p, name) is not None and p.project != model:
            book.warn(f"The answer does not use {name}. For that, set project to {model}.")


def expectation(book: Workbook, table: LifeTable, age: int, cohort: float, value: float) -> None:
    period, year = float(table.period().expectation(age)), table.first_year
    life = {"age": age, "year": year, "cohort": cohort, "period": period}
    book.record({"expectation": life, "annuity": value})
    doubt_the_curve(book, table, age)
    book.say(
        f"A life of {age} in {year} can expect **{cohort:.2f}** more years, against {period:.2f} "
        f"on that year's rates alone. An annuity of 1 a year is worth **{value:.3f}**."
    )


def bands(
    book: Workbook, outlook: Outlook, lower: LifeTable, upper: LifeTable, ends: pd.DataFrame
) -> None:
    """`ends` has a row for each end of the band, and a column for each quantity."""
    p, age = book.parameters, book.results["expectation"]["age"]
    whose = choose.sex(p, outlook.adaptive.population)
    book.output("lower_table.csv", lower.to_frame(), whose)
    book.output("upper_table.csv", upper.to_frame(), whose)
    book.record({"bands.together": ends.set_axis(["low", "high"])})
    shown = dict.fromkeys(min(x, outlook.closure.join) for x in (age, age + 15, age + 25))
    book.figure(
        plots.fans(outlook.adaptive.population, outlook.table(), lower, upper, list(shown)),
        "The probability of death at some ages, as observed and as projected within its band.",
    )
    names = {"expectation": f"Cohort expectation at {age}, years", "annuity": "Annuity of 1 a year"}
    table = ends.rename(columns=names).set_axis(["Low", "High"]).T
    book.table(table, f"The {p.band:.0%} band, from {p.scenarios:,} scenarios", ".1f")


def choices(book: Workbook, by_choice: Mapping[str, LifeTable], interest: Curve) -> None:
    age, headline = book.results["expectation"]["age"], book.results["annuity"]
    rows = {
        name: {
            "cohort_expectation": table.expectation(age),
            "annuity": annuity(table, interest, age),
        }
        for name, table in by_choice.items()
    }
    book.record({"choices": rows})
    table = pd.DataFrame(rows, dtype=float).T.set_axis(["Cohort expectation", "Annuity"], axis=1)
    table["Against the answer"] = (table["Annuity"] / headline - 1).round(10) + 0.0
    formats = dict(zip(table, (".2f", ".3f", "+.1%"), strict=True))
    title = f"What each choice does at age {age}, with interest on {interest.source}"
    book.table(table.rename(index=CHOICES), title, formats)


def backtest(book: Workbook, scores: pd.DataFrame, origins: Sequence[int], title: str) -> None:
    if scores.empty:
        book.say("There is no backtest: it needs backtest_origins above 0, and 20 years of data.")
        return
    for (name, ahead), row in scores.sort_index(level=1, ascending=False).iterrows():
        key = f"backtest.{book.parameters.project if name == 'projection' else name}"
        book.record({key if ahead == "all" else f"{key}.ahead.{ahead}": row.dropna()})
    digits = {"Error": ".1%", "Bias": "+.1%", f"In the {book.parameters.band:.0%} band": ".0%"}
    names = _MODELS | {"projection": title}
    labels = [f"{names[name]}: {ahead} years" for name, ahead in scores.index]
    book.say(f"Each model was fitted on the years up to {listed(origins, 20)} in turn.")
    table = scores.set_axis(list(digits), axis=1).set_axis(labels)
    book.table(table, "Forecasts of ln m against what followed, by years ahead", digits)
