"""Sorting a million rows into the few kinds that they are of."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lifebooks.core import Ints

_SMALL = 10_000
_ROOM = 2**40  # a key this large can still take one more column


def classes(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Each row's class, numbered in the order of the columns' values, and a row of each class."""
    key, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if (column == column[0]).all():
            continue
        codes, count = _coded(column)
        key, size = key * count + codes, size * count
        if size > _ROOM:
            key, size = np.unique(key, return_inverse=True)[1], len(key)
    codes, values = pd.factorize(key, sort=True)
    example = np.empty(len(values), np.int64)
    example[codes] = np.arange(len(codes))
    return codes, example


def _coded(column: NDArray[Any]) -> tuple[Ints, int]:
    """Codes in the order of the values, and their range. Ages and counts are their own codes."""
    if column.dtype.kind == "i" and column.min() >= 0 and column.max() < _SMALL:
        return column, int(column.max()) + 1
    codes, values = pd.factorize(column, sort=True)
    return codes, len(values)
