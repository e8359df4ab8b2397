"""A portfolio of beneficiaries, and how each type's pension changes with age."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lifebooks.core import Bools, Floats, Ints
from lifebooks.core.arrays import rows_of
from lifebooks.core.shown import Shown

TYPES = ("victim", "spouse", "parent", "orphan")
STEPPED_TYPES = ("spouse", "parent")
STEP_AGE = 65
STEP = 4 / 3
ORPHAN_END_AGE = 25


@dataclass(frozen=True, eq=False)
class Pensioners(Shown):
    """One entry a life. Amounts are today's, for a year. `disability` is NaN where unknown."""

    id: NDArray[np.object_]
    type: NDArray[np.str_]
    sex: NDArray[np.str_]
    age: Ints
    annual_pension: Floats
    disability: Floats
    assistance_mean: Floats
    assistance_sd: Floats
    expense_mean: Floats
    expense_sd: Floats

    def __len__(self) -> int:
        return len(self.age)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({field.name: getattr(self, field.name) for field in fields(self)})

    def where(self, keep: Bools) -> "Pensioners":
        return rows_of(self, keep)

    def id_order(self) -> Ints:
        """The rows by id, with 9 before 10. Draws made in this order ignore the file's."""
        ids = self.id.astype(str)
        return np.lexsort((ids, np.char.str_len(ids)))

    def in_id_order(self) -> "Pensioners":
        return rows_of(self, self.id_order())


def pension_level(beneficiary: ArrayLike, age: ArrayLike, years_on: ArrayLike) -> Floats:
    """A survivor's pension some years on, for each 1 of today's. Past 65 the step is in it."""
    today = np.asarray(age)
    then = today + np.asarray(years_on)
    stepped = np.isin(beneficiary, STEPPED_TYPES) & (today < STEP_AGE) & (then >= STEP_AGE)
    ended = (np.asarray(beneficiary) == "orphan") & (then >= ORPHAN_END_AGE)
    return np.select([stepped, ended], [STEP, 0.0], 1.0)
