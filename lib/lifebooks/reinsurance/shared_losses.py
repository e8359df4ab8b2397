"""Losses with several claimants, whose recoveries depend on who has died, and when.

At each time a claimant is in one of several states: alive on one course of the claim, or dead
after some number of payments. Where their combinations are few they are all listed, which is
exact. Otherwise the claimants are convolved on a grid, whose error has a known bound.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce

import numpy as np

from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError
from lifebooks.reinsurance.convolution import Claimant, Grid
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer

STATES = 1_500  # enough for any two claimants to be listed
MAX_CLAIMANTS = 500


def shared_flows(
    name: str,
    owner: Ints,
    chance: Floats,
    paying: Floats,
    totals: Floats,
    layers: Sequence[Layer],
    start: int = 0,
) -> Iterator[Floats]:
    """Each layer's expected recoveries on one loss by year from `start`, lump sums aside.

    The arrays have a row for each course of each claim. `totals` stacks the running totals, paid
    and deflated.
    """
    claimants = _claimants(name, owner, chance, paying, totals)
    if _can_be_listed(claimants):
        return iter(_listed_flows(claimants, layers)[:, start:])
    if start > 0:
        return iter(np.diff(Grid(claimants).recovered(layers, start - 1)))
    lump_sums = np.sum([[each.paid[0, :1], each.deflated[0, :1]] for each in claimants], axis=0)
    on_lump_sums = np.array([*recovered(lump_sums[0], lump_sums[1], layers)])
    return iter(np.diff(Grid(claimants).recovered(layers), prepend=on_lump_sums))


def shared_errors(
    name: str, owner: Ints, chance: Floats, paying: Floats, totals: Floats, layers: Sequence[Layer]
) -> Floats:
    """By layer and year, a bound on the error in the running total of those flows."""
    claimants = _claimants(name, owner, chance, paying, totals)
    if _can_be_listed(claimants):
        return np.zeros((len(layers), paying.shape[1]))
    return Grid(claimants).errors(layers)


def _claimants(
    name: str, owner: Ints, chance: Floats, paying: Floats, totals: Floats
) -> list[Claimant]:
    members = np.unique(owner)
    if len(members) > MAX_CLAIMANTS:
        raise InputError(
            f"The loss {name} has {len(members):,} claimants, and the limit is {MAX_CLAIMANTS}. "
            "Give the same loss_id only to those hurt in one accident."
        )
    columns = (chance, paying * chance[:, None], *totals)
    return [Claimant(*(each[owner == member] for each in columns)) for member in members]


def _can_be_listed(claimants: Sequence[Claimant]) -> bool:
    count, years = len(claimants), claimants[0].paying.shape[1]
    with_someone_alive = (years + 1) ** count - years**count
    return math.prod(len(each.chance) for each in claimants) * with_someone_alive <= STATES


def _listed_flows(claimants: Sequence[Claimant], layers: Sequence[Layer]) -> Floats:
    states = [_states(each) for each in claimants]
    courses = tuple(len(each.chance) for each in claimants)
    chosen = _combinations(courses, tuple(len(weight) for weight, _ in states))
    weight = math.prod(each[rows] for (each, _), rows in zip(states, chosen, strict=True))
    joint = reduce(
        np.add, (each[:, :, rows] for (_, each), rows in zip(states, chosen, strict=True))
    )
    to_date = recovered(joint[0], joint[1], layers)
    return np.array([np.einsum("ij,ij->j", after - before, weight) for before, after in to_date])


def _states(claimant: Claimant) -> tuple[Floats, Floats]:
    """One claimant's states, the living first: the chance of each by time, and its totals.

    The totals' axes are paid or deflated, before or after that time's payment, state, and time.
    """
    years = claimant.paying.shape[1]
    received = np.arange(min(claimant.payments + 1, years))
    dead = claimant.stopping[:, received, None] * (received[:, None] <= np.arange(years))
    totals = np.stack([claimant.paid, claimant.deflated])
    left = np.repeat(totals[..., received].reshape(2, -1, 1), years, axis=-1)
    ends = [np.concatenate([each, left], axis=1) for each in (totals[..., :-1], totals[..., 1:])]
    return np.concatenate([claimant.paying, dead.reshape(-1, years)]), np.stack(ends, axis=1)


@lru_cache(maxsize=256)
def _combinations(living: tuple[int, ...], sizes: tuple[int, ...]) -> Ints:
    """Each claimant's state, in every combination that has someone left to pay."""
    every = np.indices(sizes).reshape(len(sizes), -1)
    return every[:, (every < np.array(living)[:, None]).any(axis=0)]
