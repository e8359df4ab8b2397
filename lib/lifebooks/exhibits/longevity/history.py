"""The history of mortality, and the two models of the trend that are fitted to it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks.capital.trend_models import LeeCarterPaths, Waves
from lifebooks.errors import InputError
from lifebooks.mortality.population import Population
from lifebooks.plots import longevity as plots
from lifebooks.workbook.book import Workbook

_PANDEMIC = (2020, 2021)


def waves(book: Workbook, fitted: Waves, history: Sequence[Population]) -> None:
    names = {"improvement": "mean", "wave_volatility": "σ", "annual_volatility": "σ¹"}
    by_band = fitted.to_frame()[list(names)].rename(columns=names)
    sexes = {"male": "Men: ", "female": "Women: "}
    table = pd.concat([by_band.loc[sex].add_prefix(whose) for sex, whose in sexes.items()], axis=1)
    title = f"Improvement a year and its volatility, {years_used(history, fitted.length)}"
    book.show_inputs()
    book.table(table.rename_axis("Ages"), title, ".2%")
    book.record({"history": fitted.to_frame().drop(columns="improvement").to_dict("list")})
    if not is_own(book):
        book.warn(
            "The volatility is that of smoothed US population rates. Another country's can be very "
            "different, and so would the simulated capital be: give deaths and exposures."
        )
    if np.array_equal(history[0].deaths, history[1].deaths):
        book.warn("The history is the same for men and women, so their mortality moves as one.")
    if np.isin(_PANDEMIC, history[0].years).any():
        book.warn(
            "The history includes the pandemic, which raises the volatility. See history_years."
        )


def correlations(book: Workbook, fitted: Waves) -> None:
    matrices = {
        f"Waves of {fitted.length} years": fitted.wave_correlation,
        "Single years": fitted.annual_correlation,
    }
    book.figure(
        plots.correlations(matrices, fitted.edges[:-1].tolist()),
        alt="Heat maps of the correlation between bands of age and sex, in waves and single years.",
    )
    rank = np.linalg.matrix_rank(fitted.observed_correlation, 1e-9)
    moved = np.abs(fitted.wave_correlation - fitted.observed_correlation).max()
    book.say(
        f"The waves give a matrix of rank {rank} for {len(fitted.mean)} bands. The repair moves no "
        f"correlation by more than {moved + 5e-5:.4f}."
    )


def trend_models(
    book: Workbook, fitted: Waves, lee_carter: LeeCarterPaths
) -> dict[str, Waves | LeeCarterPaths]:
    """The models that can be used, by name. One that did not converge is left out, and said so."""
    if lee_carter.converged:
        return {"waves": fitted, "lee_carter": lee_carter}
    if book.parameters.trend_model == "lee_carter":
        raise InputError("Lee-Carter did not converge on this history. Try other ages or years.")
    book.warn("Lee-Carter did not converge on this history, so it is left out.")
    return {"waves": fitted}


def is_own(book: Workbook) -> bool:
    return any((book.parameters.population, book.parameters.deaths, book.parameters.rates))


def years_used(history: Sequence[Population], wave_years: int) -> str:
    """Whole waves, up to the history's last year."""
    years = history[0].years
    return f"{years[(len(years) - 1) % wave_years]}-{years[-1]}"
