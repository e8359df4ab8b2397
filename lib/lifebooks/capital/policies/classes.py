"""Sorting a million rows into the few kinds that they are of."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifebooks.core import Ints

_ROOM = 2**40  # a key this large can still take one more column


def classes(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Each row's class, numbered in the order of the columns' values, and a row of each class."""
    key, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if (column == column[0]).all():
            continue
        codes, values = pd.factorize(column, sort=True)
        key, size = key * len(values) + codes, size * len(values)
        if size > _ROOM:
            key, size = np.unique(key, return_inverse=True)[1], len(key)
    codes, values = pd.factorize(key, sort=True)
    example = np.empty(len(values), np.int64)
    example[codes] = np.arange(len(codes))
    return codes, example
