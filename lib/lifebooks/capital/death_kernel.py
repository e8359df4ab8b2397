"""The compiled loops that draw every life's death in every scenario of a block.

Random numbers are counted, not streamed: an annuity's 64 bits are a hash of the seed, the
scenario and its place in the sorted portfolio, half for each of its lives. So any thread or
machine can work on any scenario. Every sum runs in a fixed order, and there is no fast-math.

Indices in the inner loops are unsigned, which spares numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy import uint64
from numpy.typing import NDArray

from lifebooks.core import Floats, Ints

Words = NDArray[uint64]
Guide = NDArray[np.uint8]

_GOLDEN = uint64(0x9E3779B97F4A7C15)
_LOW_HALF = uint64(0xFFFFFFFF)
_HALF = uint64(32)
_UNIT = 2.0**32
_BINS = 256
_TO_BIN = uint64(24)

_compiled = njit(cache=True, nogil=True, error_model="numpy")
_inlined = njit(inline="always")


class Layout(NamedTuple):
    """A portfolio as plain arrays. A group is a run of annuities with the same `terms`."""

    starts: Ints  # of each group, and the end of the last
    terms: Ints  # by group: cohort, spouse's cohort or -1, escalation, guarantee
    amount: Floats  # by annuity
    reversion: Floats  # by annuity: the amount that its spouse would get
    worth: Floats  # by escalation and time: today's value of that payment on an amount of 1
    worth_before: Floats  # the same, summed over the payments before each time
    q: Floats  # by cohort and time, as are the next three
    band: Ints  # the column of a scenario's scale that applies
    cause_share: Floats  # of deaths, which a breakthrough acts on
    by_cohort: Floats  # this and the rest are the weights of Liabilities, discounted
    couples: Ints
    by_couple: Floats
    certain: float


@_inlined
def _mix(state: uint64) -> uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> uint64(27))) * uint64(0x94D049BB133111EB)
    return state ^ (state >> uint64(31))


@_compiled
def _fill_bits(bits: Words, seed: int, scenario: int) -> None:
    key = _mix(_mix(uint64(seed) + _GOLDEN) + uint64(scenario) * _GOLDEN)
    for i in range(uint64(len(bits))):
        bits[i] = _mix(key + uint64(i) * _GOLDEN)


@_compiled
def _fill_survival(
    alive: Floats, book: Layout, scale: Floats, cause_left: Floats, start: uint64
) -> None:
    """Each cohort's survival in this scenario, given that it is alive at time `start`."""
    q, band, cause_share = book.q, book.band, book.cause_share
    years = uint64(alive.shape[1])
    for cohort in range(uint64(len(alive))):
        left = 1.0
        alive[cohort, 0] = left
        for t in range(start, years):
            alive[cohort, t] = left
            if q[cohort, t] >= 1.0:
                alive[cohort, t + uint64(1) :] = 0.0
                break
            cured = cause_share[cohort, t] * (1.0 - cause_left[t])
            left *= 1.0 - min(1.0, q[cohort, t] * scale[t, uint64(band[cohort, t])] * (1.0 - cured))


@_compiled
def _expected_value(book: Layout, alive: Floats, by_year: Floats) -> float:
    # Adding into one total for each year lets the compiler use vectors without reordering a sum.
    years = uint64(len(by_year))
    by_year[:] = 0.0
    for cohort in range(uint64(len(alive))):
        for t in range(years):
            by_year[t] += book.by_cohort[cohort, t] * alive[cohort, t]
    for couple in range(uint64(len(book.couples))):
        x, y = uint64(book.couples[couple, 0]), uint64(book.couples[couple, 1])
        for t in range(years):
            by_year[t] -= book.by_couple[couple, t] * alive[x, t] * alive[y, t]
    return book.certain + by_year.sum()


@_compiled
def _fill_guide(guide: Guide, bars: Words, alive: Floats) -> None:
    """`bars` is survival in units of 2⁻³², and a life is alive while its number is under the bar.

    For each 1/256 of the unit interval, `guide` is the fewest payments that a number in it gives
    (Chen and Asau's guide table), so the search for the year of death starts at or near its end.
    """
    cohorts = uint64(len(alive))
    guide.fill(0)
    for cohort in range(cohorts):
        for t in range(uint64(alive.shape[1])):
            bar = bars[cohort, t] = uint64(np.int64(alive[cohort, t] * _UNIT))
            if bar >> _TO_BIN:
                guide[(bar >> _TO_BIN) - uint64(1), cohort] = t + uint64(1)
    for step in range(_BINS - 1):
        below = uint64(_BINS - 2 - step)
        for cohort in range(cohorts):
            guide[below, cohort] = max(guide[below, cohort], guide[below + uint64(1), cohort])


