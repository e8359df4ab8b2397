"""Tables and sentences that say how sure a figure is, and what was assumed for the user."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks import core
from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.basis import Origin
from lifebooks.basis.statement import Statement
from lifebooks.core import Floats
from lifebooks.errors import listed
from lifebooks.reinsurance.accuracy import LEAST_MONEY, interval, is_rough
from lifebooks.reinsurance.bases import Annuities, TreatyTables
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.valuation import Recoveries

_SIMULATED = {
    "mean": "Simulated mean",
    "sd": "Standard deviation",
    "quantile": "99.5th percentile",
    "tail_mean": "Mean beyond that percentile",
}


def default_inflation(annuities: Annuities, shared: SharedBasis) -> str:
    higher = _change(annuities, annuities.inflation + 0.01, shared)
    return (
        "No inflation was given, so the annuities rise by the sample's "
        f"{annuities.inflation[0]:.0%} a year. A point more would change the reserve by {higher}."
    )


def unused_inflation(annuities: Annuities, rate: float, shared: SharedBasis) -> str:
    """For a file whose rate for the calendar year of settlement was left out."""
    earlier = _change(annuities, np.r_[rate, annuities.inflation], shared)
    return (
        f"The inflation of {rate:.2%} for {shared.year} is not used: a year's rate is taken as the "
        "rise in its payment over the year before's. Taking it as the rise during that year would "
        f"change the reserve by {earlier}. Number the file's years from 1 to say which you mean."
    )


def _change(annuities: Annuities, inflation: Floats, shared: SharedBasis) -> str:
    before = annuities.value_on(shared)
    after = replace(annuities, inflation=inflation).value_on(shared)
    return f"{after / before - 1 if before else 0:+.1%}".replace("-", "−")


def default_layers(layers: Sequence[Layer]) -> str:
    return (
        "No layers were given, so every recovery is that of the sample's tower: "
        f"{', '.join(map(str, layers))}."
    )


def origins(shared: SharedBasis, stated: Statement) -> list[tuple[str, Origin, str]]:
    """Whose each part of the basis is. The French table is chosen, but is not the user's own."""
    mortality = {
        sex: replace(each, is_default=getattr(stated, f"table_{sex}") is None)
        for sex, each in shared.mortality.items()
    }
    return replace(shared, mortality=mortality).origins()


def treaty_tables(treaties: Iterable[TreatyTables]) -> pd.DataFrame:
    rows = [
        (treaty.name.title(), sex.title(), *treaty.in_words(sex))
        for treaty in treaties
        for sex in treaty.shared.mortality
    ]
    return pd.DataFrame(rows, columns=["Treaty", "Sex", "Table", "Improvement", "Oldest ages"])


def rough_values(values: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    """The interval of each value, by treaty and layer, that is not known to within 1%."""
    rows = [
        (treaty, layer, interval(values[treaty][layer], errors[treaty][layer]))
        for treaty in values
        for layer in values.index[is_rough(values[treaty].to_numpy(), errors[treaty].to_numpy())]
    ]
    return pd.DataFrame(rows, columns=["Treaty", "Layer", "Exact value"])


def rough_warning(rough: pd.DataFrame) -> str:
    intervals = (f"{layer} ({treaty}) is worth {ends}" for treaty, layer, ends in rough.to_numpy())
    return (
        "Losses with many claimants leave some layers less sure than 1%, and their shocks and "
        f"capital with them: {listed(intervals, 3)}."
    )


def rough_totals(found: Mapping[str, Recoveries], case: str) -> list[str]:
    """A warning for each treaty whose total, in some other `case`, is not known to within 1%."""
    return [
        f"With the {case.replace('_', ' ')}, the {treaty} treaty's recoveries are not known to "
        f"within 1%. They are {interval(each.total, each.errors.sum())}."
        for treaty, each in found.items()
        if is_rough(np.array(each.total), np.array(each.errors.sum()))
    ]


def accuracy(values: pd.DataFrame, errors: pd.DataFrame) -> str:
    """For values of which none is rough."""
    error, value = errors.to_numpy(), values.abs().to_numpy()
    counts = error > LEAST_MONEY
    if not counts.any():
        return "Here the values are exact to the digits shown."
    share = np.ceil((error[counts] / (value - error)[counts]).max() * 1e4) / 1e4
    return f"Here that bound puts every layer within {share:.2%} of its exact value."


def _simulated(cost: Floats) -> dict[str, core.Estimate]:
    return {
        "mean": core.mean(cost),
        "sd": _deviation(cost),
        "quantile": core.quantile(cost),
        "tail_mean": core.tail_mean(cost),
    }


def simulated_results(cost: Floats) -> dict[str, core.Estimate | float]:
    figures = _simulated(cost)
    sd = figures["sd"]
    return {**figures, "sd": float(cost.std(ddof=1)), "sd_low": sd.low, "sd_high": sd.high}


def spread(costs: Mapping[str, Floats], expected: Mapping[str, float]) -> pd.DataFrame:
    """Each simulated figure above its interval, to the digits that the interval supports."""
    labels = ["Expected value, not simulated"]
    for name in _SIMULATED.values():
        labels += [name, f"{name}, lower 95% limit", f"{name}, upper 95% limit"]
    columns = {}
    for key, cost in costs.items():
        columns[key] = [expected[key]]
        for figure in _simulated(cost).values():
            columns[key] += _rounded(figure)
    return pd.DataFrame(columns, labels)


def _deviation(sample: Floats) -> core.Estimate:
    squares = (sample - sample.mean()) ** 2 * len(sample) / (len(sample) - 1)
    variance = core.mean(squares).floored()
    return core.Estimate(*map(math.sqrt, (variance.value, variance.low, variance.high)))


def _rounded(figure: core.Estimate) -> list[float]:
    """The value to two digits of its interval's width, and the ends moved outwards."""
    width = figure.high - figure.low
    if width < 1:
        return [figure.value] * 3
    unit = 10 ** max(math.floor(math.log10(width)) - 1, 0)
    value, low, high = figure.value / unit, figure.low / unit, figure.high / unit
    return [round(value) * unit, math.floor(low) * unit, math.ceil(high) * unit]


def strays(cost: Floats, expected: float, slack: float) -> bool:
    """Whether a simulated mean is over twice its margin of error, and `slack`, from the truth."""
    mean = core.mean(cost)
    return abs(mean.value - expected) > 2 * (mean.high - mean.value) + slack
