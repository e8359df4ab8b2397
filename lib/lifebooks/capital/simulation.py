"""The longevity simulation, in blocks of scenarios, on this machine's threads or on a cluster."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.capital.cluster import on_cluster
from lifebooks.capital.death_kernel import (
    Layout,
    Rates,
    expected_block,
    one_year_block,
    run_off_block,
)
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import BLOCK, Scenarios
from lifebooks.capital.policies.pool import Pool
from lifebooks.core import Floats
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.processors import cores

MAX_SCENARIOS = 2_000_000
MAX_WORKERS = 1024
SHARED_ABOVE = 20_000  # annuities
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
    """All that a worker needs. It holds no ids, and with no `layout` it draws no deaths."""

    pool: Pool
    rates: Rates
    layout: Layout | None
    correction: float
    scenarios: Scenarios
    expected_factors: Floats
    count: int
    seed: int

    def __call__(self, block: int) -> Floats:
        drawn = self.scenarios.draw(self.expected_factors, self.seed, block)
        scale, cause_left = (each[: self.count - block * BLOCK] for each in drawn)
        value = expected = expected_block(self.pool, self.rates, scale, cause_left, 0)
        if self.layout is not None:
            arguments = self.layout, scale, cause_left, self.seed, block * BLOCK
            if self.scenarios.credibility is None:
                value = run_off_block(*arguments)
            else:
                if_none_die = expected_block(self.pool, self.rates, scale, cause_left, 1)
                value = self.correction * if_none_die - one_year_block(*arguments)
        return np.column_stack([value, expected])


def simulate(
    liabilities: Liabilities,
    scenarios: Scenarios,
    count: int,
    seed: int,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
    like: Simulated | None = None,
) -> Simulated:
    """`count` scenarios, on `workers` threads (one a core) or on the Dask cluster at `scheduler`.

    A scenario's result depends on the seed and its number alone, not on where it ran or on how
    many there are. In a long run `progress` is called with the share done, and lastly with 1.

    Above `SHARED_ABOVE` annuities, a run `like` an earlier one draws no deaths. Each scenario is
    then as far from its expected value as it was in that run, which hardly depends on the trend.
    """
    if not 1 <= count <= MAX_SCENARIOS:
        raise InputError(f"{count:,} scenarios is outside the limits. Give 1 to {MAX_SCENARIOS:,}.")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{workers:,} workers is outside the limits. Give 1 to {MAX_WORKERS:,}.")
    began = reported = time.perf_counter()
    factors = scenarios.expected_factors(liabilities)
    like = like if len(liabilities.lives) > SHARED_ABOVE else None
    rates = _rates(liabilities, scenarios)
    layout = None if like else _layout(liabilities, rates)
    correction = 1.0 if like else _correction(liabilities, scenarios)
    job = _Job(liabilities.pool, rates, layout, correction, scenarios, factors, count, int(seed))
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
    if like:
        values[0] += (like.value - like.expected)[:count]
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


def expected_values(
    liabilities: Liabilities, scenarios: Scenarios, scale: Floats, start: int = 0
) -> Floats:
    """On each given scale of q, the value expected if nobody dies before `start`."""
    rates, uncured = _rates(liabilities, scenarios), np.ones(scale.shape[:2])
    return expected_block(liabilities.pool, rates, np.ascontiguousarray(scale), uncured, start)


def _correction(liabilities: Liabilities, scenarios: Scenarios) -> float:
    """Model points have the exact best estimate, but not the exact value if nobody dies."""
    if scenarios.credibility is None or not liabilities.has_model_points:
        return 1.0
    q = liabilities.q.copy()
    q[:, 0] = 0
    unscaled = np.ones((1, liabilities.years, 2))
    on_points = expected_values(liabilities, Scenarios(), unscaled, start=1)[0]
    return float(liabilities.curve.value(liabilities.cash_flows(q)) / on_points)


def _rates(liabilities: Liabilities, scenarios: Scenarios) -> Rates:
    kinds = liabilities.kinds
    female, ages = np.arange(2)[:, None], np.arange(kinds.age.max() + liabilities.years)
    cause_share = np.zeros((2, len(ages)))
    if scenarios.breakthroughs is not None:
        cause_share = np.array([scenarios.breakthroughs.share(sex, ages) for sex in (0, 1)])
    place = kinds.female * len(ages) + kinds.age
    return Rates(liabilities.q, place, scenarios.band(female, ages).ravel(), cause_share.ravel())


def _layout(liabilities: Liabilities, rates: Rates) -> Layout:
    groups = liabilities.groups
    worth, early = (
        np.pad(each.cumsum(1), ((0, 0), (1, 0))) for each in (groups.worth, groups.early)
    )
    return Layout(rates, groups, liabilities.starts, *liabilities.amounts, worth, early)
