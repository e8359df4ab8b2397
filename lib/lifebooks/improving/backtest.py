"""How a projection would have done on a population's own past, beside Lee-Carter and no change."""

from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lifebooks.core import Floats
from lifebooks.improving.outlook import Outlook
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.forecast import forecast
from lifebooks.mortality.model_error import learnt
from lifebooks.mortality.population import Population

YEARS_AHEAD = 20
HORIZONS = {"1-5": (1, 5), "6-10": (6, 10), "11-20": (11, 20)}
_LEAST_DEATHS = 5  # with fewer, the log of a rate is mostly chance


def backtest(
    project: Callable[[Population, Collection[int]], Outlook],
    data: Population,
    origins: Sequence[int],
    exclude_years: Collection[int] = (),
    level: float = 0.9,
) -> pd.DataFrame:
    """A row for each forecast of a cell: its `error` in ln m, and whether the band `held`.

    `project(past, years left out)` sees only the years up to the origin. The band allows for chance
    in the outcome itself. Lee-Carter's is workbook 02's on a random walk, and no change has none.
    """
    parts = []
    for origin in origins:
        past = data.up_to(origin)
        ahead = np.arange(1, min(YEARS_AHEAD, data.years[-1] - origin) + 1)
        columns = len(past.years) - 1 + ahead
        deaths, outcomes = data.deaths[:, columns], data.log_rates[:, columns]
        is_scored = (deaths >= _LEAST_DEATHS) & ~np.isin(origin + ahead, list(exclude_years))
        ages, steps = np.nonzero(is_scored & np.isfinite(outcomes))
        left_out = [year for year in exclude_years if year <= origin]
        for name, mean, variance in _forecasts(project, past, left_out, len(ahead)):
            error = (mean - outcomes)[ages, steps]
            margin = ndtri((1 + level) / 2) * np.sqrt(
                variance[ages, steps] + 1 / deaths[ages, steps]
            )
            held = np.where(np.isnan(margin), np.nan, np.abs(error) <= margin)
            cells = {"age": data.ages[ages], "ahead": ahead[steps], "deaths": deaths[ages, steps]}
            parts.append(pd.DataFrame({"model": name, **cells, "error": error, "held": held}))
    return pd.concat(parts).dropna(subset="error") if parts else pd.DataFrame()


def _forecasts(
    project: Callable[[Population, Collection[int]], Outlook],
    past: Population,
    left_out: Collection[int],
    horizon: int,
) -> Iterator[tuple[str, Floats, Floats]]:
    outlook = project(past, left_out)
    held_level = np.minimum(np.arange(horizon), len(outlook.years) - 1)  # as a table's last year is
    yield "projection", outlook.future[:, held_level], outlook.log_variance()[:, held_level]
    weights = past.weights(years=dict.fromkeys(left_out, 0.0))
    fitted = fit("lc", past, weights)
    if fitted.converged:
        walk = forecast(fitted, horizon)
        variance = walk.log_variance() + learnt().variance(past.ages, horizon)
        yield "lee_carter", walk.log_rates(), variance
    latest = pd.DataFrame(np.where(weights > 0, past.log_rates, np.nan)).ffill(axis=1).iloc[:, -1]
    level = np.outer(latest, np.ones(horizon))
    yield "no_change", level, np.full(level.shape, np.nan)


def summary(cells: pd.DataFrame) -> pd.Series:
    """The error and bias in ln m, weighted by deaths, and the share of outcomes in the band."""
    weight = cells["deaths"] / cells["deaths"].sum()
    error, bias = weight @ cells["error"].abs(), weight @ cells["error"]
    return pd.Series({"error": error, "bias": bias, "coverage": cells["held"].mean()})


def scores(cells: pd.DataFrame) -> pd.DataFrame:
    """That summary for each model, at each range of years ahead and over them all."""
    rows = {}
    for name, own in cells.groupby("model", sort=False) if len(cells) else ():
        for span, ends in {**HORIZONS, "all": (1, YEARS_AHEAD)}.items():
            if len(within := own[own["ahead"].between(*ends)]):
                rows[name, span] = summary(within)
    return pd.DataFrame(rows).T
