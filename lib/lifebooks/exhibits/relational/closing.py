"""The answer, the checks, the published case and where each ingredient came from."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from lifebooks.core import Estimate, LifeTable
from lifebooks.exhibits.graduation.fits import whose
from lifebooks.exhibits.relational.choose import PAPER_AGES
from lifebooks.exhibits.relational.fits import Relations, why_chosen
from lifebooks.inputs import read_table
from lifebooks.inputs.experience import read_experience
from lifebooks.inputs.journal import apart
from lifebooks.mortality import poisson
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.relational import TITLES, fit_relation
from lifebooks.relating.reserves import Reserving
from lifebooks.relating.statement import PROJECTION, REFERENCE
from lifebooks.source import Source
from lifebooks.workbook.book import Workbook

_PRINTED = {
    "insurer": [1.03593, 1.03806, -1.5939, 0.5417],
    "market": [0.96607, 0.96898, -0.78493, 0.79194],
}


def answer(book: Workbook, data: Experience, basis: Reserving, overall: Estimate) -> None:
    results = book.results
    chosen, life, impacts = results["model"], results["expectation"], results["reserve_impact"]
    kind, impact = next(iter(impacts[chosen].items()))
    used, earned = (results["credibility"][key] for key in ("used", "buhlmann"))
    unapplied = "" if used == earned else f" (the {earned:.0%} earned is not applied)"
    ages = f"At ages {data.ages[0]} to {data.ages[-1]}"
    book.answer(
        f"The experience is {whose(book, data)}. {ages} the portfolio had "
        f"**{overall.value:.0%}** of the deaths that the reference expects, with a 95% interval "
        f"of {overall.low:.0%} to {overall.high:.0%}. Its table is built on {TITLES[chosen]}, "
        f"{why_chosen(book)}. On it, the reserve for {kind}s' pensions changes by "
        f"**{impact:+.1%}** from {basis.static.source}. On the population's own rates it would "
        f"change by {impacts['population'][kind]:+.1%}.",
        ("Actual over expected deaths", overall.value, ".1%"),
        (f"Expectation of life at {life['age']}, years", life["years"], ".2f"),
        (f"Change in {kind}s' reserve", impact, "+.1%"),
        (f"Weight on the experience{unapplied}", used, ".0%"),
    )


def origins(book: Workbook, basis: Reserving) -> None:
    p = book.parameters
    experience, projection = basis.experience.source, basis.future.source
    if p.experience.is_sample:
        experience = "A Portuguese portfolio, 2006-2012, from Nkwenti (2015)"
    if projection.startswith(PROJECTION):
        projection = "Portugal, from the paper's printed parameters"
    pensions = "with equal pensions" if basis.experience.lumps is None else "by amounts"
    book.basis(
        ("Experience", _status(p.experience), experience),
        ("Reference", _status(p.reference), basis.reference.table.source),
        ("Projection", "yours" if p.projection else "assumed", projection),
        ("Static table", _status(p.static_table), basis.static.source),
        ("Beneficiaries", "assumed", f"Ages spread like the exposure, {pensions}"),
    )


def _status(source: Source | None) -> Literal["real", "yours"]:
    return "real" if source is None or source.is_sample or source.is_standard else "yours"


def checks(
    book: Workbook,
    data: Experience,
    basis: Reserving,
    by_method: Mapping[str, Relations],
    table: LifeTable,
) -> None:
    cox, brass = by_method["poisson"]["cox"], by_method["poisson"]["brass"]
    of_cox, of_brass = (
        poisson.deviance(data.deaths, data.central * fit.rates(data.ages, basis.reference.table))
        for fit in (cox, brass)
    )
    ratio = book.results["actual_over_expected"]
    if data.lumps is not None:  # the fit weighs each age by its effective deaths
        reference = poisson.to_central_rate(basis.reference.table.at(data.ages))
        ratio = data.deaths.sum() / (data.central @ reference)
    is_ratio = np.isclose(cox.estimates["theta"], ratio, rtol=1e-6)
    is_nested = not brass.converged or of_brass <= of_cox + 1e-6
    below = table.ages < data.ages[0]
    is_kept = np.array_equal(table.q[below], basis.future.q[below])
    book.check(
        {
            "Cox's θ by likelihood is actual over expected": is_ratio,
            "Brass, which contains Cox, fits at least as well": is_nested,
            "Below the ages fitted, the table is the population's": is_kept,
        }
    )


def published_case(book: Workbook) -> None:
    book.table(published_figures(), "Least squares, beside Nkwenti (2015), Tables 5 and 7", ".5f")


@apart()
def published_figures() -> pd.DataFrame:
    portugal = read_table(REFERENCE)
    table = pd.DataFrame(index=["Cox θ", "PLT factor", "Brass intercept", "Brass slope"])
    for who, printed in _PRINTED.items():
        data = read_experience(f"sample:portugal_{who}_experience.csv", True).fitted_on(PAPER_AGES)
        fits = (fit_relation(name, data, portugal, "ols") for name in ("cox", "plt", "brass"))
        table[f"{who.title()}, published"] = printed
        table[f"{who.title()}, here"] = [value for fit in fits for value in fit.estimates.values()]
    return table
