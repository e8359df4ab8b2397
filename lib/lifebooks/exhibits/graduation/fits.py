"""The experience, its graduations and their tests."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifebooks.core import Estimate, Floats
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.laws import FORMULAS, LawFit
from lifebooks.mortality.whittaker import Graduation
from lifebooks.plots import graduation as plots
from lifebooks.relating.standard import Standard
from lifebooks.workbook.book import Workbook

NAMES = {law: law.title() for law in FORMULAS} | {"whittaker": "Whittaker-Henderson"}
RATIO_FORMATS = {"Actual": ",.1f", "Expected": ",.1f"} | dict.fromkeys(
    ("A/E", "95% low", "95% high"), ".0%"
)


def experience(book: Workbook, data: Experience, whole_file: Experience | None = None) -> None:
    """With `whole_file`, it also says how many of the file's deaths are fitted."""
    deaths, exposure = data.deaths.sum(), data.exposure.sum()
    book.record({"total_deaths": deaths, "total_exposure": exposure})
    book.show_inputs()
    counted = f"**{deaths:,.1f} deaths**"
    if whole_file is not None:
        counted = f"**{deaths:,.1f}** of the file's {whole_file.deaths.sum():,.1f} deaths,"
    book.say(
        f"The fit uses ages {data.ages[0]} to {data.ages[-1]}: {counted} in "
        f"**{exposure:,.1f} years** of {'initial' if data.initial else 'central'} exposure."
    )
    if data.lumps is not None:
        book.say(
            "The lives are weighed **by amounts**. So those deaths and years, and all below, are "
            "effective ones: each age's amounts are counted in lumps of Σ amount² × exposure over "
            "Σ amount × exposure. That keeps its crude rate, and makes its deaths as uncertain as "
            "a count of that size, so the errors and tests hold. A/E is by the amounts themselves."
        )


def whose(book: Workbook, data: Experience) -> str:
    name = "the Portuguese sample" if book.parameters.experience.is_sample else data.source
    return name if data.lumps is None else f"{name}, by amounts"


def crude_rates(book: Workbook, data: Experience, crude: pd.DataFrame) -> None:
    listing = data.to_frame()[["deaths", "central exposure"]].join(crude).rename_axis("age")
    book.table(listing, "Crude central rates by age, with 95% intervals", show=False)
    book.figure(
        plots.rates_by_age(crude, {}, "Crude death rates, with exact 95% intervals"),
        alt="Crude death rates by age on a logarithmic scale, each with its interval.",
    )


def laws(book: Workbook, fits: Mapping[str, LawFit]) -> None:
    estimates = pd.concat({NAMES[law]: fit.to_frame() for law, fit in fits.items()})
    book.table(estimates.rename_axis(["Law", "Parameter"]), "Parameters of the laws", ".6g")
    for law, fit in fits.items():
        found = {
            "formula": FORMULAS[law],
            "parameters": fit.parameters,
            "standard_errors": {
                k: None if np.isnan(e) else e for k, e in fit.standard_errors.items()
            },
            "deviance": fit.deviance,
            "converged": fit.converged,
        }
        book.record({f"laws.{law}": found})
        if not fit.converged:
            book.warn(f"The fit of {NAMES[law]}'s law did not converge. Do not use its parameters.")
        if fit.parameters.get("a") == 0:
            book.say("Makeham's constant is at its floor of zero, so here his law is Gompertz's.")


def curves(book: Workbook, crude: pd.DataFrame, rates: Mapping[str, Floats]) -> None:
    lines = {NAMES.get(law, law): pd.Series(each, crude.index) for law, each in rates.items()}
    book.figure(
        plots.rates_by_age(crude, lines, "The laws against the crude rates"),
        alt="The fitted Gompertz, Makeham and Kannisto curves over the crude death rates.",
    )


def whittaker(book: Workbook, crude: pd.DataFrame, smooth: Graduation, charge: float) -> None:
    kept = ("smoothing", "degrees_of_freedom", "deviance", "converged")
    book.record({f"whittaker.{name}": getattr(smooth, name) for name in kept})
    line = {NAMES["whittaker"]: smooth.to_frame()["rate"]}
    book.figure(
        plots.rates_by_age(crude, line, "Graduated rates", (smooth.ages, *smooth.band())),
        alt="The Whittaker-Henderson curve and its 95% band over the crude death rates.",
        key=book.parameters.graduation == "whittaker",
    )
    whence = "as given" if book.parameters.smoothing else "from the data"
    book.say(
        f"The penalty is h = {smooth.smoothing:,.6g}, {whence}. The curve has a deviance of "
        f"{smooth.deviance:,.1f} and is charged {charge:,.1f} for its roughness. It uses the "
        f"equivalent of {smooth.degrees_of_freedom:.1f} free parameters."
    )


def goodness(book: Workbook, sizes: pd.Series, deviance: pd.Series, aic: pd.Series) -> None:
    table = pd.DataFrame({"Parameters": sizes, "Deviance": deviance, "AIC": aic})
    book.table(table.rename(index=NAMES), "Goodness of fit", ",.1f")


def adherence(book: Workbook, tests: Mapping[str, pd.DataFrame]) -> None:
    p_values = pd.DataFrame({name: test["p-value"] for name, test in tests.items()}).T
    book.table(p_values.rename(index=NAMES), "The four tests, as p-values", ".3f")
    book.table(pd.concat(tests).rename(index=NAMES), "The four tests, with statistics", show=False)
    tried = p_values.loc[book.parameters.graduation].dropna()
    keys = {name: name.lower().replace("-", "_").replace(" ", "_") for name in tried.index}
    book.record({"tests": tried.rename(keys)})


def residuals(book: Workbook, data: Experience, by_fit: Mapping[str, Floats]) -> None:
    book.figure(
        plots.residuals(data.ages, {NAMES[name]: each for name, each in by_fit.items()}),
        alt="Deviance residuals by age for each of the four graduations, over a band from -2 to 2.",
    )


def against_standard(
    book: Workbook, standard: Standard, covered: Experience, overall: Estimate, bands: pd.DataFrame
) -> None:
    name = standard.table.source
    for text in standard.warnings:
        book.warn(text)
    if not (book.parameters.standard or book.parameters.experience.is_sample):
        book.warn(f"No standard was given, so deaths are compared with {name}, of France.")
    book.record({"standard.actual_over_expected": overall.value})
    title = f"Deaths against {name}, ages {covered.ages[0]}-{covered.ages[-1]}"
    book.table(bands, title, RATIO_FORMATS)
