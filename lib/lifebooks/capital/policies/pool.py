"""A portfolio pooled by cohort and by couple, so that a scenario's expected value comes quickly."""

from typing import NamedTuple

import numpy as np

from lifebooks.capital.policies.classes import classes
from lifebooks.capital.policies.sums import Groups, pooled
from lifebooks.core import Floats, Ints

MOST_EXACT = 4_000  # cohorts and couples
MODEL_POINTS = 2_000


class Pool(NamedTuple):
    cohorts: Ints  # the portfolio's cohort for each row of the next
    by_cohort: Floats
    couples: Ints  # rows of the annuitant's, spouse's and widow's cohort, and the time of retiring
    by_couple: Floats


def size(groups: Groups) -> int:
    return int(np.count_nonzero(np.bincount(groups.own)) + len(_couples(groups)[1]))


def model_points(groups: Groups, values: Floats) -> Groups:
    """Groups picked at even steps of their `values`, each standing for the value of its step."""
    step = values.sum() / MODEL_POINTS
    picked = np.searchsorted(values.cumsum(), (np.arange(MODEL_POINTS) + 0.5) * step)
    rows, times = np.unique(picked, return_counts=True)
    *by_group, worth, early = groups
    few = Groups._make(
        [*(np.ascontiguousarray(each[..., rows]) for each in by_group), worth, early]
    )
    weight = times * step / values[rows]
    return few._replace(amount=few.amount * weight, reversion=few.reversion * weight)


def pool_of(groups: Groups) -> Pool:
    couple, example = _couples(groups)
    lives = np.column_stack([groups.own, groups.spouse, groups.widowed])[example]
    cohorts = np.union1d(groups.own, lives)
    renumbered = groups._replace(own=np.searchsorted(cohorts, groups.own))
    by_cohort, by_couple = pooled(renumbered, couple, len(cohorts), len(example))
    couples = np.column_stack([np.searchsorted(cohorts, lives), groups.retires[0, example]])
    return Pool(cohorts, by_cohort, couples, by_couple)


def _couples(groups: Groups) -> tuple[Ints, Ints]:
    """Each group's couple or else -1, and a group of each couple."""
    couple, wed = np.full(len(groups.own), -1), np.flatnonzero(groups.spouse >= 0)
    if not len(wed):
        return couple, wed
    couple[wed], example = classes(groups.own[wed], groups.spouse[wed], groups.retires[0, wed])
    return couple, wed[example]
