"""When a value with a bounded error counts as known, and its interval in words when it does not."""

import math

import numpy as np

from lifebooks.core import Bools, Floats

TOLERANCE = 0.01
LEAST_MONEY = 0.005


def is_rough(values: Floats, errors: Floats) -> Bools:
    """Whether each value may be out by over 1%, and by enough to show in money."""
    return (errors > TOLERANCE * (np.abs(values) - errors)) & (errors > LEAST_MONEY)


def interval(value: float, error: float) -> str:
    """Its ends are rounded outwards."""
    low, high = math.floor((value - error) * 100) / 100, math.ceil((value + error) * 100) / 100
    return f"between {low:,.2f} and {high:,.2f}".replace("-", "−")
