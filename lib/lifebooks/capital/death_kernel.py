"""The compiled loops that draw every life's death in every scenario of a block.

Random numbers are counted, not streamed: an annuity's 64 bits are a hash of the seed, the
scenario and its place in the sorted portfolio, half for each of its lives. So any thread or
machine can work on any scenario. Every sum runs in a fixed order, and there is no fast-math.

Indices in the inner loops are unsigned, which spares numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from lifebooks.capital.policies.pool import Pool
from lifebooks.capital.policies.sums import Groups, widows_next
from lifebooks.core import Floats, Ints
from lifebooks.core.compiling import compiled, inlined

Words = NDArray[uint64]
Guide = NDArray[np.uint8]

_GOLDEN = uint64(0x9E3779B97F4A7C15)
_LOW_HALF = uint64(0xFFFFFFFF)
_HALF = uint64(32)
_UNIT = 2.0**32
_BINS = 256
_TO_BIN = uint64(24)


class Rates(NamedTuple):
    q: Floats  # by cohort and time
    place: Ints  # by cohort: where its sex and age stand in the next two
    band: Ints  # the column of a scenario's scale that applies
    cause_share: Floats  # of deaths, which a breakthrough acts on


class Layout(NamedTuple):
    """A portfolio as plain arrays."""

    rates: Rates
    groups: Groups
    starts: Ints  # of each group, and the end of the last
    amount: Floats  # by benefit and annuity, as is the next
    reversion: Floats
    worth_before: Floats  # the groups' schedules, summed over the dates before each time
    early_before: Floats


@inlined
def _mix(state: uint64) -> uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> uint64(27))) * uint64(0x94D049BB133111EB)
    return state ^ (state >> uint64(31))


@compiled
def _fill_bits(bits: Words, seed: int, scenario: int) -> None:
    key = _mix(_mix(uint64(seed) + _GOLDEN) + uint64(scenario) * _GOLDEN)
    for i in range(uint64(len(bits))):
        bits[i] = _mix(key + uint64(i) * _GOLDEN)


@inlined
def _surviving(q: float, cause_share: float, cause_left: float) -> float:
    """The chance of living a year, once breakthroughs have cut one cause's share of `q`."""
    return 1.0 - min(1.0, q * (1.0 - cause_share * (1.0 - cause_left)))


@inlined
def _fill_survival(
    alive: Floats, rates: Rates, cohort: uint64 | int, scale: Floats, cause_left: Floats, start: int
) -> None:
    """One cohort's survival in this scenario, given that it is alive at time `start`."""
    q, place = rates.q, uint64(rates.place[cohort])
    left = alive[0] = alive[start] = 1.0
    for t in range(uint64(start), uint64(q.shape[1])):
        if q[cohort, t] >= 1.0:
            alive[t + uint64(1) :] = 0.0
            break
        scaled = q[cohort, t] * scale[t, uint64(rates.band[place + t])]
        left *= _surviving(scaled, rates.cause_share[place + t], cause_left[t])
        alive[t + uint64(1)] = left


@compiled
def expected_block(
    pool: Pool, rates: Rates, scale: Floats, cause_left: Floats, start: int
) -> Floats:
    """For each scenario, the value expected over the deaths, if nobody dies before `start`."""
    cohorts, years = pool.by_cohort.shape
    alive, by_year, values = np.zeros((cohorts, years + 1)), np.empty(years), np.empty(len(scale))
    alive[:, : start + 1] = 1.0
    # After certain death a cohort's survival is nil in every scenario, and need not be visited.
    ends = np.full(cohorts, years, uint64)
    for row in range(cohorts):
        for t in range(years - 1, start - 1, -1):
            if rates.q[pool.cohorts[row], t] >= 1.0:
                ends[row] = t
    for s in range(len(scale)):
        # A total for each year lets the compiler use vectors without reordering a sum.
        by_year[:] = 0.0
        for row in range(uint64(cohorts)):
            cohort, left = uint64(pool.cohorts[row]), 1.0
            place = uint64(rates.place[cohort])
            for t in range(uint64(start), ends[row]):
                q = rates.q[cohort, t] * scale[s, t, uint64(rates.band[place + t])]
                left *= _surviving(q, rates.cause_share[place + t], cause_left[s, t])
                alive[row, t + uint64(1)] = left
            for t in range(uint64(years)):
                by_year[t] += pool.by_cohort[row, t] * alive[row, t]
        for couple in range(len(pool.couples)):
            x, y, w, retires = pool.couples[couple]
            if y == w and retires == 0:
                for t in range(uint64(years)):
                    by_year[t] += pool.by_couple[couple, t, 0] * (1.0 - alive[x, t]) * alive[y, t]
                continue
            late = early = 0.0
            for u in range(years):
                if alive[x, u] + late + early == 0.0:
                    break
                by_year[u] += (
                    late * pool.by_couple[couple, u, 0] + early * pool.by_couple[couple, u, 1]
                )
                late, early = widows_next(late, early, alive, x, y, w, retires, u)
        values[s] = by_year.sum()
    return values


