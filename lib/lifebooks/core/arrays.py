"""Array types, and the few operations on arrays that several models share."""

from dataclasses import fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifebooks.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Lives = TypeVar("Lives", bound=Any)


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


def rows_of(lives: Lives, rows: ArrayLike) -> Lives:
    """Some rows of a data class whose every field is an array by life."""
    return type(lives)(*(getattr(lives, field.name)[rows] for field in fields(lives)))


def symmetric_root(covariance: Floats) -> Floats:
    """The symmetric square root, which unlike Cholesky's exists for a singular matrix too."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
