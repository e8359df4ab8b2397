"""The SCR of deaths and of revisions by convolution, for comparisons that noise would drown."""

import numpy as np

from lifebooks.compensation.severity import Severity
from lifebooks.core import Floats

_DEATH_POINTS = 2**14
_REVISION_POINTS = 2**10
_POINTS_PER_REVISION = 16
_BAND = 1.1  # reserves within this ratio are taken at their mean, and lose 0.1% of the variance
_DAMPING = 14.0  # what the FFT wraps round from beyond the grid comes back e^-14 times as large


def deaths_scr(q: Floats, released: Floats, level: float) -> float:
    """The mean of the reserves that deaths release, less their low quantile."""
    uncertain = (q > 0) & (q < 1) & (released > 0)
    q, released = q[uncertain], released[uncertain]
    if not len(q):
        return 0.0
    # By Bernstein's inequality the total strays further than this with a chance under 1e-6.
    reach = 5.4 * np.sqrt(q * (1 - q) @ released**2) + 10 * released.max()
    step = 2 * min(reach, released.sum()) / _DEATH_POINTS
    units = np.rint(released / step).astype(np.int64)
    chances = np.zeros(_DEATH_POINTS)
    chances[0] = 1.0
    for chance, unit in zip(q.tolist(), units.tolist(), strict=True):
        chances += chance * (np.roll(chances, unit) - chances)
    # The grid is a circle, so it is cut open where the total cannot be.
    expected = q @ units
    first = max(int(expected) - _DEATH_POINTS // 2, 0)
    low = first + _quantile(np.roll(chances, -first), 1 - level)
    return float(max(expected - low, 0) * step)


def revisions_scr(
    pension_reserves: Floats, frequency: float, law: Severity, level: float, cap: float = np.inf
) -> float:
    """The quantile of a year's revisions less their mean, which must be finite."""
    amounts = pension_reserves[pension_reserves > 0]
    if (1 - frequency) ** len(amounts) >= level:
        return 0.0
    _, band, counts = np.unique(
        np.floor(np.log(amounts / amounts.max()) / -np.log(_BAND)),
        return_inverse=True,
        return_counts=True,
    )
    typical = np.bincount(band, amounts) / counts
    points = max(_REVISION_POINTS, _POINTS_PER_REVISION * frequency * len(amounts))
    places = np.arange(2 ** int(np.ceil(np.log2(points))) + 1)
    damping = np.exp(-_DAMPING * places[:-1] / places[-1])

    def chances(step: float) -> Floats:
        # Each cost is shared between the two nearest points, so as to keep its mean.
        width = step / typical[:, None]
        beyond = np.diff(law.mean_up_to(np.minimum(places[1:] * width, cap)), prepend=0) / width
        one_life = 1 - frequency + frequency * np.fft.rfft(-np.diff(beyond, prepend=1) * damping)
        return np.fft.irfft((one_life ** counts[:, None]).prod(axis=0)) / damping

    expected = frequency * law.mean(cap) * amounts.sum()
    step = (2 * expected + 4 * law.mean(cap) * amounts.max()) / places[-1]
    while (found := chances(step)).sum() <= level:
        step *= 3
    return float(max(_quantile(found, level) * step - expected, 0))


def _quantile(chances: Floats, level: float) -> float:
    """In grid steps, with each point's chance spread over its step."""
    below = np.cumsum(chances)
    place = int(np.argmax(below >= level))
    return max(place + 0.5 - (below[place] - level) / chances[place], 0.0) if place else 0.0