@compiled
def _fill_guide(
    guide: Guide, bars: Words, alive: Floats, rates: Rates, scale: Floats, cause_left: Floats
) -> None:
    """`bars` is survival in units of 2⁻³², and a life is alive while its number is under the bar.

    For each 1/256 of the unit interval, `guide` is the fewest payments that a number in it gives
    (Chen and Asau's guide table), so the search for the year of death starts at or near its end.
    """
    cohorts = uint64(len(bars))
    guide.fill(0)
    for cohort in range(cohorts):
        _fill_survival(alive, rates, cohort, scale, cause_left, 0)
        for t in range(uint64(len(alive) - 1)):
            bar = bars[cohort, t] = uint64(np.int64(alive[t] * _UNIT))
            if bar >> _TO_BIN:
                guide[(bar >> _TO_BIN) - uint64(1), cohort] = t + uint64(1)
            elif rates.q[cohort, t - uint64(1)] >= 1.0:  # the rest of the row is always zero
                break
    for step in range(_BINS - 1):
        below = uint64(_BINS - 2 - step)
        for cohort in range(cohorts):
            guide[below, cohort] = max(guide[below, cohort], guide[below + uint64(1), cohort])


@inlined
def _payments(number: uint64, guide: Guide, bars: Words, cohort: uint64) -> uint64:
    """How many payment dates a life sees. One step with no branch is nearly always enough."""
    count = uint64(guide[number >> _TO_BIN, cohort])
    count += uint64(number < bars[cohort, count])
    while number < bars[cohort, count]:
        count += uint64(1)
    return count


@compiled
def _paid(book: Layout, bits: Words, guide: Guide, bars: Words) -> float:
    """Today's value of all that is paid, given every life's number."""
    groups, before, early = book.groups, book.worth_before, book.early_before
    amount, reversion = book.amount[0], book.reversion[0]
    has_expenses, expense = len(book.amount) > 1, before[-1]
    to_annuitants = to_spouses = 0.0
    for g in range(uint64(len(groups.own))):
        x, y, w = uint64(groups.own[g]), uint64(groups.spouse[g]), uint64(groups.widowed[g])
        k, retires = uint64(groups.schedule[0, g]), uint64(groups.retires[0, g])
        # Values rise with the count, and the larger of two floats is found without a branch.
        guaranteed, is_joint = groups.guaranteed[0, g], groups.spouse[g] >= 0
        annuities = range(uint64(book.starts[g]), uint64(book.starts[g + uint64(1)]))
        is_plain = retires == 0 and not has_expenses
        if is_plain and not is_joint:
            for i in annuities:
                full = max(before[k, _payments(bits[i] >> _HALF, guide, bars, x)], guaranteed)
                to_annuitants += amount[i] * full
        elif is_plain and y == w:
            for i in annuities:
                full = max(before[k, _payments(bits[i] >> _HALF, guide, bars, x)], guaranteed)
                last = max(before[k, _payments(bits[i] & _LOW_HALF, guide, bars, y)], full)
                to_annuitants += amount[i] * full
                to_spouses += reversion[i] * (last - full)
        else:
            for i in annuities:
                own = _payments(bits[i] >> _HALF, guide, bars, x)
                both = (
                    _last_of_two(own, bits[i] & _LOW_HALF, guide, bars, y, w) if is_joint else own
                )
                if own > retires:
                    full = max(before[k, own], guaranteed)
                    to_annuitants += amount[i] * full
                    to_spouses += reversion[i] * (max(before[k, both], full) - full)
                else:
                    to_spouses += reversion[i] * (early[k, both] - early[k, own])
                if has_expenses:
                    to_annuitants += book.amount[1, i] * expense[own]
                    to_spouses += book.reversion[1, i] * (expense[both] - expense[own])
    return to_annuitants + to_spouses


