"""Rows that only add up the others. The word alone is not enough: a life could carry it."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifebooks.core import Bools, Ints
from lifebooks.errors import InputError, in_runs
from lifebooks.inputs.cells import Numbers
from lifebooks.inputs.columns import TEXTS, Column
from lifebooks.inputs.formats.grid import DIGITS, Cells, Sheet, pointer
from lifebooks.inputs.meanings.options import add

_WORD = "(grand |sub-? ?)?(totals?|totaal|totale|sum|soma|summe|gesamt|insgesamt|zwischensumme)"
TOTAL = rf"{_WORD}\b.*|.*\s{_WORD}|all|all (ages|years|products|lives|members)|tous"


def total_rows(
    sheet: Sheet,
    rows: Ints,
    used: Mapping[int, Column],
    others: Mapping[int, str],
) -> Bools:
    """`used` has our columns by place, and `others` the labels of those that could mark a total."""
    cells = {place: sheet.columns[place].take(rows) for place in (*used, *others)}
    amounts = [cells[place] for place, column in used.items() if column.holds == "amount"]
    lacking = np.zeros(len(rows), dtype=bool)
    is_total = lacking.copy()
    for place, column in used.items():
        if column.required and not column.gaps:
            lacking |= ~cells[place].filled
        if column.holds not in TEXTS and column.holds != "amount":
            is_total |= _labelled(cells[place])
    for place in (place for place in cells if lacking.any() and _is_free_text(used.get(place))):
        is_total[lacking] |= cells[place].take(np.flatnonzero(lacking)).match(TOTAL)
    has_ids = any(column.holds == "id" for column in used.values())
    for place, label in others.items() if amounts and not has_ids else ():
        is_total |= _subtotals(sheet, rows, cells[place], pointer(label, place), amounts, is_total)
    last = sheet.row(rows[-1])
    is_suspect = not last[min(used)] or Cells.of_text(last).match(TOTAL).any()
    if is_suspect and (~is_total).sum() > 2 and not is_total[-1]:
        numeric = [cells[at] for at, c in used.items() if c.holds not in TEXTS and last[at]]
        is_last = np.arange(len(rows)) == len(rows) - 1
        is_total[-1] = _adds_up(numeric, is_last, ~is_total & ~is_last, once=True)
    return is_total


def _is_free_text(column: Column | None) -> bool:
    return column is None or (column.holds in TEXTS and "total" not in (column.choices or ()))


def _labelled(cells: Cells) -> Bools:
    if cells.has_only(DIGITS + b".,-%"):
        return np.zeros(len(cells), dtype=bool)
    words, codes = cells.distinct
    return Cells(words).match(TOTAL)[codes]


def _subtotals(
    sheet: Sheet, rows: Ints, cells: Cells, name: str, amounts: Sequence[Cells], known: Bools
) -> Bools:
    """Rows of the same age are added up, so a subtotal among them would count twice."""
    labelled, blank = _labelled(cells) & ~known, ~cells.filled & ~known
    for marked in (labelled, blank):
        if marked.any() and _adds_up(amounts, marked, ~known & ~marked):
            return marked
    if labelled.any() and (~known & ~labelled).any():
        word = cells[int(labelled.argmax())]
        raise InputError(
            f"{sheet.place}: row {in_runs(rows[labelled][:20] + 1)} says '{word}', but is not the "
            f"sum of the other rows. To read such rows alone, {add(f'keep={name}:{word}')}. To "
            f"read them beside the others, add #ignore={name}."
        )
    return np.zeros_like(known)


def _adds_up(columns: Sequence[Cells], totals: Bools, parts: Bools, once: bool = False) -> bool:
    """Whether in every column the totals sum to the parts, once for each level of subtotal."""

    def agrees(numbers: Numbers) -> bool:
        for values in (numbers.with_point, numbers.with_comma):
            whole, summed = np.nansum(values[totals]), np.nansum(values[parts])
            levels = 1 if once or not summed else max(round(whole / summed), 1)
            is_close = np.isclose(whole, levels * summed, rtol=1e-6 if once else 1e-3)
            if levels <= 3 and is_close and not np.isnan(values[totals]).all():
                return True
        return False

    return bool(columns and parts.any()) and all(agrees(Numbers.where_possible(c)) for c in columns)
