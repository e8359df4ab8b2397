"""The data, what the filter makes of them, and the three projections."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks.errors import InputError, listed
from lifebooks.exhibits.improvement import choose
from lifebooks.improving.adaptive import Adaptive
from lifebooks.improving.li_lee import (
    MOST_PERSISTENCE,
    Indices,
    LiLee,
    fit_li_lee,
    joint_indices,
    li_lee_outlook,
)
from lifebooks.improving.outlook import Outlook
from lifebooks.improving.shocks import passing_shocks
from lifebooks.mortality.population import Population
from lifebooks.plots import improvement as plots
from lifebooks.plots.projection import history
from lifebooks.workbook.book import Workbook

_FEW_YEARS = 15
_A_SHOCK = 4  # standard deviations
_SHORT_AT_THE_END = 2.5  # the last year moves the forecast most, and is likeliest to be incomplete
_RECENT_YEARS = 10


def population(book: Workbook, data: Population, skipped: Sequence[int]) -> None:
    p, empty = book.parameters, int((data.exposure == 0).sum())
    book.record({"cells": {"all": data.deaths.size, "empty": empty}, "excluded_years": skipped})
    book.show_inputs()
    left_out = f" Left out as passing shocks: **{listed(skipped, 20)}**." if skipped else ""
    book.say(
        f"The data cover ages {data.ages[0]} to {data.ages[-1]} in {data.years[0]} to "
        f"{data.years[-1]}. Of {data.deaths.size:,} cells, {empty:,} are empty.{left_out}"
    )
    if data.nominal:
        tell = book.say if choose.is_sample(p) else book.warn
        tell(
            "The data are rates without counts. They are taken to be as precise as those of "
            f"{p.nominal_population:,} lives (nominal_population), which sets how closely the "
            "filter follows them."
        )
    held = data.years[data.exposure.any(axis=0)]
    if len(held) and held.max() < data.years[-1]:
        book.warn(f"The last data are for {held.max()}. The years after it are already a forecast.")
    if len(np.setdiff1d(held, skipped)) < _FEW_YEARS:
        book.warn(
            f"With under {_FEW_YEARS} years of data, the trend is mostly that of other countries."
        )
    book.figure(history(data), "Death rates by age in three years, and by year at four ages.")


def surprises(book: Workbook, fitted: Adaptive) -> None:
    by_year = pd.Series(fitted.now.surprises).iloc[1:]
    book.record({"turbulence": fitted.now.turbulence, "band_width": fitted.width})
    book.figure(plots.surprises(by_year), "How far each year's deaths were from their forecast.")
    book.say(
        f"This population's surprises have been {fitted.now.turbulence:.2f} times the usual size, "
        f"so its band is {fitted.width:.2f} times the usual width."
    )
    recent = by_year[by_year.index > fitted.population.years[-1] - _RECENT_YEARS]
    kept = [year for year in passing_shocks(fitted.population) if year not in fitted.skipped]
    if shocks := sorted({*recent.index[recent > _A_SHOCK], *kept}):
        book.warn(
            f"The filter takes {listed(shocks)} as part of the trend. If the extra deaths of such "
            "a year were a passing shock, add it to exclude_years."
        )
    limits = np.where(recent.index == recent.index.max(), _SHORT_AT_THE_END, _A_SHOCK)
    if short := list(recent.index[recent < -limits]):
        book.warn(
            f"There were far fewer deaths in {listed(short)} than forecast, and the filter takes "
            "that for improvement. If they are incomplete or reported late, add the year to "
            "exclude_years."
        )


def pace(book: Workbook, fitted: Adaptive, lasting: pd.Series, passing: pd.Series) -> None:
    book.figure(
        plots.pace(pd.Series(fitted.model.long_term, lasting.index), lasting, lasting + passing),
        "The yearly fall in death rates by age: usual, lasting in this population, and at present.",
    )


def li_lee(book: Workbook, group: Population | None, adaptive: Outlook) -> Outlook | None:
    """The projection, or None if it cannot be made and was not the one asked for."""
    if group is None:
        book.say("There are no peers and no other sex, so Li-Lee is left out.")
        return None
    try:
        fitted = fit_li_lee(adaptive.adaptive.population, group, adaptive.adaptive.skipped)
        indices = joint_indices([fitted])
    except InputError as error:
        if book.parameters.project == "li_lee":
            raise
        book.say(f"Li-Lee is left out. {error}")
        return None
    _describe(book, fitted, indices, group)
    return li_lee_outlook(adaptive, fitted, indices)


def _describe(book: Workbook, fitted: LiLee, indices: Indices, group: Population) -> None:
    persistence = float(indices.persistence[1])
    variances = np.diag(indices.covariance)
    book.record({"li_lee": {"persistence": persistence, "variances": variances}})
    book.figure(plots.indices(fitted.to_frame()), "The group's index, and this population's own.")
    book.say(
        f"The group is {group.source}. Each year keeps **{persistence:.0%}** of this population's "
        "departure from its settled place in that group."
    )
    if abs(persistence) > MOST_PERSISTENCE:
        tell = book.warn if book.parameters.project == "li_lee" else book.say
        tell(
            "Its departure from the group shows no sign of fading, so Li-Lee suits it poorly. The "
            f"projection keeps {MOST_PERSISTENCE:.0%} of it each year."
        )


def heat_map(book: Workbook, outlook: Outlook) -> None:
    book.figure(
        plots.heat_map(outlook.improvement().loc[: outlook.closure.join], int(outlook.years[0])),
        "A heat map of the yearly improvement by age and year, in the past and as projected.",
        key=True,
    )