@inlined
def _last_of_two(
    own: uint64, number: uint64, guide: Guide, bars: Words, spouse: uint64, widowed: uint64
) -> uint64:
    """The dates that either life sees. A widow's number is rescaled to her new curve."""
    if number >= bars[spouse, own]:
        return own
    if widowed != spouse:
        number = uint64(np.int64(number / bars[spouse, own] * bars[widowed, own]))
    return max(_payments(number, guide, bars, widowed), own + uint64(1))


@compiled
def run_off_block(book: Layout, scale: Floats, cause_left: Floats, seed: int, first: int) -> Floats:
    """For each scenario, the value of what is paid."""
    cohorts, years = book.rates.q.shape
    bars, guide = np.zeros((cohorts, years + 1), uint64), np.empty((_BINS, cohorts), np.uint8)
    alive, bits = np.empty(years + 1), np.empty(book.amount.shape[1], uint64)
    values = np.empty(len(scale))
    for s in range(len(scale)):
        _fill_guide(guide, bars, alive, book.rates, scale[s], cause_left[s])
        _fill_bits(bits, seed, first + s)
        values[s] = _paid(book, bits, guide, bars)
    return values


@compiled
def _released(book: Layout, bits: Words, bars: Words, alive: Floats) -> float:
    """What the first year's deaths take off the value that the portfolio has if nobody dies."""
    groups, total = book.groups, 0.0
    for b in range(len(book.amount)):
        for g in range(uint64(len(groups.own))):
            x_bar = bars[uint64(groups.own[g])]
            y_bar = bars[uint64(groups.spouse[g])] if groups.spouse[g] >= 0 else uint64(_UNIT)
            ended = parted = widowed = 0.0
            for i in range(uint64(book.starts[g]), uint64(book.starts[g + uint64(1)])):
                x_dies, y_dies = (bits[i] >> _HALF) >= x_bar, (bits[i] & _LOW_HALF) >= y_bar
                if x_dies | y_dies:
                    ended += book.amount[b, i] * x_dies
                    parted += book.reversion[b, i]
                    widowed += book.reversion[b, i] * (not y_dies)
            if ended + parted > 0.0:
                own, couple, widow = _a_year_on(groups, b, np.int64(g), alive)
                total += ended * own + parted * couple - widowed * widow
    return total


@inlined
def _a_year_on(groups: Groups, b: int, g: np.int64, alive: Floats) -> tuple[float, float, float]:
    """At time 1, the values of 1 to a live annuitant, a couple's spouse and a widow."""
    x, y, w, k = groups.own[g], groups.spouse[g], groups.widowed[g], groups.schedule[b, g]
    retires, unpaid = groups.retires[b, g], groups.guaranteed[b, g]
    own = unpaid * alive[x, retires] if retires else 0.0
    unpaid -= min(groups.worth[k, 0], unpaid)
    couple = widow = late = early = 0.0
    for t in range(1, groups.worth.shape[1]):
        if alive[x, t] == 0.0 and (y < 0 or alive[w, t] + late + early == 0.0):
            break
        sure = min(groups.worth[k, t], unpaid)
        unpaid -= sure
        for_life = groups.worth[k, t] - sure
        own += for_life * alive[x, t]
        if y >= 0:
            couple += late * for_life + early * groups.early[k, t]
            widow += alive[w, t] * (groups.early[k, t] if retires else for_life)
            late, early = widows_next(late, early, alive, x, y, w, retires, t)
    return own, couple, widow


@compiled
def one_year_block(
    book: Layout, scale: Floats, cause_left: Floats, seed: int, first: int
) -> Floats:
    """For each scenario, the value that the first year's deaths release."""
    rates = book.rates
    cohorts, years = rates.q.shape
    alive, values = np.empty((cohorts, years + 1)), np.empty(len(scale))
    bars, bits = np.empty(cohorts, uint64), np.empty(book.amount.shape[1], uint64)
    for s in range(len(scale)):
        for cohort in range(uint64(cohorts)):
            place = rates.place[cohort]
            q = rates.q[cohort, 0] * scale[s, 0, rates.band[place]]
            lives = _surviving(q, rates.cause_share[place], cause_left[s, 0])
            bars[cohort] = uint64(lives * _UNIT * (rates.q[cohort, 0] < 1.0))
            _fill_survival(alive[cohort], rates, cohort, scale[s], cause_left[s], 1)
        _fill_bits(bits, seed, first + s)
        values[s] = _released(book, bits, bars, alive)
    return values
