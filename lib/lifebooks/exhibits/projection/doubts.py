"""How far the choice of model, and single years of the history, decide the answer."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lifebooks.errors import listed
from lifebooks.exhibits.projection.fits import key, title, which_ages
from lifebooks.mortality.comparison import Comparison
from lifebooks.mortality.population import Population
from lifebooks.mortality.shock_years import THRESHOLD, pandemic_excess
from lifebooks.plots import projection as plots
from lifebooks.workbook.book import Workbook

_FAR_APART = 0.03  # of an expectation of life
_RUNS = {
    "as_run": "As run",
    "all_years": "Every year in full",
    "without_flagged": "Without the flagged years",
}


def backtest_dates(book: Workbook, origins: Sequence[int]) -> None:
    if origins:
        book.say(f"The models were fitted on the years up to {listed(origins, 20)} in turn.")
    else:
        book.say("There is no backtest: it needs backtest_origins above 0, and 20 years of data.")


def trust(
    book: Workbook,
    scores: Mapping[Comparison, pd.DataFrame],
    answers: Mapping[Comparison, tuple[dict[str, float], list[str]]],
) -> None:
    """The first comparison is the one on all the ages."""
    main = next(iter(scores))
    digits = {
        "BIC": ",.0f",
        "Error": ".1%",
        "Bias": "+.1%",
        f"Coverage of {book.parameters.band:.0%} band": ".0%",
        f"Cohort expectation at {book.results['expectation']['age']}": ".2f",
    }
    for each, scored in scores.items():
        years, remarks = answers[each]
        for name, row in scored.to_dict("index").items():
            book.record({key(each, main, "backtest", name): row})
        for name, value in years.items():
            book.record({f"{key(each, main, 'models', name)}.cohort_expectation": value})
        columns = [each.summary()["bic"], scored.iloc[:, :3], pd.Series(years, dtype=float)]
        table = pd.concat(columns, axis=1).set_axis(list(digits), axis=1).rename(index=title)
        book.table(table, f"Fit, forecast and answer of each model{which_ages(each, main)}", digits)
        for text in remarks:
            book.say(text)
        for name in scored.index[scored["unconverged"] > 0]:
            book.say(
                f"{title(name)} did not converge from every date, so its scores are unreliable."
            )


def second_opinion(book: Workbook, plainest: float, projected: float) -> None:
    said = f"Lee-Carter with a random walk gives a cohort expectation of {plainest:.1f} years"
    if abs(projected - plainest) > _FAR_APART * plainest:
        book.warn(
            f"{said}, far from this projection's {projected:.1f}. The choice of model and trend "
            "decides it. Compare project lc with arima 0,1,0."
        )
    else:
        book.say(f"{said}, against this projection's {projected:.1f}.")


def flagged_years(
    book: Workbook, data: Population, deviations: pd.Series, flagged: Sequence[int]
) -> None:
    book.figure(
        plots.shock_years(deviations, THRESHOLD, flagged),
        alt="Each year's distance from the trend of its neighbours, with the flagged years marked.",
    )
    book.record({"shock_years.flagged": flagged})
    book.say(f"Flagged: **{listed(flagged, 20)}**." if flagged else "No year is flagged.")
    for year, excess in pandemic_excess(data).items():
        book.say(f"Deaths in {year} were {excess:.0%} above the trend of the years before 2020.")


def effect_of_years(
    book: Workbook, reruns: Mapping[str, float | None], year_weights: Mapping[int, float]
) -> None:
    """`reruns` are the cohort expectations on other weights, None where such a run is refused."""
    life = book.results["expectation"]
    effects = {"as_run": life["cohort"], **reruns}
    book.record({"shock_years.expectation": effects})
    if reruns:
        shown = pd.DataFrame({"Years": effects}, dtype=float).rename(index=_RUNS)
        book.table(shown, f"Cohort expectation at {life['age']}, as each run would give it", ".2f")
    else:
        book.say("There is no other weighting of the years to try here.")
    flagged = book.results["shock_years"]["flagged"]
    if still_in := [year for year in flagged if year not in year_weights]:
        text = f"Outlying years have full weight in the trend: {listed(still_in)}. See Shock years."
        if without := reruns.get("without_flagged"):
            text += f" With exclude_years, the cohort expectation would be {without:.2f} years."
        book.warn(text)
