"""What a pension of 1 pays at each yearly date, for each set of terms in a portfolio.

Instalments are shared between the two dates around them, so that a value needs survival only at
whole times. A retirement between two dates is shared between them in the same way.
"""

from dataclasses import dataclass

import numpy as np

from lifebooks.capital.annuitants import ALWAYS, Annuitants
from lifebooks.capital.policies.rules import Rules
from lifebooks.core import Curve, Floats, Ints, survival_from


@dataclass(frozen=True, eq=False)
class Schedules:
    """Today's values, by schedule. The last row is that of an expense of 1.

    `worth` is by time, for a life that is then entitled. `early` is the same for the spouse of a
    member who died before retiring. `certain` is by the number of years guaranteed.
    """

    worth: Floats
    early: Floats
    certain: Floats

    @classmethod
    def of(
        cls, terms: Annuitants, rules: Rules, curve: Curve, years: int, longest: int
    ) -> "Schedules":
        """`terms` has one annuity for each schedule, and `longest` is the longest guarantee."""
        times, rows = np.arange(years), np.arange(len(terms))[:, None]
        start, part = np.divmod(terms.wait[:, None], 12)
        part = part / 12
        rises = np.broadcast_to(terms.escalation[:, None], (len(terms), years))
        if terms.indexed.any():
            indexed = rules.indexed_rises(terms.floor, terms.cap, years)
            rises = np.where(terms.indexed[:, None] > 0, indexed, rises)
        waiting = np.where(terms.indexed[:, None] == ALWAYS, rises, terms.revaluation[:, None])
        level, revalued = _compounded(rises), _compounded(waiting)
        first = revalued[rows, start] * (1 + waiting[rows, start]) ** part
        opening, closing = _instalments(terms.per_year, rules, curve, years)

        def by_time(amounts: Floats) -> Floats:
            return amounts * opening + np.pad((amounts * closing)[:, :-1], ((0, 0), (1, 0)))

        worth, before = np.zeros((2, len(terms), years))
        certain = np.zeros((len(terms), longest + 1))
        for delay, share in ((0, 1 - part), (1, part)):
            is_paid = times >= start + delay
            amounts = share * is_paid * first * np.roll(level, delay, axis=1) / level[rows, start]
            worth += by_time(amounts)
            before += by_time(share * ~is_paid * revalued)
            sure = np.pad((amounts * (opening + closing)).cumsum(axis=1), ((0, 0), (1, 0)))
            certain += sure[rows, np.minimum(start + delay + np.arange(longest + 1), years)]
        early = {"from_retirement": worth, "at_once": worth + before, "none": 0 * worth}
        expense = _compounded(rules.forward_inflation(years)[None]) * curve.discount(times)
        return cls(
            np.vstack([worth, expense]),
            np.vstack([early[rules.death_in_deferment], expense]),
            np.pad(certain, ((0, 1), (0, 0))),
        )


def _compounded(rises: Floats) -> Floats:
    return survival_from(-rises[:, :-1])


def _instalments(per_year: Ints, rules: Rules, curve: Curve, years: int) -> tuple[Floats, Floats]:
    """The values of a year's instalments that hang on survival to its start, and to its end."""
    counts, index = np.unique(per_year, return_inverse=True)
    times, opening, closing = np.arange(years)[:, None], [], []
    for count in counts:
        late = np.arange(count) / count
        is_linear = rules.convention == "woolhouse"
        first, last = (times, times + 1) if is_linear else (times + late, times + late)
        opening.append(((1 - late) * curve.discount(first)).mean(axis=1))
        closing.append((late * curve.discount(last)).mean(axis=1))
    return np.array(opening)[index], np.array(closing)[index]
