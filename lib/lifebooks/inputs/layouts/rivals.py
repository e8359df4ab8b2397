"""Columns beside a life table that look like another, though their labels are not known."""

from collections.abc import Sequence

import numpy as np

from lifebooks.errors import listed
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import Numbers
from lifebooks.inputs.columns import ignored_places, own_names
from lifebooks.inputs.formats.grid import Cells, letter
from lifebooks.inputs.layouts.headings import is_select
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import says, sexes_in

_A_RATE = r"q|q[xy]\w*|mortality|rates?"
_NOT_A_RIVAL = r"se|sd|error|lower|upper|ci|variance|m|mx|central"


def warn_of_other_tables(block: Block, panels: Sequence[Panel], quantity: str) -> None:
    """Nobody was asked to choose between `qx` and, say, `qx loaded`."""
    sheet = block.sheet
    is_pointed_at = {"qx", "lx", "mx"} & own_names(sheet.source).keys()
    if quantity != "qx" or is_pointed_at or "part" in sheet.source.options:
        return
    known = {place for panel in panels if not panel.meaning.vague for place in panel.values}
    labels = [block.others.get(place, "") for place in range(len(sheet.columns))]
    known |= ignored_places(labels, sheet.source)
    rivals = {
        place: label
        for place, label in block.others.items()
        if place not in known
        and (says(label, _A_RATE) or sexes_in(label))
        and not says(label, _NOT_A_RIVAL)
        and not is_select(label)
        and _rises_like_mortality(sheet.columns[place].take(np.unique(block.rows - 1)))
    }
    if rivals:
        advice = add("ignore=" + ",".join(f"@{letter(place)}" for place in rivals))
        sheet.reading.warn(
            f"{sheet.place}: the column {listed(map(repr, rivals.values()))} looks like another "
            f"table, and was not used. Choose it with #columns=qx:@{letter(min(rivals))}, or to "
            f"leave it out, {advice}."
        )


def _rises_like_mortality(cells: Cells) -> bool:
    numbers = Numbers.where_possible(cells)
    values = np.fmin(numbers.with_point, numbers.with_comma)[numbers.filled]
    return len(values) > 1 and 0 <= values[0] < values[-1] <= 1
