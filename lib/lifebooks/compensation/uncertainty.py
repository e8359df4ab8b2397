"""How far the revision SCR could be from the truth, given only a short history of revisions.

The range for a law is a profile-likelihood interval: the least and the most that the SCR can be
among the parameters that a likelihood-ratio test at 95% does not reject. Nothing is simulated.
"""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from lifebooks.compensation.convolution import revisions_scr
from lifebooks.compensation.severity import Severity
from lifebooks.core import Estimate, Floats
from lifebooks.core.risk_measures import Z_95
from lifebooks.core.shown import Shown

_DROP = Z_95**2 / 2  # the fall in log-likelihood that the test allows
_SHAPES = 11
_LARGEST_SHAPE = 1e3  # by here a Pareto is an exponential


@dataclass(frozen=True)
class RevisionRange(Shown):
    """The computed SCR with its 95% ranges. `frequency` is None unless that was estimated.

    `open_ended` says that a law with no finite mean, and so with no SCR, also fits the history.
    """

    sizes: Estimate
    frequency: Estimate | None
    overall: Estimate
    open_ended: bool

    def to_frame(self) -> pd.DataFrame:
        ranges = {"sizes": self.sizes, "frequency": self.frequency, "overall": self.overall}
        return pd.DataFrame({name: asdict(each) for name, each in ranges.items() if each}).T


def revision_range(
    pension_reserves: Floats,
    frequency: float,
    law: Severity,
    history: Floats,
    level: float,
    *,
    cap: float = np.inf,
    rivals: Iterable[Severity] = (),
    exposure: float | None = None,
) -> RevisionRange:
    """The range over `law` and those `rivals` that fit as well, and over the frequency.

    `exposure` is the pensioner-years behind the history, if the frequency came from them.
    """

    def scr(each: Severity, chance: float = frequency) -> float:
        return revisions_scr(pension_reserves, chance, each, level, cap)

    def expected(each: Severity) -> float:
        return float(frequency * each.mean(cap) * pension_reserves.sum())

    least = _log_likelihood(law, history) - _DROP
    close = [each for each in rivals if each != law and _log_likelihood(each, history) > least]
    edge = [point for each in (law, *close) for point in plausible_edge(each, history)]
    finite = {each: scr(each) for each in (law, *edge) if np.isfinite(each.mean(cap))}
    # A tail so heavy that its mean swallows the quantile has a small SCR, but is no good news.
    lightest = min(finite, key=lambda each: finite[each] + expected(each))
    value = finite[law]
    by_sizes = Estimate(value, min(finite[lightest], value), max(finite.values()))
    open_ended = value > 0 and any(each not in finite for each in edge)
    if exposure is None:
        return RevisionRange(by_sizes, None, by_sizes, open_ended)
    ends = [value, *(scr(law, chance) for chance in chance_interval(len(history), exposure))]
    by_frequency = Estimate(value, min(ends), max(ends))
    return RevisionRange(by_sizes, by_frequency, _together(by_sizes, by_frequency), open_ended)


def chance_interval(events: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for a probability."""
    low = betaincinv(events, trials - events + 1, 0.025) if events > 0 else 0.0
    high = betaincinv(events + 1, trials - events, 0.975) if events < trials else 1.0
    return float(low), float(high)


def plausible_edge(fitted: Severity, history: Floats) -> list[Severity]:
    """Laws of the fitted kind, spread round the edge of those that the history does not reject."""
    from scipy.optimize import minimize_scalar

    least = _log_likelihood(fitted, history) - _DROP

    def margin(log_scale: float, shape: float | None) -> float:
        law = replace(fitted, scale=np.exp(log_scale), shape=shape)
        return _log_likelihood(law, history) - least

    def best_scale(shape: float | None) -> float:
        bounds = np.log(history.min()) - 15, np.log(history.max()) + 15
        return float(minimize_scalar(lambda x: -margin(x, shape), bounds=bounds).x)

    def best_margin(log_shape: float) -> float:
        return margin(best_scale(np.exp(log_shape)), np.exp(log_shape))

    def scales(shape: float | None) -> list[Severity]:
        start = best_scale(shape)
        ends = (_crossing(lambda x: margin(x, shape), start, start + reach) for reach in (-8, 8))
        return [replace(fitted, scale=float(np.exp(end)), shape=shape) for end in ends]

    if fitted.shape is None:
        return scales(None)
    start, top = np.log(min(fitted.shape, _LARGEST_SHAPE)), np.log(_LARGEST_SHAPE)
    first, last = (np.exp(-_crossing(best_margin, start, end)) for end in (start - 12, top))
    # Even steps round an ellipse, and in 1 / shape, which stays finite as a Pareto's tail thins.
    along = (1 - np.cos(np.linspace(0, np.pi, _SHAPES))) / 2
    return [law for shape in 1 / (first + along * (last - first)) for law in scales(float(shape))]


def _log_likelihood(law: Severity, history: Floats) -> float:
    return float(law.log_density(history).sum())


def _crossing(margin: Callable[[float], float], start: float, end: float) -> float:
    """Where the margin runs out, on the way from `start` to `end`."""
    from scipy.optimize import brentq

    if margin(start) <= 0:
        return start
    if margin(end) >= 0:
        return end
    return float(brentq(margin, start, end, xtol=1e-5))


def _together(first: Estimate, second: Estimate) -> Estimate:
    """Independent errors in one figure. They multiply, so their logarithms add in squares."""
    value = first.value
    if min(first.low, second.low) > 0:
        low = value / np.exp(np.hypot(np.log(first.low / value), np.log(second.low / value)))
    else:
        low = 0.0
    if value > 0:
        high = value * np.exp(np.hypot(np.log(first.high / value), np.log(second.high / value)))
    else:
        high = max(first.high, second.high)
    return Estimate(value, float(low), float(high))
