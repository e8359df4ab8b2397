"""The longevity simulation beside plain NumPy, then its growth with scenarios and with lives.

Run as `python benchmarks/longevity_simulation.py`. Both sides start from the same scenarios of
mortality, draw a year of death for every life and value the payments. NumPy is timed on one block
of scenarios and scaled up, as its time is linear; `--full` runs all of them.
"""

import subprocess
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from timing import compare, peak_megabytes, seconds

from lifebooks import read_curve, read_table
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_basis import converging_rates
from lifebooks.capital.longevity_scenarios import BLOCK, Scenarios
from lifebooks.capital.simulation import simulate
from lifebooks.capital.trend_models import Waves
from lifebooks.core import Floats, Ints, survival_from
from lifebooks.inputs.annuitants import read_annuitants, read_history

SCENARIOS = 10_000


def default_case() -> tuple[Liabilities, Scenarios]:
    tables = []
    for source, long_term in (("soa:2338", 0.012), ("soa:2344", 0.009)):
        table = read_table(source).scaled(0.9)
        tables.append(table.improved(converging_rates(table.ages, 0.02, long_term, 11, 20), 2000))
    curve = read_curve("sample:gbp_qis5_spot_2009.csv#columns=spot:spot_with_illiquidity_premium")
    lives = read_annuitants("sample:synthetic_annuitants.csv")
    history = [each.within((60, 99), (1977, 2007)) for each in read_history()]
    return Liabilities.of(lives, *tables, curve, 2011), Scenarios(Waves.calibrate(history))


def all_at_once(uniform: Floats, alive: Floats, cohort: Ints) -> Ints:
    return (uniform[:, None] < alive[cohort]).sum(axis=1)


def cohort_by_cohort(uniform: Floats, alive: Floats, cohort: Ints) -> Ints:
    """Faster: it copies no curves, and stops each where it reaches zero."""
    order = np.argsort(cohort.astype(np.uint16), kind="stable")
    payments = np.empty(len(cohort), np.int64)
    for curve, rows in zip(alive, np.split(order, np.bincount(cohort).cumsum()[:-1]), strict=True):
        payments[rows] = (uniform[rows] < curve[curve > 0, None]).sum(axis=0, dtype=np.uint8)
    return payments


def plain_numpy(book: Liabilities, scenarios: Scenarios, count: int, deaths: Callable) -> Floats:
    """Compares each life's uniform with its survival curve, a scenario at a time."""
    rng, times, lives = np.random.default_rng(1), np.arange(book.years), book.lives
    own, spouse, rise, guarantee = book.terms.T
    joint = np.flatnonzero(lives.joint)
    cohort = np.r_[own, spouse[joint]]
    band = scenarios.band(book.cohorts[:, :1], book.cohorts[:, 1:] + times)
    worth = (1 + book.escalations[:, None]) ** times * book.curve.discount(times)
    before = np.pad(worth.cumsum(axis=1), ((0, 0), (1, 0)))
    expected, values = scenarios.expected_factors(book), []
    for block in range(count // BLOCK):
        for scale in scenarios.draw(expected, 1, block)[0]:
            q = np.where(book.q == 1, 1, np.minimum(book.q * scale[times, band], 1))
            alive = survival_from(q)[:, :-1]
            payments = deaths(rng.random(len(cohort)), alive, cohort)
            full = before[rise, np.maximum(payments[: len(lives)], guarantee)]
            more = np.maximum(before[rise[joint], payments[len(lives) :]] - full[joint], 0)
            values.append(lives.amount @ full + (lives.amount * lives.spouse_share)[joint] @ more)
    return np.array(values)


def measure(annuities: int, count: int) -> None:
    book, scenarios = default_case()
    book = book.resized(annuities)
    simulate(book, scenarios, 1, seed=1)
    taken = simulate(book, scenarios, count, seed=1).seconds
    print(
        f"{annuities:,} annuities by {count:,} scenarios: {taken:.2f} s, "
        f"{taken / count / annuities * 1e9:.2f} ns each, peak {peak_megabytes():.0f} MB"
    )


def main() -> None:
    book, scenarios = default_case()
    ours = seconds(lambda: simulate(book, scenarios, SCENARIOS, seed=1), 3)
    one_thread = seconds(lambda: simulate(book, scenarios, SCENARIOS, seed=1, workers=1), 1, False)
    print(
        f"Peak memory {peak_megabytes():.0f} MB (goal: under 1,500). One thread: {one_thread:.3g} s"
    )
    count = SCENARIOS if "--full" in sys.argv else BLOCK
    plain, tuned = (
        seconds(partial(plain_numpy, book, scenarios, count, deaths), 1, False) * SCENARIOS / count
        for deaths in (all_at_once, cohort_by_cohort)
    )
    compare(f"50,000 annuities by {SCENARIOS:,} scenarios", ours, plain, "plain NumPy", goal=100)
    print(f"NumPy tuned to go cohort by cohort: {tuned:.4g} s, {tuned / ours:.1f} times")
    # A process for each size, so that each has its own peak of memory.
    for size in ((50_000, 2_500), (50_000, 10_000), (50_000, 40_000), (500_000, 10_000)):
        sys.stdout.flush()
        subprocess.run([sys.executable, __file__, *map(str, size)], check=True)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(int(sys.argv[1]), int(sys.argv[2]))
    else:
        main()
