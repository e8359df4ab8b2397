"""The answer, the checks, the published case and where each ingredient came from."""

from typing import Literal

import numpy as np
import pandas as pd

from lifebooks.core import LifeTable
from lifebooks.exhibits.projection import choose
from lifebooks.exhibits.projection.fits import title
from lifebooks.inputs.journal import apart
from lifebooks.inputs.population import read_printed_portugal
from lifebooks.mortality import model_error
from lifebooks.mortality.arima import Arima, fit_arima
from lifebooks.mortality.backtest import BASELINE
from lifebooks.mortality.comparison import Comparison
from lifebooks.mortality.family import Fit
from lifebooks.mortality.forecast import Closure
from lifebooks.mortality.projection import Projection
from lifebooks.mortality.trend import extend
from lifebooks.workbook.book import Workbook


def answer(book: Workbook, projection: Projection, main: Comparison, scores: pd.DataFrame) -> None:
    p, data, life = book.parameters, main.population, book.results["expectation"]
    age, cohort, period = life["age"], life["cohort"], life["period"]
    band = book.results["bands"]["together"]["expectation"]
    low, high = band["low"], band["high"]
    if choose.is_sample(p):
        whose = f"US Social Security rates ({p.sex or 'male'})"
    else:
        whose = f"{data.source} ({p.sex})" if p.sex else data.source
    sentences = [
        f"The data are {whose}, {data.years[0]} to {data.years[-1]}.",
        f"On the {projection.ahead.fit.model.title} model with {projection.trend}, a life aged "
        f"{age} in {life['year']} can expect **{cohort:.1f} more years**, with a {p.band:.0%} band "
        f"of {low:.1f} to {high:.1f}. That year's rates alone would give {period:.1f}.",
    ]
    if len(main.fits) > 1:
        sentences.append(
            f"Of the {len(main.fits)} models fitted on ages {main.ages[0]} to {main.ages[1]}, "
            f"{title(main.summary()['bic'].idxmin())} has the lowest BIC."
        )
    if len(scores):
        best, projected = scores["error"].idxmin(), book.results["projection"]["model"]
        closest = "assuming no change" if best == BASELINE else title(best)
        sentences.append(
            f"In the backtest the smallest error came from {closest}, and the projected model's "
            f"band held {scores.loc[projected, 'coverage']:.0%} of outcomes."
        )
    sentences.append("For a best estimate, prefer workbook 08, whose errors have been smaller.")
    book.answer(
        " ".join(sentences),
        (f"Cohort expectation at {age}, years", cohort, ".2f"),
        ("Of which future improvement", cohort - period, ".2f"),
        (f"Width of its {p.band:.0%} band, years", high - low, ".1f"),
        ("Annuity of 1 a year", book.results["annuity"], ".2f"),
    )


def origins(book: Workbook, projection: Projection) -> None:
    p, fit = book.parameters, projection.ahead.fit
    data = fit.population
    status: Literal["real", "yours"] = "real" if choose.is_sample(p) else "yours"
    rows: list[tuple[str, Literal["real", "assumed", "yours"], str]]
    if data.nominal:
        counts = f"A nominal population of {p.nominal_population:,}"
        rows = [("Rates", status, data.source), ("Counts", "assumed", counts)]
    else:
        rows = [("Deaths and exposures", status, data.source)]
    future = f"{fit.model.title} with {projection.trend}, from {p.jump_off} rates"
    oldest = f"The {p.closure} rule, to age {p.last_age}"
    book.basis(
        *rows,
        ("Future rates", "assumed", future),
        ("The model's error", "real", model_error.stored()["source"]),
        (f"Rates above age {projection.closure.join}", "assumed", oldest),
    )


def checks(book: Workbook, by_likelihood: Fit, by_svd: Fit, *tables: LifeTable) -> None:
    data, unsettled = by_likelihood.population, not by_likelihood.converged
    expected = data.exposure * np.exp(by_likelihood.log_rates)
    gap = np.nansum(by_likelihood.weights * (data.deaths - expected), axis=1)
    adds_up = (np.abs(gap) <= 1e-5 * data.deaths.sum(axis=1) + 1e-3).all()
    fits_better = by_likelihood.deviance <= by_svd.deviance + 1e-6
    rising = all((np.diff(each.q[each.ages >= 90], axis=0) >= 0).all() for each in tables)
    book.check(
        {
            "Poisson Lee-Carter reproduces the deaths at every age": unsettled or adds_up,
            "It fits at least as well as the SVD": unsettled or fits_better,
            "No table's rates fall from age 90 up, in any year": rising,
        }
    )


def published_case(book: Workbook) -> None:
    columns = ["Published", "This workbook"]
    table = pd.DataFrame.from_dict(published_figures(), "index", columns=columns)
    book.table(table, "Portugal, beside Nkwenti (2015)", ".5g")


@apart()
def published_figures() -> dict[str, tuple[float, float]]:
    """Each of Nkwenti's figures as printed, and as found again from the printed parameters."""
    by_age, by_year = read_printed_portugal()
    index = by_year["poisson_kt"]
    svd, likelihood = fit_arima(by_year["svd_kt"], (1, 1, 0)), fit_arima(index, (0, 2, 2))

    def projected(series: Arima) -> LifeTable:
        k = extend(index[None], series, 100).mean(index)[-100:]
        log_rates = by_age["poisson_ax"][:, None] + np.outer(by_age["poisson_bx"], k)
        return LifeTable(Closure(99, 100)(log_rates, 0), 0, 2013)

    walked, named = projected(Arima()), projected(likelihood)
    return {
        "SVD index: AR 1": (-0.3116, svd.ar[0]),
        "SVD index: drift": (-2.1612, svd.drift),
        "Poisson index: MA 1": (-1.5482, likelihood.ma[0]),
        "Poisson index: MA 2": (0.6883, likelihood.ma[1]),
        "Poisson index: BIC": (381.2, likelihood.bic),
        "Random walk: q at birth in 2013, per thousand": (2.366, 1e3 * walked.at(0).item()),
        "Random walk: q at birth in 2112, per million": (8.127, 1e6 * walked.at(0, 2112).item()),
        "Random walk: expectation at birth, to age 100": (88.40, walked.expectation(0).item()),
        "ARIMA(0,2,2): expectation at birth, to age 100": (88.40, named.expectation(0).item()),
    }