@_inlined
def _payments(number: uint64, guide: Guide, bars: Words, cohort: uint64) -> uint64:
    """How many payment dates a life sees. One step with no branch is nearly always enough."""
    count = uint64(guide[number >> _TO_BIN, cohort])
    count += uint64(number < bars[cohort, count])
    while number < bars[cohort, count]:
        count += uint64(1)
    return count


@_compiled
def _paid(book: Layout, bits: Words, guide: Guide, bars: Words) -> float:
    """Today's value of all that is paid, given every life's number."""
    amount, reversion, before, terms = book.amount, book.reversion, book.worth_before, book.terms
    to_annuitants = to_spouses = 0.0
    for group in range(uint64(len(terms))):
        x, y = uint64(terms[group, 0]), uint64(terms[group, 1])
        rise = uint64(terms[group, 2])
        # Values rise with the count, and the larger of two floats is found without a branch.
        guaranteed = before[rise, uint64(terms[group, 3])]
        first, end = uint64(book.starts[group]), uint64(book.starts[group + uint64(1)])
        if terms[group, 1] < 0:
            for i in range(first, end):
                full = max(before[rise, _payments(bits[i] >> _HALF, guide, bars, x)], guaranteed)
                to_annuitants += amount[i] * full
        else:
            for i in range(first, end):
                full = max(before[rise, _payments(bits[i] >> _HALF, guide, bars, x)], guaranteed)
                last = max(before[rise, _payments(bits[i] & _LOW_HALF, guide, bars, y)], full)
                to_annuitants += amount[i] * full
                to_spouses += reversion[i] * (last - full)
    return to_annuitants + to_spouses


@_compiled
def run_off_block(book: Layout, scale: Floats, cause_left: Floats, seed: int, first: int) -> Floats:
    """For each scenario, the value of what is paid, and its expectation over the deaths."""
    cohorts, years = book.q.shape
    alive, by_year = np.empty((cohorts, years)), np.empty(years)
    bars, guide = np.zeros((cohorts, years + 1), uint64), np.empty((_BINS, cohorts), np.uint8)
    bits = np.empty(len(book.amount), uint64)
    values = np.empty((len(scale), 2))
    for s in range(len(scale)):
        _fill_survival(alive, book, scale[s], cause_left[s], uint64(0))
        _fill_guide(guide, bars, alive)
        _fill_bits(bits, seed, first + s)
        values[s, 0] = _paid(book, bits, guide, bars)
        values[s, 1] = _expected_value(book, alive, by_year)
    return values


@_compiled
def _released(book: Layout, bits: Words, bars: Words, alive: Floats, by_year: Floats) -> float:
    """What the first year's deaths take off the value that the portfolio has if nobody dies."""
    amount, reversion, worth, terms = book.amount, book.reversion, book.worth, book.terms
    by_year[:] = 0.0
    for group in range(uint64(len(terms))):
        joint = terms[group, 1] >= 0
        x = uint64(terms[group, 0])
        y = uint64(terms[group, 1]) if joint else x
        x_bar, y_bar = bars[x], bars[y] if joint else uint64(_UNIT)
        on_x = on_y = on_both = 0.0
        for i in range(uint64(book.starts[group]), uint64(book.starts[group + uint64(1)])):
            x_dies, y_dies = (bits[i] >> _HALF) >= x_bar, (bits[i] & _LOW_HALF) >= y_bar
            if x_dies | y_dies:
                on_x += amount[i] * x_dies
                on_y += reversion[i] * y_dies
                on_both += reversion[i]
        if on_x + on_both > 0.0:
            rise = uint64(terms[group, 2])
            for t in range(uint64(max(terms[group, 3], 1)), uint64(len(by_year))):
                lost = on_x * alive[x, t] + (on_y - on_both * alive[x, t]) * alive[y, t]
                by_year[t] += worth[rise, t] * lost
    return by_year.sum()


@_compiled
def one_year_block(
    book: Layout, scale: Floats, cause_left: Floats, seed: int, first: int
) -> Floats:
    """As `run_off_block`, but only the first year's deaths are drawn. The rest is expected."""
    cohorts, years = book.q.shape
    alive, by_year = np.empty((cohorts, years)), np.empty(years)
    bars, bits = np.empty(cohorts, uint64), np.empty(len(book.amount), uint64)
    values = np.empty((len(scale), 2))
    for s in range(len(scale)):
        _fill_survival(alive, book, scale[s], cause_left[s], uint64(0))
        values[s, 1] = _expected_value(book, alive, by_year)
        for cohort in range(cohorts):
            bars[cohort] = uint64(alive[cohort, 1] * _UNIT) if years > 1 else uint64(0)
        _fill_survival(alive, book, scale[s], cause_left[s], uint64(1))
        _fill_bits(bits, seed, first + s)
        if_none_die = _expected_value(book, alive, by_year)
        values[s, 0] = if_none_die - _released(book, bits, bars, alive, by_year)
    return values
