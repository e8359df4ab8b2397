"""How the library's loops are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any]) -> Any:
    """Kept on disk for the next run, wherever numba finds a folder that it can write to."""
    try:
        return njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # a read-only install, and no home
        return njit(function, nogil=True, error_model="numpy")


inlined = njit(inline="always", error_model="numpy")
