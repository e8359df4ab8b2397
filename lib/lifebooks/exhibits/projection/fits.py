"""The data, and how each model fits them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lifebooks.core import Floats
from lifebooks.errors import listed
from lifebooks.exhibits.projection import choose
from lifebooks.mortality.backtest import BASELINE
from lifebooks.mortality.comparison import Comparison, unsuited
from lifebooks.mortality.family import MODELS, Fit
from lifebooks.mortality.population import Population
from lifebooks.plots import projection as plots
from lifebooks.workbook.book import Workbook


def population(book: Workbook, data: Population, weights: Floats) -> None:
    empty, deathless = (data.exposure == 0).sum(), ((data.deaths == 0) & (data.exposure > 0)).sum()
    book.record({"cells": {"all": weights.size, "empty": empty, "no_deaths": deathless}})
    book.show_inputs()
    book.say(
        f"The fit covers ages {data.ages[0]} to {data.ages[-1]} in {data.years[0]} to "
        f"{data.years[-1]}: {weights.size:,} cells, of which {np.count_nonzero(weights):,} have "
        f"weight. There are {empty:,} empty cells with no exposure, and {deathless:,} more with no "
        "deaths."
    )
    if data.nominal:
        book.warn(
            "The data are rates without counts, weighted by a nominal population of "
            f"{book.parameters.nominal_population:,}. Deviances, BIC, the size of residuals, "
            "parameter uncertainty and the backtest's coverage rest on that figure. The central "
            "projection does not."
        )
    book.figure(plots.history(data), "Death rates by age in three years, and by year at four ages.")


def first_pattern(book: Workbook, data: Population, b: Floats, k: Floats, sizes: Floats) -> None:
    """`sizes` are the singular values."""
    if sizes[0] < 1e-9:
        book.say("The rates are the same in every year, so there is no pattern to find.")
        return
    share = sizes[0] ** 2 / (sizes**2).sum()
    book.say(
        f"The first pattern holds **{share:.1%}** of the variance of the log rates around their "
        f"averages. Its index is highest in {data.years[k.argmax()]} and lowest in "
        f"{data.years[k.argmin()]}, and age {data.ages[b.argmax()]} follows it most strongly."
    )


def three_ways(book: Workbook, fits: Mapping[str, Fit]) -> None:
    book.figure(
        plots.lee_carter_terms(fits),
        "The level, pace and trend of the Lee-Carter model under each of three ways of fitting.",
    )
    rows = {name: (fit.deviance, fit.converged) for name, fit in fits.items()}
    by_method = pd.DataFrame.from_dict(rows, "index", columns=["Deviance", "Converged"])
    book.table(by_method, "Lee-Carter, fitted three ways", ",.1f")
    for fit in fits.values():
        if fit.model.least_squares == "rates":
            for note in fit.notes:
                book.say(f"For the SVD, which needs logarithms: {note}")


def formulas(book: Workbook, names: Sequence[str]) -> None:
    table = pd.DataFrame({"Name": names, "ln m": [MODELS[name].formula for name in names]}, names)
    book.table(table.rename(index=title), "The models")


def comparisons(book: Workbook, compared: Sequence[Comparison]) -> None:
    main = compared[0]
    headers = ["Deviance", "Log-likelihood", "Parameters", "BIC", "Converged"]
    for each in compared:
        shown = each.summary().iloc[:, :5].set_axis(headers, axis=1).rename(index=title)
        book.table(shown, f"Their fit{which_ages(each, main)}", ",.0f")
        for name, fit in each.fits.items():
            about = {"seconds": each.seconds[name], **fit.summary(), "ages": each.ages}
            book.record({key(each, main, "models", name): about})
            if name == "lc_svd" and fit.converged:
                continue  # its notes stand under Lee and Carter's model
            tell = book.warn if each is main and not fit.converged else book.say
            for note in fit.notes:
                tell(f"{title(name)}: {note}")
    if misfits := unsuited(list(main.fits), main.population):
        _, projected = choose.models(book.parameters)
        tell = book.warn if projected in misfits else book.say
        titles = listed([title(name) for name in misfits])
        tell(f"Ages from {main.ages[0]} are too young for {titles}. Try ages 55-89 for those.")


def residual_maps(book: Workbook, fits: Mapping[str, Fit]) -> None:
    book.figure(
        plots.residual_maps({fit.model.title: fit for fit in fits.values()}),
        alt="A map of deviance residuals by year and age for each model.",
    )


def residuals(book: Workbook, fit: Fit) -> None:
    book.figure(
        plots.residuals_three_ways(fit),
        alt=f"Residuals of the {fit.model.title} model by age, by year and by year of birth.",
    )


def title(name: str) -> str:
    return "No change" if name == BASELINE else MODELS[name].title


def which_ages(comparison: Comparison, main: Comparison) -> str:
    return "" if comparison is main else ", ages {}-{}".format(*comparison.ages)


def key(comparison: Comparison, main: Comparison, group: str, name: str) -> str:
    """A model's results are those on all the ages, where it suits them."""
    is_repeat = comparison is not main and name in (*main.fits, BASELINE)
    return f"older_ages.{group}.{name}" if is_repeat else f"{group}.{name}"
