"""Every table by age on a sheet: side by side, one under another, or with years across."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import HEADER_WITHIN, Sheet
from lifebooks.inputs.layouts.headings import Headings, Meaning
from lifebooks.inputs.layouts.legend import Legend
from lifebooks.inputs.layouts.panel import A_YEAR, Panel, rows_from
from lifebooks.inputs.meanings.ages import LIKE_AN_AGE
from lifebooks.inputs.meanings.options import chosen_rows

_MOST_HEADINGS = 30  # rows


def find_panels(sheet: Sheet, keys: Sequence[Column], quantities: Sequence[Column]) -> list[Panel]:
    """`keys` are the age, and then the optional columns that may run down beside it."""
    legend = Legend(sheet, keys, quantities)
    panels = _with_ages_down(sheet, legend) or _with_ages_across(sheet, legend)
    chosen = chosen_rows(sheet.source, sheet.height)
    if chosen is not None:
        panels = [replace(panel, rows=panel.rows[chosen[panel.rows]]) for panel in panels]
    return [panel for panel in panels if len(panel.rows)]


def _with_ages_down(sheet: Sheet, legend: Legend) -> list[Panel]:
    tried = set()
    for start in _possible_starts(sheet, legend):
        if start not in tried and (panels := list(_stacked(sheet, legend, *start))):
            return panels
        tried.add(start)
    return []


def _possible_starts(sheet: Sheet, legend: Legend) -> Iterator[tuple[int, int]]:
    """An age column and its first age: under its label, or else in a column that has none."""
    chosen = chosen_rows(sheet.source, sheet.height)
    first = 0 if chosen is None else int(chosen.argmax())
    near_the_chosen = range(max(first - _MOST_HEADINGS, HEADER_WITHIN), first)
    is_lettered = legend.own.get("age", "").startswith("@")
    for row in (*range(min(HEADER_WITHIN, sheet.height)), *near_the_chosen):
        for place in legend.age_places(sheet.row(row)):
            ages = np.flatnonzero(sheet.columns[place].match(LIKE_AN_AGE))
            below = ages[ages >= row] if is_lettered else ages[ages > row]
            if len(below):
                yield place, int(below[0])
    if "age" not in legend.own:
        for place, cells in enumerate(sheet.columns[:3]):
            start = int(cells.match(LIKE_AN_AGE).argmax())
            if 0 < start < HEADER_WITHIN:
                yield place, start


def _stacked(sheet: Sheet, legend: Legend, place: int, start: int) -> Iterator[Panel]:
    """The tables that start on one row, and then those under them."""
    top = max(start - _MOST_HEADINGS, 0)
    is_age = sheet.columns[place].match(LIKE_AN_AGE)
    panels: list[Panel] = []
    while True:
        leftmost = next(i for i, cell in enumerate(sheet.row(start)) if cell)
        headings = Headings.of(sheet.between(top, start), leftmost, sheet.delimiter == " ")
        found = legend.panels(headings, range(top, start), place)
        if not found and panels:  # a new title alone, over the same columns
            headings = Headings(panels[0].headings.rows, headings.everything)
            found = legend.panels(headings, range(top, start), place)
        if not (panels := found):
            return
        rows, top = rows_from(sheet, start, is_age, panels)
        yield from (replace(panel, rows=rows) for panel in panels)
        if not is_age[top:].any():
            return
        start = top + int(is_age[top:].argmax())


def _with_ages_across(sheet: Sheet, legend: Legend) -> list[Panel]:
    """A row for each year, as the US Social Security Administration prints its rates."""
    for row, cells in enumerate(sheet.head[:_MOST_HEADINGS]):
        places = [place for place, cell in enumerate(cells) if re.fullmatch(r"\d{1,3}\+?", cell)]
        ages = tuple(int(cells[place].rstrip("+")) for place in places)
        if len(ages) < 3 or places[0] == 0 or (np.diff(ages) != 1).any():
            continue
        headings = Headings.of(sheet.head[: row + 1], 0, sheet.delimiter == " ")
        keys = {"year": places[0] - 1} | legend.other_keys(headings, set())
        is_year = sheet.columns[keys["year"]].match(A_YEAR)
        if is_year[row + 1 :].any():
            unnamed = Meaning(None, None, False, None)
            panel = Panel(headings, range(row + 1), keys, tuple(places), unnamed, "age", ages)
            start = row + 1 + int(is_year[row + 1 :].argmax())
            return [replace(panel, rows=rows_from(sheet, start, is_year, [panel])[0])]
    return []
