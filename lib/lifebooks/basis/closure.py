"""Carrying on a published table that stops while people are still alive."""

from dataclasses import replace

import numpy as np

from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.mortality.closure import close
from lifebooks.mortality.poisson import to_central_rate

LAST_AGE = 120
_NEARLY_CERTAIN = 1 - 1e-12


def stopping_age(table: LifeTable) -> int:
    """The first age that nobody survives in any year. Some tables are padded with ones."""
    certain = (table.q.reshape(len(table.q), -1) == 1).all(axis=1)
    return table.first_age + int(certain.argmax())


def carried_on(table: LifeTable, rule: str) -> LifeTable:
    """The table's own rates, then those of a rule of `mortality.closure` up to `LAST_AGE`.

    A last rate of 1 only marks the end, so the rule replaces it. The rule `none` changes nothing.
    """
    stop = stopping_age(table)
    if rule == "none" or stop >= LAST_AGE:
        return table
    own = table.q[: stop - table.first_age]
    if stop == table.last_age and (table.last_q < 1).all():
        own = np.concatenate([own, table.last_q[None]])
    if not len(own):
        raise InputError(f"Parameter table_closure: {table.source} has no rate to carry on from.")
    rates = to_central_rate(np.minimum(own, _NEARLY_CERTAIN))
    q = close(rates, table.first_age, LAST_AGE, rule)
    q[: len(own)] = own  # the rule would also smooth the given rates from age 90
    ongoing = table.ongoing
    if ongoing is not None:
        ongoing = ongoing[np.minimum(np.arange(len(q)), len(own) - 1)]
    return replace(table, q=q, ongoing=ongoing)
