"""Timing and memory for the benchmarks, whose goals are ratios measured in one run."""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path


def seconds(work: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """The median wall time of a call."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def compare(job: str, ours: float, theirs: float, peer: str, goal: float) -> None:
    ratio = theirs / ours
    verdict = "met" if ratio >= goal else "MISSED"
    print(
        f"{job}: {ours:.4g} s, {peer} {theirs:.4g} s, {ratio:.1f} times (goal {goal:g}: {verdict})"
    )
