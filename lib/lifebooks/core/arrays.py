"""Array types, and two conversions that the core types share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifebooks.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def whole(values: ArrayLike, what: str) -> Ints:
    """The values as integers; a fraction is refused and never rounded."""
    given = np.asarray(values)
    if given.dtype.kind == "f":
        broken = ~np.isfinite(given) | (given != np.floor(given))
        if broken.any():
            raise InputError(f"{what} must be a whole number of years, not {given[broken][0]:g}.")
    return given.astype(np.int64)


def read_only(values: ArrayLike) -> Floats:
    """A copy that cannot be changed, for the fields of frozen classes."""
    copy = np.array(values, dtype=np.float64)
    copy.setflags(write=False)
    return copy
