"""The portfolio against its reference, and the relations between them."""

from collections.abc import Callable, Mapping

import pandas as pd

from lifebooks.core import Estimate, Floats
from lifebooks.exhibits import graduation
from lifebooks.exhibits.graduation.fits import RATIO_FORMATS
from lifebooks.exhibits.relational.choose import Peer
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.poisson import to_central_rate
from lifebooks.mortality.relational import TITLES, Relation, fit_relation
from lifebooks.plots import graduation as rate_plots
from lifebooks.plots import relational as plots
from lifebooks.relating.reserves import Reserving
from lifebooks.workbook.book import Workbook

Relations = Mapping[str, Relation]
OWN = "This portfolio"
_METHODS = {"poisson": "Poisson likelihood", "ols": "least squares"}


def portfolio(book: Workbook, data: Experience, basis: Reserving, peer: Peer | None) -> None:
    for text in peer.warnings if peer else []:
        book.warn(f"For the peer: {text}")
    graduation.experience(book, data, basis.experience)
    for text in basis.reference.warnings:
        book.warn(text)
    if not basis.future.dynamic:
        book.warn("There is no projection by year, so the table allows for no future improvement.")


def against_reference(
    book: Workbook, overall: Estimate, bands: pd.DataFrame, peer: Peer | None
) -> None:
    book.record({"actual_over_expected": overall.value})
    ratios = {OWN: bands}
    if peer:
        ratios[peer.name] = peer.data.against(to_central_rate(peer.reference.at(peer.data.ages)))
    book.figure(
        plots.ratios_by_band(ratios),
        alt="Actual over expected deaths against the reference, by age band, with intervals.",
    )
    for name, table in ratios.items():
        book.table(table, f"{name}: deaths against the reference", RATIO_FORMATS, show=name == OWN)


def relations(book: Workbook, fits: Relations, peer: Peer | None) -> None:
    """The peer is fitted the same way, for comparison alone."""
    method = book.parameters.method
    for name, fit in fits.items():
        found = {"standard_errors": fit.standard_errors, "converged": fit.converged}
        book.record({name: fit.estimates | found})
        if not fit.converged:
            book.warn(f"The fit of {TITLES[name]} did not converge. Do not use its parameters.")
    book.table(_estimates(fits), f"{OWN}, by {_METHODS[method]}", ".4f")
    if peer:
        theirs = {
            name: fit_relation(name, peer.data, peer.reference, method)
            for name in ("cox", "plt", "brass")
        }
        book.record({"peer": {name: fit.estimates for name, fit in theirs.items()}})
        book.table(_estimates(theirs), f"{peer.name}, by {_METHODS[method]}", ".4f")


def _estimates(fits: Relations) -> pd.DataFrame:
    table = pd.concat({TITLES[name]: fit.to_frame() for name, fit in fits.items()})
    table = table.rename(index=lambda text: text.replace("_", " "), level=1)
    return table.rename_axis(["Relation", "Parameter"])


def curves(book: Workbook, data: Experience, fitted: Mapping[str, Floats], m_ref: Floats) -> None:
    lines = {TITLES[name]: pd.Series(rates, data.ages) for name, rates in fitted.items()}
    lines["Reference"] = pd.Series(m_ref, data.ages)
    book.figure(
        rate_plots.rates_by_age(data.crude_rates(), lines, "The relations against the crude rates"),
        alt="The four fitted relations and the reference, over the portfolio's crude death rates.",
    )


def say_of_ages(book: Workbook, shares: pd.DataFrame) -> None:
    """Each age's share in Cox's θ, with a column for each method."""
    named = shares.rename(columns=lambda method: f"By {_METHODS[method]}")
    book.figure(
        plots.by_age(named, "The weight of each age in Cox's θ", "Share of the weight", 0),
        alt="Each age's weight in Cox's factor, by likelihood and by least squares.",
    )


def both_methods(
    book: Workbook, by_method: Mapping[str, Relations], ratio: Callable[[Relation], float]
) -> None:
    """`ratio` gives actual deaths over those that a fit expects."""
    columns = {
        "A/E, likelihood": {name: ratio(fit) for name, fit in by_method["poisson"].items()},
        "A/E, least squares": {name: ratio(fit) for name, fit in by_method["ols"].items()},
        "R², least squares": {name: fit.r_squared for name, fit in by_method["ols"].items()},
    }
    table = pd.DataFrame(columns).rename(index=TITLES)
    book.table(table, "Actual deaths over those that each fit expects", ".1%")
    for method, fits in by_method.items():
        if method != book.parameters.method:
            book.table(_estimates(fits), f"{OWN}, by {_METHODS[method]}", ".4f", show=False)
    likeliest, least = (by_method[method]["cox"].estimates["theta"] for method in _METHODS)
    book.say(f"Cox's θ is {likeliest:.3f} by likelihood and {least:.3f} by least squares.")


def goodness(
    book: Workbook, k: pd.Series, deviance: pd.Series, aic: pd.Series, bic: pd.Series, chosen: str
) -> None:
    book.record({f"{name}.deviance": value for name, value in deviance.items()})
    book.record({"model": chosen})
    table = pd.DataFrame({"Parameters": k, "Deviance": deviance, "AIC": aic, "BIC": bic})
    formats = dict.fromkeys(("Deviance", "AIC", "BIC"), ",.1f")
    book.table(table.rename(index=TITLES), "Goodness of fit", formats)
    book.say(f"The table is built on **{TITLES[chosen]}**, {why_chosen(book)}.")


def why_chosen(book: Workbook) -> str:
    return "as asked" if book.parameters.model else "which has the lowest BIC"


def what_is_left(book: Workbook, bands: Mapping[str, pd.DataFrame]) -> None:
    table = pd.DataFrame({TITLES[name]: each["A/E"] for name, each in bands.items()})
    book.table(table, "Actual over expected deaths on each relation", ".0%")
