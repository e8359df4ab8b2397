"""One table by age on a sheet, and how far down it runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lifebooks.core import Bools, Ints
from lifebooks.inputs.cells import ERRORS
from lifebooks.inputs.formats.grid import Sheet, letter
from lifebooks.inputs.layouts.headings import Headings, Meaning, offset_in

A_YEAR = r"(1[6-9]|2[0-4])\d\d\+?"
_A_VALUE = r"[-+−(]?\s*[\d.,' ]*\d[\d.,]*([eE][-+]?\d+)?\s*[%)]?"


@dataclass(frozen=True)
class Panel:
    """One table's `values`, in some `rows`, beside the `keys` that run down it.

    If a key runs `across` it, the value columns have its `marks`.
    """

    headings: Headings
    header: range
    keys: dict[str, int]
    values: tuple[int, ...]
    meaning: Meaning
    across: str | None = None
    marks: tuple[int, ...] = ()
    rows: Ints = field(default_factory=lambda: np.arange(0))

    @property
    def label(self) -> str:
        return self.headings.label(self.values[0])

    @property
    def nearest_label(self) -> str:
        return self.headings.nearest(self.values[0])

    @property
    def offset(self) -> int:
        """What to add to the ages beside it."""
        ahead = max(map(offset_in, self.headings.own(self.values[0])), default=0)
        if self.across or not ahead:
            return 0
        return ahead - offset_in(self.headings.nearest(self.keys["age"]))

    @property
    def name(self) -> str:
        over = self.headings.over(self.values[0])
        shared = over[1:] if self.across else over
        return ", ".join(reversed([*shared, *self.headings.titles[:1]]))[-90:] or "no heading"

    @property
    def where(self) -> str:
        letters = "-".join(dict.fromkeys(map(letter, (self.values[0], self.values[-1]))))
        return f"{letters}{self.rows[0] + 1}"


def rows_from(
    sheet: Sheet, start: int, has_key: Bools, panels: Sequence[Panel]
) -> tuple[Ints, int]:
    """The data, and the row that ends it: one with neither a key nor a value, and no repeat."""
    is_data = has_key.copy()
    for place in {place for panel in panels for place in panel.values[:3]}:
        cells = sheet.columns[place]
        is_data |= (cells.match(_A_VALUE) & ~cells.match(A_YEAR)) | cells.among(ERRORS)
    breaks = sheet.filled & ~is_data
    if breaks[start:].any():
        for row in panels[0].header:
            breaks &= ~sheet.copies_of(row)
    stop = start + int(np.r_[breaks[start:], True].argmax())
    return start + np.flatnonzero(is_data[start:stop]), stop
