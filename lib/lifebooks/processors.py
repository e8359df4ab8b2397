"""How many cores this process may use, and how few its linear algebra should."""

import os
from importlib import import_module

from threadpoolctl import threadpool_limits


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_one_blas_thread() -> None:
    """The matrices are small, and on a busy machine threads make the fits many times slower."""
    import_module("scipy.linalg")  # it has a BLAS of its own, which must be loaded to be limited
    threadpool_limits(1, "blas")
