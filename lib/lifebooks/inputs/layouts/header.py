"""The header of a list of records, on one row or two, or wherever the user's letters point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from lifebooks.errors import InputError, listed
from lifebooks.inputs.cells import ERRORS
from lifebooks.inputs.columns import TEXTS, Column, match_header, own_names, require_known
from lifebooks.inputs.formats.grid import HEADER_WITHIN, Sheet, letter, spread
from lifebooks.inputs.meanings.options import add, chosen_rows, lettered
from lifebooks.inputs.meanings.words import fold, says, split_unit
from lifebooks.source import Source

_LIKE_A_NUMBER = r"[^\pL]*\d.*"


@dataclass(frozen=True)
class Header:
    """`rows` are its indices, and may be none. `labels` are what each column is called."""

    rows: range
    labels: list[str]
    found: dict[str, list[int]]


def birth_column(age: Column) -> Column:
    """The date of birth that may stand in for an age: `spouse_birth_date` for `spouse_age`."""
    whose = age.name.removesuffix("age")
    spellings = (f"{whose}dob", f"{whose}date of birth")
    return Column(f"{whose}birth_date", "text", required=False, synonyms=spellings)


def with_births(columns: Sequence[Column]) -> list[Column]:
    return [*columns, *(birth_column(column) for column in columns if column.holds == "age")]


def find_header(sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    """The first that names every required column, or the nearest above the `rows` chosen."""
    every = with_births(columns)
    require_known(sheet.source, [column.name for column in every])
    pointed = {ours: lettered(theirs) for ours, theirs in own_names(sheet.source).items()}
    if not _missing({ours: at for ours, at in pointed.items() if at}, columns):
        return _above_the_data(sheet, every, pointed)
    for row in _rows_to_try(sheet):
        if any(cell[:1].isalpha() for cell in sheet.row(row)):
            header = _at(sheet, row, every)
            if not _missing(header.found, columns):
                return _with_row_below(sheet, header, every)
    return None


def _missing(found: dict[str, list[int]], columns: Sequence[Column]) -> list[Column]:
    return [
        column
        for column in columns
        if column.required
        and column.name not in found
        and not (column.holds == "age" and birth_column(column).name in found)
    ]


def _rows_to_try(sheet: Sheet) -> Iterator[int]:
    chosen = chosen_rows(sheet.source, sheet.height)
    if chosen is not None:
        first = int(chosen.argmax())
        yield from range(first, max(first - HEADER_WITHIN, -1), -1)
    yield from range(min(sheet.height, HEADER_WITHIN))


def _at(sheet: Sheet, row: int, columns: Sequence[Column]) -> Header:
    """A row, with the headings above it wherever the two together name a column."""
    own, above = sheet.row(row), sheet.row(row - 1)
    leftmost = next((i for i, cell in enumerate(own) if cell), 0)
    labels = list(own)
    if sheet.delimiter != " " and any(above[leftmost + 1 :]) and not _has_digits(above):
        for i, heading in enumerate(spread(above)):
            joined = f"{heading if own[i] else above[i]} {own[i]}".strip()
            if _is_known(joined, columns, sheet) or not own[i]:
                labels[i] = joined
    rows = range(row if labels == own else row - 1, row + 1)
    return Header(rows, labels, match_header(labels, columns, sheet.source))


def _with_row_below(sheet: Sheet, header: Header, columns: Sequence[Column]) -> Header:
    """A row of units or of subheadings has no number, and nothing in the first column."""
    row = header.rows.stop
    below = sheet.row(row)
    first = min(place for places in header.found.values() for place in places)
    if below[first] or not any(below) or _has_digits(below) or set(below) & set(ERRORS):
        return header
    labels = _at(sheet, row, columns).labels
    found = match_header(labels, columns, sheet.source)
    for name, places in header.found.items():
        if name not in found and not any(places[0] in each for each in found.values()):
            found[name] = places
            labels[places[0]] = f"{header.labels[places[0]]} ({below[places[0]]})"
    return Header(range(header.rows.start, row + 1), labels, found)


def _has_digits(row: Sequence[str]) -> bool:
    return any(cell.lstrip("-+(")[:1].isdigit() and not says(cell, "000s?") for cell in row)


def _is_known(label: str, columns: Sequence[Column], sheet: Sheet) -> bool:
    by_name = [name for name in own_names(sheet.source).values() if not lettered(name)]
    unpointed = Source(sheet.source.location)
    return fold(label) in map(fold, by_name) or bool(match_header([label], columns, unpointed))


def _above_the_data(
    sheet: Sheet, columns: Sequence[Column], pointed: dict[str, list[int]]
) -> Header | None:
    """Letters need no header. If there is one, it is the last row above their numbers."""
    numeric = [c.name for c in columns if c.holds not in TEXTS and c.required]
    places = [pointed[name][0] for name in numeric if pointed.get(name)]
    if max(place for each in pointed.values() for place in each) >= len(sheet.columns):
        return None
    is_data = np.zeros(sheet.height, dtype=bool)
    for place in places:
        is_data |= sheet.columns[place].match(_LIKE_A_NUMBER) | sheet.columns[place].among(ERRORS)
    chosen = chosen_rows(sheet.source, sheet.height)
    starts = np.flatnonzero(is_data if chosen is None else chosen)
    if not len(starts):
        return None
    above = np.flatnonzero((sheet.filled & ~is_data)[: starts[0] + 1])
    if len(above):
        return _at(sheet, int(above[-1]), columns)
    labels = [""] * len(sheet.columns)
    return Header(range(0), labels, match_header(labels, columns, sheet.source))


def no_header(sheets: Sequence[Sheet], columns: Sequence[Column]) -> InputError:
    every = with_births(columns)
    rows = [(sheet, i, row) for sheet in sheets for i, row in enumerate(sheet.head) if any(row)]
    if not rows:
        return InputError(f"{sheets[0].source.name} is empty.")

    def likeness(candidate: tuple[Sheet, int, list[str]]) -> tuple[int, int]:
        sheet, _, row = candidate
        return len(match_header(row, every, sheet.source)), sum(c[:1].isalpha() for c in row)

    sheet, index, row = max(rows, key=likeness)
    found = match_header(row, every, sheet.source)
    missing = _missing(found, columns)
    taken = {place for places in found.values() for place in places}
    is_empty = not all(any(c.isdigit() for c in sheet.row(index + 1)[at]) for at in taken)
    if not missing and is_empty and not sheet.source.options.get("columns"):
        return InputError(f"{sheet.place} has a header in row {index + 1} but no data under it.")
    missing = missing or [column for column in columns if column.required][-1:]
    free = {place: label for place, label in enumerate(row) if label and place not in taken}
    guesses = {column.name: _likeliest(column, free) for column in missing}
    advice = ",".join(f"{name}:@{guess or 'LETTER'}" for name, guess in guesses.items())
    cells = listed((f"{letter(i)} '{cell[:30]}'" for i, cell in enumerate(row) if cell), 40)
    return InputError(
        f"{sheet.place}: there is no column {' or '.join(repr(name) for name in guesses)}. "
        f"Row {index + 1} has: {cells}. To point at a column by its letter, "
        f"{add(f'columns={advice}')}."
    )


def _likeliest(column: Column, free: dict[int, str]) -> str | None:
    """The letter of the one header that is this column's name with a unit or a slip."""
    stems = {place: split_unit(label.split("(")[0])[0] for place, label in free.items()}
    near = [at for at, stem in stems.items() if get_close_matches(stem, column.spellings, 1, 0.85)]
    return letter(near[0]) if len(near) == 1 else None
