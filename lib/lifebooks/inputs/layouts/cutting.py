"""The cells of a table by age as one block, with a row for each value."""

import re
from dataclasses import replace

import numpy as np

from lifebooks.core import Ints
from lifebooks.errors import InputError
from lifebooks.inputs.block import Block, note_columns
from lifebooks.inputs.columns import own_names
from lifebooks.inputs.formats.grid import Cells, Sheet, letter
from lifebooks.inputs.layouts import rows as body
from lifebooks.inputs.layouts.choosing import Table
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.layouts.totals import TOTAL
from lifebooks.inputs.meanings.ages import LIKE_AN_AGE
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import says, split_unit


def cut_table(sheet: Sheet, table: Table, quantity: str) -> Block:
    """A row for each value, with the keys that it has."""
    blocks = [_cut_panel(sheet, panel, quantity) for panel in table]
    first = table[0]
    rows = np.concatenate([block.rows for block in blocks])
    labels = [first.headings.label(place) for place in range(len(sheet.columns))]
    taken = {place for panel in table for place in (*panel.keys.values(), *panel.values)}
    positions = {**first.keys, quantity: first.values[0]}
    others = note_columns(sheet, labels, positions, first.rows, taken)
    if first.across:
        span = f"{letter(first.values[0])}-{letter(first.values[-1])}"
        sheet.reading.columns[quantity] = f"{span}, one for each {first.across}"
    left = sheet.filled.copy()
    for panel in table:
        left[panel.rows] = left[panel.header] = False
    body.note_left_out(sheet, np.flatnonzero(left), "as notes, headers or other tables")
    cells = {
        name: Cells.joined([block.cells[name] for block in blocks]) for name in blocks[0].cells
    }
    return replace(blocks[0], cells=cells, rows=rows, others=others)


def _cut_panel(sheet: Sheet, panel: Panel, quantity: str) -> Block:
    labels = [panel.headings.label(place) for place in range(len(sheet.columns))]
    places = [*panel.keys.values(), *panel.values]
    body.check_widths(sheet, _filled(sheet, panel.header), panel.rows, places)
    rows, _ = body.kept_rows(sheet, labels, panel.keys, panel.rows)
    down = sheet.columns[panel.keys.get("age", panel.keys.get("year", 0))].take(rows)
    is_total = down.match(TOTAL)
    body.note_left_out(sheet, rows[is_total], "as totals")
    has_any = down.filled | np.any([sheet.columns[at].take(rows).filled for at in panel.values], 0)
    rows = rows[has_any & ~is_total]
    if not len(rows):
        raise InputError(f"{sheet.place} has a header but no data.")
    if "age" in panel.keys:
        _require_ages(sheet, panel, rows)
    count = len(panel.values)
    cells = {
        key: Cells.joined([sheet.columns[at].take(rows)] * count) for key, at in panel.keys.items()
    }
    cells[quantity] = Cells.joined([sheet.columns[at].take(rows) for at in panel.values])
    if panel.across:
        if len(set(panel.marks)) < count:
            raise InputError(
                f"{sheet.place}: a {panel.across} heads more than one column. For one table, "
                f"{add(f'columns={quantity}:@{letter(panel.values[0])}-@LETTER')}."
            )
        cells[panel.across] = Cells.joined([Cells.of([mark] * len(rows)) for mark in panel.marks])
    headers = dict.fromkeys(cells, "") | {quantity: _unit_label(panel)}
    return Block(sheet, headers, cells, np.tile(rows + 1, count))


def _filled(sheet: Sheet, rows: range) -> range:
    """Up to the last row that holds anything."""
    held = [row for row in rows if sheet.filled[row]]
    return range(held[0], held[-1] + 1) if held else range(0)


def _unit_label(panel: Panel) -> str:
    """The nearest heading that gives the values a unit."""
    over = panel.headings.over(panel.values[0])
    own = panel.headings.own(panel.values[0])
    for label in over if panel.across or panel.meaning.own_sex else own:
        tight = label.replace(",", "").replace(" ", "")
        if tight.startswith("1000") and not label.isdecimal():
            return "(per 100000)" if tight.startswith("100000") else "‰"
        if split_unit(label)[1] != 1 and not re.search(r"\d\s*%", label):
            return label
    return "factor" if says(panel.label, "factors?") else ""


def _require_ages(sheet: Sheet, panel: Panel, rows: Ints) -> None:
    ages = sheet.columns[panel.keys["age"]].take(rows)
    is_age = ages.match(LIKE_AN_AGE)
    end = len(rows) - int(is_age[::-1].argmax())
    if is_age.any() and end < len(rows):
        raise InputError(
            f"{sheet.place}, row {rows[end] + 1}, column age: '{ages[end]}' is not an age. If the "
            f"table ends above it, {add(f'rows={rows[0] + 1}-{rows[end - 1] + 1}')}."
        )
    is_bare = not panel.headings.own(panel.keys["age"]) and "age" not in own_names(sheet.source)
    if is_bare and not panel.across and ages[0] in ("0", "1"):
        place = letter(panel.keys["age"])
        sheet.reading.warn(
            f"{sheet.place}: column {place} has no heading, and was taken as the age. If it is, "
            f"and not a count of the rows, {add(f'columns=age:@{place}')}."
        )
