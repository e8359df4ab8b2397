"""Two models of how mortality strays from its best estimate, each calibrated to a history.

Both draw a scale on q by scenario, year and band. The bands are of age, first the men's and then
the women's. Each takes only its spread from the history: the trend stays the best estimate's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from lifebooks.capital.nearest_correlation import nearest_correlation
from lifebooks.core import Floats, Ints
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.poisson import to_probability
from lifebooks.mortality.population import Population

LEAST_WAVES = 3
MAX_ANNUAL_VOLATILITY = 0.15
_LEAST_FACTOR = 0.01  # a normal factor can be negative, however rarely, and a rate cannot


@dataclass(frozen=True, eq=False)
class Waves(Shown):
    """Silverman and Simpson's Appendix C: waves of `length` years, and yearly noise within them.

    `mean` is the history's yearly factor on q. `observed_correlation` is that of the waves before
    its repair. `edges` are the first age of each band, and the age after the last.
    """

    edges: Ints
    length: int
    mean: Floats
    wave_volatility: Floats
    annual_volatility: Floats
    wave_correlation: Floats
    annual_correlation: Floats
    observed_correlation: Floats

    @classmethod
    def calibrate(cls, history: Sequence[Population], band: int = 5, length: int = 10) -> "Waves":
        """From the men's and the women's history, over whole waves up to its last year."""
        edges = band_edges(history[0].ages, band)
        years = history[0].years
        waves = (len(years) - 1) // length
        if waves < LEAST_WAVES:
            raise InputError(
                f"{LEAST_WAVES} waves of {length} years need {LEAST_WAVES * length + 1} years of "
                f"history, and {years[0]}-{years[-1]} is {len(years)}. Give more years, or a "
                "shorter wave_years."
            )
        q = np.vstack([_band_rates(each, edges) for each in history])[:, -waves * length - 1 :]
        annual = q[:, 1:] / q[:, :-1]
        by_wave = (q[:, length::length] / q[:, :-length:length]) ** (1 / length)
        within = annual.reshape(len(q), waves, length).std(axis=2, ddof=1).mean(axis=1)
        if within.max() > MAX_ANNUAL_VOLATILITY:
            raise InputError(
                f"{history[0].source}: rates move by {within.max():.0%} a year from age "
                f"{edges[within.argmax() % (len(edges) - 1)]}, which is chance and not trend. Use "
                "a wider age_band, fewer history_ages or a larger population."
            )
        observed = _correlation(by_wave)
        spread = by_wave.std(axis=1, ddof=1)
        repaired = nearest_correlation(observed), nearest_correlation(_correlation(annual))
        return cls(edges, length, by_wave.mean(axis=1), spread, within, *repaired, observed)

    def draw(self, rng: np.random.Generator, count: int, expected: Floats, size: float) -> Floats:
        """Π (1 + δ / expected), where `expected` is the best estimate's yearly factor on q."""
        years, bands = expected.shape
        normal = rng.standard_normal((-(-years // self.length), self.length + 1, count, bands))
        wave_root = np.linalg.cholesky(self.wave_correlation).T * self.wave_volatility * size
        annual_root = np.linalg.cholesky(self.annual_correlation).T * self.annual_volatility * size
        wave = np.maximum(self.mean + normal[:, :1] @ wave_root, _LEAST_FACTOR)
        annual = np.maximum(wave + normal[:, 1:] @ annual_root, _LEAST_FACTOR)
        annual *= wave / annual.prod(axis=1, keepdims=True) ** (1 / self.length)
        surprise = annual.reshape(-1, count, bands)[:years] - self.mean
        steps = np.maximum(1 + surprise / expected[:, None], _LEAST_FACTOR)
        for year in range(1, years):  # several times faster than cumprod along a first axis
            steps[year] *= steps[year - 1]
        return steps.transpose(1, 0, 2)

    def to_frame(self) -> pd.DataFrame:
        volatility = {"wave": self.wave_volatility, "annual": self.annual_volatility}
        frame = pd.DataFrame(volatility, band_labels(self.edges)).add_suffix("_volatility")
        return frame.assign(improvement=1 - self.mean)


@dataclass(frozen=True, eq=False)
class LeeCarterPaths(Shown):
    """Each sex's k(t) as a random walk whose drift is itself uncertain.

    `volatility` is b(x) times the standard deviation of a step of k, `correlation` is between the
    sexes' steps, and `steps` is how many of them the drift was estimated from.
    """

    edges: Ints
    volatility: Floats
    correlation: float
    steps: int
    converged: bool

    @classmethod
    def calibrate(cls, history: Sequence[Population], band: int = 5) -> "LeeCarterPaths":
        edges = band_edges(history[0].ages, band)
        fits = [fit("lc", each) for each in history]
        steps = np.diff([each.terms.k[0] for each in fits])
        factors = np.array([each.terms.factors[0] for each in fits])
        by_band = np.add.reduceat(factors, edges[:-1] - edges[0], axis=1) / np.diff(edges)
        volatility = (by_band * steps.std(axis=1, ddof=1, keepdims=True)).ravel()
        converged = all(each.converged for each in fits)
        return cls(edges, volatility, float(_correlation(steps)[0, 1]), steps.shape[1], converged)

    def draw(self, rng: np.random.Generator, count: int, expected: Floats, size: float) -> Floats:
        """exp(b(x) × the gap between k and its forecast)."""
        years, bands = expected.shape
        normal = rng.standard_normal((years + 1, count, 2))
        apart = np.sqrt(max(1 - self.correlation**2, 0))
        normal[..., 1] = self.correlation * normal[..., 0] + apart * normal[..., 1]
        gap = np.cumsum(normal[1:] + normal[0] / np.sqrt(self.steps), axis=0)
        return np.exp(gap.repeat(bands // 2, axis=2) * self.volatility * size).transpose(1, 0, 2)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"volatility": self.volatility}, band_labels(self.edges))


def calibration_window(
    history: Sequence[Population],
    ages: tuple[int, int],
    years: tuple[int, int] | None,
    wave_years: int,
) -> list[Population]:
    """Each sex's history in these ages and years. With no `years`, the last three waves."""
    first, last = max(each.years[0] for each in history), min(each.years[-1] for each in history)
    span = years or (max(first, last - LEAST_WAVES * wave_years), last)
    try:
        return [each.within(ages, span) for each in history]
    except InputError as error:
        raise InputError(str(error).replace("Parameter ", "Parameter history_")) from None


def band_labels(edges: Ints) -> pd.MultiIndex:
    ages = [f"{first}-{end - 1}" for first, end in pairwise(edges)]
    return pd.MultiIndex.from_product([["male", "female"], ages], names=["sex", "ages"])


def band_edges(ages: Ints, band: int) -> Ints:
    return np.r_[ages[::band], ages[-1] + 1]


def _band_rates(history: Population, edges: Ints) -> Floats:
    """q by band and year, on a fixed mix of ages, lest a large cohort be taken for a trend."""
    if len(wrong := np.argwhere(history.exposure <= 0)):
        x, t = wrong[0]
        raise InputError(
            f"{history.source} has no rate at age {history.ages[x]} in {history.years[t]}. "
            "Narrow history_ages or history_years."
        )
    mix = history.exposure.mean(axis=1, keepdims=True)
    deaths = np.add.reduceat(mix * history.deaths / history.exposure, edges[:-1] - edges[0])
    if len(wrong := np.argwhere(deaths == 0)):
        band, t = wrong[0]
        raise InputError(
            f"{history.source} has no deaths at ages {edges[band]}-{edges[band + 1] - 1} in "
            f"{history.years[t]}. Use a wider age_band, or narrow history_ages."
        )
    return to_probability(deaths / np.add.reduceat(mix, edges[:-1] - edges[0]))


def _correlation(series: Floats) -> Floats:
    """Between rows. A row that never varies is taken as independent of the rest."""
    centred = series - series.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    unit = centred / np.where(lengths > 1e-12, lengths, np.inf)
    matrix = unit @ unit.T
    np.fill_diagonal(matrix, 1.0)
    return matrix
