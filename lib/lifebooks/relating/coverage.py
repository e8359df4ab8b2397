"""Making a table reach every age at which a portfolio has lives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.basis.closure import LAST_AGE
from lifebooks.core import LifeTable
from lifebooks.errors import InputError

JOINING_AGES = 5
SLIGHT_SHARE = 0.001


@dataclass(frozen=True, eq=False)
class Covered:
    """`younger` and `older` say what was done at each end of the table, if anything was."""

    table: LifeTable
    younger: str = ""
    older: str = ""
    older_share: float = 0.0


def covering(table: LifeTable, exposure: pd.Series, shapes: Sequence[LifeTable]) -> Covered:
    """The table on every age that has exposure.

    Below its first age it follows the first of the `shapes` that reaches far enough, scaled to
    meet it in each year. Above its last age death is certain within the year, as it is there.
    """
    youngest, oldest = int(exposure.index.min()), int(exposure.index.max())
    younger = older = ""
    if youngest < table.first_age:
        share = exposure[exposure.index < table.first_age].sum() / exposure.sum()
        cause = (
            f"The table {table.source} starts at age {table.first_age}, and {_percent(share)} of "
            f"the exposure is younger, from age {youngest}."
        )
        reaching = [
            each for each in shapes if each.first_age <= youngest < table.first_age < each.last_age
        ]
        if not reaching:
            raise InputError(f"{cause} Give a table that has those ages, or remove those rows.")
        younger = (
            f"{cause} There it follows {reaching[0].source}, scaled to meet it over its first "
            f"{JOINING_AGES} ages. Give a table that has those ages."
        )
        table = _extended_down(table, youngest, reaching[0])
    older_share = exposure[exposure.index > table.last_age].sum() / exposure.sum()
    if oldest > table.last_age:
        older = (
            f"The table {table.source} stops at age {table.last_age}, and {_percent(older_share)} "
            "of the exposure is older. Those lives are taken to die within the year."
        )
        if table.last_age < LAST_AGE:
            older += " Set table_closure to carry the table on."
        ones = np.ones((oldest - table.last_age, *table.q.shape[1:]))
        table = replace(table, q=np.concatenate([table.q, ones]))
    return Covered(table, younger, older, older_share)


def _extended_down(table: LifeTable, youngest: int, shape: LifeTable) -> LifeTable:
    joining = table.ages[table.ages < min(table.last_age, shape.last_age)][:JOINING_AGES]
    scale = table.q[: len(joining)].sum(axis=0) / shape.at(joining).sum()
    below = np.multiply.outer(shape.at(np.arange(youngest, table.first_age)), scale)
    q = np.concatenate([np.minimum(below, 1), table.q[:-1], table.last_q[None]])
    return replace(table, q=q, first_age=youngest)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= SLIGHT_SHARE else "under 0.1%"
