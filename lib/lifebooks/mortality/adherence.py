"""The actuary's tests of a graduation against the deaths that it was fitted to."""

import numpy as np
import pandas as pd
from scipy.special import bdtr, chdtrc, comb, ndtr

from lifebooks.core import Floats

LEAST_EXPECTED = 5


def deviations(deaths: Floats, expected: Floats) -> Floats:
    """(D - D̂) / √D̂, with neighbouring ages pooled until each group expects five deaths."""
    starts, pooled = [0], 0.0
    for index, each in enumerate(expected[:-1]):
        pooled += each
        if pooled >= LEAST_EXPECTED and expected[index + 1 :].sum() >= LEAST_EXPECTED:
            starts.append(index + 1)
            pooled = 0.0
    return np.add.reduceat(deaths - expected, starts) / np.sqrt(np.add.reduceat(expected, starts))


def adherence_tests(deaths: Floats, expected: Floats, parameters: float) -> pd.DataFrame:
    """Each test's statistic and p-value, which is NaN where there are too few groups."""
    z = deviations(deaths, expected)
    above, below = int((z > 0).sum()), int((z <= 0).sum())
    runs = int((np.diff(np.r_[0, z > 0]) == 1).sum())
    # Stevens: the chance of so few runs of positive deviations, given how many there are.
    few = np.arange(1, runs + 1)
    ways = np.sum(comb(above - 1, few - 1) * comb(below + 1, few))
    centred = z - z.mean()
    serial = centred[1:] @ centred[:-1] / (centred @ centred) if len(z) > 2 else np.nan
    freedom = len(z) - parameters
    tests = {
        "Chi-square": (z @ z, chdtrc(freedom, z @ z) if freedom >= 1 else np.nan),
        "Signs": (above, min(1.0, 2 * bdtr(min(above, below), len(z), 0.5))),
        "Runs": (runs, ways / comb(len(z), above) if above else np.nan),
        "Serial correlation": (serial, ndtr(-serial * np.sqrt(len(z)))),
    }
    return pd.DataFrame.from_dict(tests, orient="index", columns=["Statistic", "p-value"])
