"""Records that cannot be true."""

import numpy as np

from lifebooks.core import Bools
from lifebooks.records.spells import OPEN, Spells, ages_on

OLDEST_AGE = 120
REPEAT = "it repeats an earlier row"


def repeats(spells: Spells) -> Bools:
    """Every copy of a row but the first."""
    found = np.zeros(len(spells), dtype=bool)
    rows = np.flatnonzero(np.bincount(spells.life)[spells.life] > 1)
    names = ("life", "born", "entry", "exit", "died", "amount")
    columns = {f"spell {name}": getattr(spells, name)[rows] for name in names}
    found[rows] = spells.classes.iloc[rows].assign(**columns).duplicated().to_numpy()
    return found


def impossible(spells: Spells, last_day: int, today: int) -> dict[str, Bools]:
    """The spells that have each fault. Those still open are taken to last until `last_day`."""
    seen_until = np.where(spells.exit == OPEN, last_day, np.minimum(spells.exit, today))
    backwards = spells.exit < spells.entry
    return {
        "the death is before the entry": backwards & spells.died,
        "the exit is before the entry": backwards & ~spells.died,
        "the entry is before the birth": spells.entry < spells.born,
        "the death is in the future": spells.died & (spells.exit > today),
        f"the life would be over {OLDEST_AGE}": ages_on(spells.born, seen_until) > OLDEST_AGE,
        **_between_spells(spells),
    }


def _between_spells(spells: Spells) -> dict[str, Bools]:
    order = spells.in_order()
    same_life = np.diff(spells.life[order]) == 0
    one, other = order[:-1][same_life], order[1:][same_life]
    sex = spells.classes["sex"].cat.codes.to_numpy()
    pairs = {
        "the id's spells differ in sex or date of birth": (
            (spells.born[one] != spells.born[other]) | (sex[one] != sex[other])
        ),
        "the id's spells overlap": spells.entry[other] < spells.exit[one],
        "the id has a spell after its death": (
            spells.died[one] & (spells.entry[other] >= spells.exit[one])
        ),
    }
    rows = np.arange(len(spells))
    return {cause: np.isin(rows, np.r_[one[at], other[at]]) for cause, at in pairs.items()}
