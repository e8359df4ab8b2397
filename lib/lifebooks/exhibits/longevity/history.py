"""The history of mortality, and the models of the trend that are fitted to it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd

from lifebooks.capital.trend_models import LeeCarterPaths, Waves
from lifebooks.capital.trends.adaptive_paths import AdaptivePaths
from lifebooks.errors import InputError, listed
from lifebooks.improving.shocks import passing_shocks
from lifebooks.mortality.population import Population
from lifebooks.plots import longevity as plots
from lifebooks.workbook.book import Workbook

Trend = Waves | LeeCarterPaths | AdaptivePaths


def waves(book: Workbook, fitted: Waves, history: Sequence[Population]) -> None:
    names = {"improvement": "mean", "wave_volatility": "σ", "annual_volatility": "σ¹"}
    title = f"Improvement a year and its volatility, {years_used(history, fitted.length)}"
    book.show_inputs()
    book.table(_by_sex(fitted.to_frame(), names), title, ".2%")
    book.record({"history": fitted.to_frame().drop(columns="improvement").to_dict("list")})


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


@contextmanager
def if_possible(book: Workbook, name: str) -> Iterator[None]:
    """A model that refuses the history is left out, and said so, unless it is the headline's."""
    try:
        yield
    except InputError as error:
        if book.parameters.trend_model == name:
            raise InputError(f"{error} Or set trend_model to adaptive.") from None
        book.warn(f"The model “{plots.TRENDS[name]}” is left out. {error}")


def trend_models(
    book: Workbook, models: Mapping[str, Trend], history: Sequence[Population]
) -> dict[str, Trend]:
    """Those that can be used. One that did not converge is left out, and said so."""
    book.show_inputs()
    _warn_of_history(book, history)
    if isinstance(adaptive := models.get("adaptive"), AdaptivePaths):
        _adaptive_spreads(book, adaptive)
    lee_carter = models.get("lee_carter")
    if not isinstance(lee_carter, LeeCarterPaths) or lee_carter.converged:
        return dict(models)
    if book.parameters.trend_model == "lee_carter":
        raise InputError("Lee-Carter did not converge on this history. Try other ages or years.")
    book.warn("Lee-Carter did not converge on this history, so it is left out.")
    return {name: each for name, each in models.items() if each is not lee_carter}


def _adaptive_spreads(book: Workbook, adaptive: AdaptivePaths) -> None:
    names = {"in_ten_years": "in ten years", "revision": "a year's revision"}
    title = "The adaptive model's standard deviation of ln q ten years on, and of its revision"
    book.table(_by_sex(adaptive.to_frame(), names), title, ".1%")


def _warn_of_history(book: Workbook, history: Sequence[Population]) -> None:
    p = book.parameters
    if not is_own(book):
        book.warn(
            "The volatility is that of smoothed US population rates. Another country's history "
            "would give other simulated capital: give deaths and exposures."
        )
    if np.array_equal(history[0].deaths, history[1].deaths):
        book.warn("The history is the same for men and women, so their mortality moves as one.")
    if shocks := passing_shocks(history[0]):
        tell = book.say if p.trend_model == "adaptive" else book.warn
        tell(
            "The history includes the pandemic, which raises the volatility of the waves and of "
            f"Lee-Carter. See history_years. The adaptive model takes {listed(shocks)} as a "
            "passing shock."
        )


def _by_sex(by_band: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    named, sexes = by_band[list(names)].rename(columns=names), {"male": "Men", "female": "Women"}
    halves = [named.loc[sex].add_prefix(f"{whose}: ") for sex, whose in sexes.items()]
    return pd.concat(halves, axis=1).rename_axis("Ages")


def is_own(book: Workbook) -> bool:
    return any((book.parameters.population, book.parameters.deaths, book.parameters.rates))


def years_used(history: Sequence[Population], wave_years: int) -> str:
    """Whole waves, up to the history's last year."""
    years = history[0].years
    return f"{years[(len(years) - 1) % wave_years]}-{years[-1]}"
