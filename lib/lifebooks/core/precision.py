"""The errors of figures built from simulated ones, and the digits that those errors leave."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from lifebooks.core.arrays import Floats
from lifebooks.core.risk_measures import Estimate, mean


def propagated(
    formula: Callable[[Mapping[str, float]], float], estimates: Mapping[str, Estimate]
) -> Estimate:
    """A formula of independent estimates, whose errors add in squares."""
    values = {name: estimate.value for name, estimate in estimates.items()}
    centre = formula(values)
    moves = np.array(
        [
            [formula({**values, name: end}) - centre for end in (each.low, each.value, each.high)]
            for name, each in estimates.items()
        ]
    )
    down, up = (float(np.linalg.norm(end)) for end in (moves.min(axis=1), moves.max(axis=1)))
    return Estimate(centre, centre - down, centre + up)


def deviation(sample: Floats) -> Estimate:
    """A sample's standard deviation."""
    squares = (sample - sample.mean()) ** 2 * len(sample) / (len(sample) - 1)
    variance = mean(squares).floored()
    return Estimate(*np.sqrt([variance.value, variance.low, variance.high]).tolist())


def held(amount: Estimate) -> float:
    """The amount, to the first digit in which its interval leaves doubt."""
    unit = _unit(amount.high - amount.low)
    if abs(amount.value) < unit:  # one rough digit, since a nil would read as no risk at all
        unit = _unit(abs(amount.value))
    return float(round(amount.value / unit) * unit)


def rounded(amount: Estimate) -> Estimate:
    """For showing with its interval: one digit more than holds, and the ends moved outwards."""
    if amount.high - amount.low < 1:
        return Estimate(*[float(round(amount.value))] * 3)
    unit = _unit((amount.high - amount.low) / 10)
    low, high = math.floor(amount.low / unit), math.ceil(amount.high / unit)
    return Estimate(float(round(amount.value / unit) * unit), float(low * unit), float(high * unit))


def span(amount: Estimate) -> str:
    """The interval in words."""
    ends = rounded(amount)
    return f"{ends.low:,.0f} to {ends.high:,.0f}".replace("-", "−")


def _unit(size: float) -> int:
    """The power of ten at or under `size`, and at least 1."""
    return int(10 ** math.floor(math.log10(max(size, 1))))
