"""The compiled sums that value groups of like annuities exactly.

A life is alive at time t if it sees that date. The spouse of a member who retired is paid what the
member would have been, and the spouse of one who did not is paid on the `early` schedule.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from lifebooks.core import Floats, Ints
from lifebooks.core.compiling import compiled, inlined
from lifebooks.processors import cores

_AT_A_TIME = 50_000  # groups for a thread. It is fixed, so that no digit depends on the cores.


class Groups(NamedTuple):
    """Runs of annuities with the same lives and terms. A benefit is the pension or the expense."""

    own: Ints  # by group: the annuitant's cohort
    spouse: Ints  # the spouse's, or -1
    widowed: Ints  # the spouse's once alone
    schedule: Ints  # by benefit and group, as are the next four
    retires: Ints  # the time that the annuitant must see to have retired
    guaranteed: Floats  # the value, for an amount of 1, of what is certain from then on
    amount: Floats
    reversion: Floats  # the amount that spouses would get
    worth: Floats  # by schedule and time, as is the next
    early: Floats


@inlined
def staying(alive: Floats, cohort: int, t: int) -> float:
    return alive[cohort, t + 1] / alive[cohort, t] if alive[cohort, t] > 0.0 else 0.0


@inlined
def widows_next(
    late: float, early: float, alive: Floats, x: int, y: int, w: int, retires: int, t: int
) -> tuple[float, float]:
    """A year on, the chances that the spouse is left by a member who had retired, and had not."""
    stay, left = staying(alive, w, t), (alive[x, t] - alive[x, t + 1]) * alive[y, t + 1]
    if t >= retires:
        return late * stay + left, early * stay
    return late * stay, early * stay + left


def expected_payments(groups: Groups, alive: Floats) -> tuple[Floats, Floats]:
    """Today's value of what is guaranteed, what annuitants get and what spouses get.

    First by benefit, part and time. Then by benefit, part and group, for amounts of 1.
    """
    count = len(groups.own)
    by_group, firsts = np.zeros((len(groups.amount), 3, count)), range(0, count, _AT_A_TIME)
    with ThreadPoolExecutor(cores()) as threads:
        by_time = threads.map(partial(_expected_from, groups, alive, by_group), firsts)
        return np.sum(list(by_time), axis=0), by_group


@compiled
def _expected_from(groups: Groups, alive: Floats, by_group: Floats, first: int) -> Floats:
    benefits, years = len(groups.amount), groups.worth.shape[1]
    by_time = np.zeros((benefits, 3, years))
    for b in range(benefits):
        for g in range(first, min(first + _AT_A_TIME, len(groups.own))):
            x, y, w, k = groups.own[g], groups.spouse[g], groups.widowed[g], groups.schedule[b, g]
            retires, unpaid = groups.retires[b, g], groups.guaranteed[b, g]
            amount, reversion = groups.amount[b, g], groups.reversion[b, g]
            late = early = to_annuitant = to_spouse = 0.0
            for t in range(years):
                if alive[x, t] + late + early + unpaid == 0.0:
                    break
                sure = min(groups.worth[k, t], unpaid)
                unpaid -= sure
                for_life = groups.worth[k, t] - sure
                by_time[b, 0, t] += amount * sure * alive[x, retires]
                by_time[b, 1, t] += amount * for_life * alive[x, t]
                to_annuitant += for_life * alive[x, t]
                if y >= 0:
                    paid = late * for_life + early * groups.early[k, t]
                    by_time[b, 2, t] += reversion * paid
                    to_spouse += paid
                    late, early = widows_next(late, early, alive, x, y, w, retires, t)
            by_group[b, 0, g] = groups.guaranteed[b, g] * alive[x, retires]
            by_group[b, 1, g], by_group[b, 2, g] = to_annuitant, to_spouse
    return by_time


@compiled
def reserves(groups: Groups, alive: Floats, q: Floats) -> Floats:
    """Today's value of each time's reserve, on rates `q`, for the lives that `alive` leaves then.

    A guarantee that has begun is left out, since no mortality moves it.
    """
    years = groups.worth.shape[1]
    total, for_life, widows = np.zeros(years), np.empty(years), np.zeros((years + 1, 2))
    for b in range(len(groups.amount)):
        for g in range(len(groups.own)):
            x, y, w, k = groups.own[g], groups.spouse[g], groups.widowed[g], groups.schedule[b, g]
            retires, unpaid = groups.retires[b, g], groups.guaranteed[b, g]
            late = early = 0.0
            for t in range(years):
                sure = min(groups.worth[k, t], unpaid)
                unpaid -= sure
                for_life[t] = groups.worth[k, t] - sure
                if y >= 0:
                    widows[t, 0], widows[t, 1] = late, early
                    late, early = widows_next(late, early, alive, x, y, w, retires, t)
            own = both = late = early = 0.0  # now the values, to those alive at t
            for t in range(years - 1, -1, -1):
                own = for_life[t] + (1 - q[x, t]) * own + (t == retires) * groups.guaranteed[b, g]
                total[t] += groups.amount[b, g] * alive[x, t] * own
                if y >= 0:
                    alone = late if t >= retires else early
                    both = (1 - q[y, t]) * ((1 - q[x, t]) * both + q[x, t] * alone)
                    late = for_life[t] + (1 - q[w, t]) * late
                    early = groups.early[k, t] + (1 - q[w, t]) * early
                    left = widows[t, 0] * late + widows[t, 1] * early
                    total[t] += groups.reversion[b, g] * (alive[x, t] * alive[y, t] * both + left)
    return total


@compiled
def pooled(groups: Groups, couple: Ints, cohorts: int, couples: int) -> tuple[Floats, Floats]:
    """The values that hang on each cohort's survival, and on each couple's two kinds of widow."""
    years = groups.worth.shape[1]
    by_cohort, by_couple = np.zeros((cohorts, years)), np.zeros((couples, years, 2))
    for b in range(len(groups.amount)):
        for g in range(len(groups.own)):
            x, k, unpaid = groups.own[g], groups.schedule[b, g], groups.guaranteed[b, g]
            by_cohort[x, groups.retires[b, g]] += groups.amount[b, g] * unpaid
            for t in range(years):
                sure = min(groups.worth[k, t], unpaid)
                unpaid -= sure
                for_life = groups.worth[k, t] - sure
                by_cohort[x, t] += groups.amount[b, g] * for_life
                if couple[g] >= 0:
                    by_couple[couple[g], t, 0] += groups.reversion[b, g] * for_life
                    by_couple[couple[g], t, 1] += groups.reversion[b, g] * groups.early[k, t]
    return by_cohort, by_couple
