"""The longevity simulation, in blocks of scenarios, on this machine's threads or on a cluster."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.capital.cluster import on_cluster
from lifebooks.capital.death_kernel import Layout, one_year_block, run_off_block
from lifebooks.capital.liabilities import Liabilities, group_starts
from lifebooks.capital.longevity_scenarios import BLOCK, Scenarios
from lifebooks.core import Floats
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.processors import cores

MAX_SCENARIOS = 2_000_000
MAX_WORKERS = 1024
_SECONDS_BETWEEN_REPORTS = 0.5


@dataclass(frozen=True, eq=False)
class Simulated(Shown):
    """By scenario: today's `value` of what is paid, and its `expected` value over chance deaths."""

    value: Floats
    expected: Floats
    seconds: float

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame({"value": self.value, "expected": self.expected})
        return frame.rename_axis("scenario")


@dataclass(frozen=True, eq=False)
class _Job:
    """All that a worker needs. It holds no ids."""

    layout: Layout
    scenarios: Scenarios
    expected_factors: Floats
    count: int
    seed: int

    def __call__(self, block: int) -> Floats:
        scale, cause_left = self.scenarios.draw(self.expected_factors, self.seed, block)
        kernel = run_off_block if self.scenarios.credibility is None else one_year_block
        wanted = slice(self.count - block * BLOCK)
        return kernel(self.layout, scale[wanted], cause_left[wanted], self.seed, block * BLOCK)


def simulate(
    liabilities: Liabilities,
    scenarios: Scenarios,
    count: int,
    seed: int,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Simulated:
    """`count` scenarios, on `workers` threads (one a core) or on the Dask cluster at `scheduler`.

    A scenario's result depends on the seed and its number alone, not on where it ran or on how
    many there are. In a long run `progress` is called with the share done, and lastly with 1.
    """
    if not 1 <= count <= MAX_SCENARIOS:
        raise InputError(f"{count:,} scenarios is outside the limits. Give 1 to {MAX_SCENARIOS:,}.")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{workers:,} workers is outside the limits. Give 1 to {MAX_WORKERS:,}.")
    began = reported = time.perf_counter()
    factors = scenarios.expected_factors(liabilities)
    job = _Job(_layout(liabilities, scenarios), scenarios, factors, count, int(seed))
    blocks = -(-count // BLOCK)
    results = on_cluster(job, blocks, scheduler) if scheduler else _on_threads(job, blocks, workers)
    values = np.empty((2, count))
    for done, (block, result) in enumerate(results, 1):
        values[:, block * BLOCK : (block + 1) * BLOCK] = result.T
        if progress and done < blocks and time.perf_counter() - reported > _SECONDS_BETWEEN_REPORTS:
            progress(done / blocks)
            reported = time.perf_counter()
    if progress and reported > began:
        progress(1.0)
    return Simulated(values[0], values[1], time.perf_counter() - began)


def _on_threads(job: _Job, blocks: int, workers: int | None) -> Iterator[tuple[int, Floats]]:
    """Few blocks wait at a time, so memory is flat and an interruption takes effect at once."""
    workers = workers or cores()
    waiting: deque[tuple[int, Future[Floats]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for block in range(blocks):
            waiting.append((block, pool.submit(job, block)))
            while waiting and (len(waiting) > 2 * workers or block == blocks - 1):
                oldest, future = waiting.popleft()
                yield oldest, future.result()


def _layout(liabilities: Liabilities, scenarios: Scenarios) -> Layout:
    times = np.arange(liabilities.years)
    discount = liabilities.curve.discount(times)
    worth = (1 + liabilities.escalations[:, None]) ** times * discount
    female, age = liabilities.cohorts[:, :1], liabilities.cohorts[:, 1:] + times
    cause_share = np.zeros(age.shape)
    if scenarios.breakthroughs is not None:
        cause_share = np.where(female, *(scenarios.breakthroughs.share(s, age) for s in (1, 0)))
    starts = group_starts(liabilities.terms)
    return Layout(
        starts=starts,
        terms=liabilities.terms[starts[:-1]],
        amount=liabilities.lives.amount.astype(np.float64),
        reversion=liabilities.lives.amount * liabilities.lives.spouse_share,
        worth=worth,
        worth_before=np.pad(worth.cumsum(axis=1), ((0, 0), (1, 0))),
        q=np.ascontiguousarray(liabilities.q),
        band=scenarios.band(female, age),
        cause_share=cause_share,
        by_cohort=liabilities.by_cohort * discount,
        couples=np.ascontiguousarray(liabilities.couples),
        by_couple=liabilities.by_couple * discount,
        certain=float((liabilities.certain * discount).sum()),
    )
