"""Finding the table on a sheet: its header, and the rows under it that are data."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import zip_longest
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lifebooks.core import Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.cells import CellError, Numbers
from lifebooks.inputs.columns import Column, fold, match_header, own_names, split_unit
from lifebooks.inputs.sheets import HEADER_WITHIN, Sheet

Found = TypeVar("Found")

_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totaal|totale|sum|soma|summe|gesamt)\b\D*", re.I)
_FOOTNOTE = re.compile(r"[#*].*|(source|notes?)\b.*|(.*\s){2}.*", re.I)


@dataclass(frozen=True)
class Block:
    """The cells of each column that was found, with its header, and the rows they came from."""

    sheet: Sheet
    headers: dict[str, Any]
    cells: dict[str, NDArray[np.object_]]
    rows: Ints


def on_one_sheet(
    sheets: Iterable[Sheet], find: Callable[[Sheet], Found | None], wanted: Sequence[Column]
) -> Found:
    """What `find` finds, if it does so on exactly one sheet."""
    every = list(sheets)
    hits = [(sheet, found) for sheet in every if (found := find(sheet)) is not None]
    if not hits:
        raise _no_header(every, wanted)
    sheet, found = hits[0]
    if len(hits) > 1:
        raise InputError(
            f"{sheet.source.name} has such a table on several sheets "
            f"({listed(sheet.name for sheet, _ in hits)}). Name one: add #sheet={sheet.name}."
        )
    return found


def birth_column(age: Column) -> Column:
    """The date of birth that may stand in for an age: `spouse_birth_date` for `spouse_age`."""
    whose = age.name.removesuffix("age")
    spellings = (f"{whose}dob", f"{whose}date of birth")
    return Column(f"{whose}birth_date", "text", required=False, synonyms=spellings)


def _match(row: Sequence[Any], columns: Sequence[Column], sheet: Sheet) -> dict[str, list[int]]:
    births = {column.name: birth_column(column) for column in columns if column.holds == "age"}
    found = match_header(row, [*columns, *births.values()], sheet.source)
    for age, birth in births.items():
        places = found.pop(birth.name, None)
        if places and age not in found:
            found[age] = places
    return found


def find_header(sheet: Sheet, columns: Sequence[Column]) -> int | None:
    """The first row that names every required column."""
    required = {column.name for column in columns if column.required}
    for index, row in enumerate(sheet.rows[:HEADER_WITHIN]):
        named = any(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in row)
        if named and required <= _match(row, columns, sheet).keys():
            return index
    return None


def _no_header(sheets: Sequence[Sheet], columns: Sequence[Column]) -> InputError:
    rows = [(sheet, i, row) for sheet in sheets for i, row in enumerate(sheet.rows[:HEADER_WITHIN])]
    if not rows:
        return InputError(f"{sheets[0].source.name} is empty.")
    sheet, index, row = max(rows, key=lambda each: len(_match(each[2], columns, each[0])))
    found = _match(row, columns, sheet)
    missing = [column.name for column in columns if column.required and column.name not in found]
    return InputError(
        f"{sheet.place}: there is no column {' or '.join(repr(name) for name in missing)}. "
        f"Row {index + 1} has: {listed(str(cell)[:30] for cell in row if str(cell).strip())}. "
        f"To use a name of your own, add #columns={missing[0]}:NAME to the file's name."
    )


def cut_block(sheet: Sheet, header_row: int, columns: Sequence[Column]) -> Block:
    """The named columns under a header."""
    header = sheet.rows[header_row]
    found = _match(header, columns, sheet)
    for name, places in found.items():
        if len(places) > 1:
            raise InputError(
                f"{sheet.place}, row {header_row + 1}: more than one column could be {name} "
                f"({listed(header[i] for i in places)}). Rename one, or add #columns={name}:NAME."
            )
    for ours, theirs in own_names(sheet.source).items():
        if ours not in found and not ours.endswith("birth_date"):
            raise InputError(f"{sheet.place}: there is no column '{theirs}' to use as {ours}.")
    positions = {name: places[0] for name, places in found.items()}
    unused = [c for i, c in enumerate(header) if i not in positions.values() and str(c).strip()]
    _refuse_near_misses(sheet, unused, [c for c in columns if c.name not in found])
    if unused:
        sheet.reading.notes.append(f"Columns not used: {listed(unused)}.")
    return cut_positions(sheet, header_row, positions)


def _refuse_near_misses(sheet: Sheet, unused: Sequence[Any], absent: Sequence[Column]) -> None:
    """A misspelt optional column would otherwise be replaced by its default."""
    names = {fold(column.name): column.name for column in absent if len(column.name) > 2}
    for header in unused:
        if fold(header) in fold(sheet.source.options.get("ignore", "")):
            continue
        stem = split_unit(str(header).split("(")[0])[0]
        near = get_close_matches(stem, names, n=1, cutoff=0.87)
        near = near or [name for name in names if len(name) > 7 and name in stem]
        if near:
            raise InputError(
                f"{sheet.place}: is the column '{header}' meant as {names[near[0]]}? If so rename "
                f"it, or add #columns={names[near[0]]}:{header}. If not, add #ignore={header}."
            )


def cut_positions(sheet: Sheet, header_row: int, positions: dict[str, int]) -> Block:
    """The cells under a header, less empty rows, repeated headers, totals and footnotes."""
    header = sheet.rows[header_row]
    body = sheet.rows[header_row + 1 :]
    if len(header) == 1 and sheet.delimiter == ",":
        body = [[",".join(row)] for row in body]  # one column: its commas are inside the numbers
    filled = [i for i, row in enumerate(body) if any(c != "" and str(c).strip() for c in row)]
    skipped = [i for i in filled if body[i] == header]
    kept = [i for i in filled if body[i] != header] if skipped else filled
    while kept and _is_footnote(body[kept[-1]], len(positions)):
        skipped.append(kept.pop())
    if kept and _is_total(body, kept, positions):
        skipped.append(kept.pop())
    if skipped:
        numbers = listed(header_row + 2 + i for i in sorted(skipped))
        sheet.reading.notes.append(f"Left out as totals, notes or headers: row {numbers}.")
    if not kept:
        raise InputError(f"{sheet.place} has a header in row {header_row + 1} but no data.")
    rows = header_row + 2 + np.array(kept)
    data = [body[i] for i in kept]
    width = max(i for i, cell in enumerate(header) if str(cell).strip()) + 1
    for number, row in zip(rows, data, strict=True) if sheet.delimiter else ():
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{sheet.place}, row {number} has {len(row)} cells but the header has {width}. "
                "Is there a separator inside a number or a name? Put such cells in quotes."
            )
        if len(row) < width and sheet.delimiter == " ":
            raise InputError(f"{sheet.place}, row {number} has {len(row)} of {width} cells.")
    across = list(zip_longest(header, *data, fillvalue=""))
    cells = {name: np.array(across[i], dtype=object)[1:] for name, i in positions.items()}
    return Block(sheet, {name: header[i] for name, i in positions.items()}, cells, rows)


def _is_footnote(row: Sequence[Any], columns: int) -> bool:
    texts = [str(cell).strip() for cell in row if str(cell).strip()]
    if re.match(r"#\s|(source|notes?)\s*:", texts[0], re.I):
        return True
    return columns > 1 and len(texts) == 1 and bool(_FOOTNOTE.fullmatch(texts[0]))


def _is_total(body: Sequence[Sequence[Any]], kept: list[int], positions: dict[str, int]) -> bool:
    """Whether the last row is a total. The word alone is not enough: a life could carry it."""

    def column(place: int) -> list[Any]:
        return [body[k][place] if place < len(body[k]) else "" for k in kept]

    last = dict(enumerate(str(cell).strip() for cell in body[kept[-1]]))
    labelled = {place for place, text in last.items() if _TOTAL.fullmatch(text)}
    numeric = {place for name, place in positions.items() if name not in ("id", "sex")}
    given = [place for place in numeric if last.get(place)]
    if not labelled:
        headless = not last.get(min(positions.values())) and len(kept) > 2
        return headless and bool(given) and all(_ends_in_its_sum(column(i)) for i in given)
    lacking = (column(place)[:-1] for place in positions.values() if not last.get(place))
    return (
        bool(labelled & numeric)
        or any(all(str(cell).strip() for cell in cells) for cells in lacking)
        or (len(kept) > 2 and all(_ends_in_its_sum(column(place)) for place in given))
    )


def _ends_in_its_sum(cells: Sequence[Any]) -> bool:
    try:
        numbers = Numbers.read(cells)
    except CellError:
        return False
    readings = (numbers.with_point, numbers.with_comma)
    return any(np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-6) for values in readings)
