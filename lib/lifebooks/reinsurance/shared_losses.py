"""Losses with several claimants, whose recoveries depend on who has died, and when.

At each time a claimant is in one of several states: alive on one course of the claim, or dead
after some number of payments. The loss's states are all their combinations. Where those are too
many, neighbouring years of death are pooled at their mean total. The living are never pooled, so
the expected payments stay exact and only their split between layers is approximate.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce

import numpy as np

from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer

STATES = 1_500  # enough for any two claimants to be exact
MAX_STATES = 20_000


def shared_flows(
    name: str,
    owner: Ints,
    chance: Floats,
    paying: Floats,
    totals: Floats,
    layers: Sequence[Layer],
) -> Iterator[Floats]:
    """Each layer's expected recoveries by year on one loss, those on its lump sums aside.

    The arrays have a row for each course of each claim. `totals` stacks the running totals, paid
    and deflated.
    """
    members = [owner == each for each in np.unique(owner)]
    courses = tuple(int(member.sum()) for member in members)
    if _count(courses, 1) > MAX_STATES:
        raise InputError(
            f"The loss {name} has {len(members)} claimants, too many to follow together. The "
            "limit is 14, or 7 if all have variation orders."
        )
    pools = _pools(courses, paying.shape[1])
    states = [_states(chance[m], paying[m], totals[:, m], pools) for m in members]
    chosen = _combinations(courses, tuple(len(weight) for weight, _ in states))
    weight = math.prod(each[rows] for (each, _), rows in zip(states, chosen, strict=True))
    joint = reduce(
        np.add, (each[:, :, rows] for (_, each), rows in zip(states, chosen, strict=True))
    )
    for before, after in recovered(joint[0], joint[1], layers):
        yield np.einsum("ij,ij->j", after - before, weight)


def _count(courses: Sequence[int], pools: int) -> int:
    """How many states have someone alive, if each course has `pools` states of death."""
    return math.prod(courses) * ((pools + 1) ** len(courses) - pools ** len(courses))


def _pools(courses: Sequence[int], years: int) -> int:
    return next((pools for pools in range(years, 1, -1) if _count(courses, pools) <= STATES), 1)


def _states(chance: Floats, paying: Floats, totals: Floats, pools: int) -> tuple[Floats, Floats]:
    """One claimant's states, the living first: the chance of each by time, and its totals.

    The totals' axes are paid or deflated, before or after that time's payment, state, and time.
    """
    years = paying.shape[1]
    lifetime = min(int(np.count_nonzero(paying[0])) + 1, years)
    pool = np.minimum(np.arange(years), lifetime - 1) * min(pools, lifetime) // lifetime
    stopping = -np.diff(paying, prepend=1.0) * chance[:, None]
    pooled = stopping[:, None] * (pool == np.arange(pool[-1] + 1)[:, None])
    dead = pooled.cumsum(axis=-1).reshape(-1, years)
    left = (pooled * totals[:, :, None, :-1]).cumsum(axis=-1).reshape(2, -1, years)
    left /= np.maximum(dead, 1e-300)
    ends = [np.concatenate([each, left], axis=1) for each in (totals[..., :-1], totals[..., 1:])]
    return np.concatenate([paying * chance[:, None], dead]), np.stack(ends, axis=1)


@lru_cache(maxsize=256)
def _combinations(living: tuple[int, ...], sizes: tuple[int, ...]) -> Ints:
    """Each claimant's state, in every combination that has someone left to pay."""
    every = np.indices(sizes).reshape(len(sizes), -1)
    return every[:, (every < np.array(living)[:, None]).any(axis=0)]
