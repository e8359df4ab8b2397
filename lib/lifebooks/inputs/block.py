"""The table on a sheet: the cells of each of our columns, in the rows that are data."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import TypeVar

import numpy as np

from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError, in_runs, listed
from lifebooks.inputs.columns import Column, ignored_places, own_names
from lifebooks.inputs.formats.grid import Cells, Sheet, letter, pointer
from lifebooks.inputs.layouts import rows as body
from lifebooks.inputs.layouts.header import Header, birth_column, no_header
from lifebooks.inputs.layouts.totals import total_rows
from lifebooks.inputs.meanings import frequencies, statuses
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.unused import Unused, warn_of_hints
from lifebooks.inputs.meanings.words import fold, split_unit, times_a_year

Found = TypeVar("Found")


@dataclass(frozen=True)
class Block:
    """`rows` are as a spreadsheet numbers them. `others` are the labels of the unused columns.

    The `dated` columns hold dates of birth, and `per_year` amounts make a year if the user said so.
    The `settled` places are those that `keep` or `ignore` names.
    """

    sheet: Sheet
    headers: dict[str, str]
    cells: dict[str, Cells]
    rows: Ints
    others: Mapping[int, str] = field(default_factory=dict)
    dated: frozenset[str] = frozenset()
    per_year: Floats | int | None = None
    settled: frozenset[int] = frozenset()

    def unused(self, place: int) -> Unused:
        """One of the `others`, in the rows that are data."""
        return Unused(self.others[place], place, self.sheet.columns[place].take(self.rows - 1))


def on_one_sheet(
    sheets: Iterable[Sheet],
    find: Callable[[Sheet], Found | None],
    wanted: Sequence[Column],
    narrow: Callable[[list[tuple[Sheet, Found]]], list[tuple[Sheet, Found]]] = list,
) -> tuple[Sheet, Found]:
    """What `find` finds, if it does so on one sheet alone, or `narrow` leaves one."""
    every = list(sheets)
    hits = [(sheet, found) for sheet in every if (found := find(sheet)) is not None]
    if not hits:
        raise no_header(every, wanted)
    (sheet, found), *rest = hits = narrow(_named_by_part(hits))
    if rest:
        raise InputError(
            f"{sheet.source.name} has such a table on several sheets "
            f"({listed((sheet.name for sheet, _ in hits), 50)}). Choose one: for example, for "
            f"'{sheet.name}', {add(f'sheet={sheet.name}')}."
        )
    if others := [each.name for each in every if each is not sheet and each.filled.any()]:
        sheet.reading.notes.append(f"Sheets not used: {', '.join(others)}.")
    return sheet, found


def _named_by_part(hits: list[tuple[Sheet, Found]]) -> list[tuple[Sheet, Found]]:
    """A `part` that is a sheet's name chooses that sheet, and has then done its work."""
    for sheet, found in hits:
        options = dict(sheet.source.options)
        if len(hits) > 1 and fold(options.pop("part", "")) == fold(sheet.name):
            return [(replace(sheet, source=replace(sheet.source, options=options)), found)]
    return hits


def cut_block(sheet: Sheet, header: Header, columns: Sequence[Column]) -> Block:
    """The named columns under a header."""
    labels = header.labels
    positions, dated = _positions(sheet, header, columns)
    sheet = _rejoined(sheet, header)
    used = {positions[column.name]: column for column in columns if column.name in positions}
    rows = body.rows_under(sheet, header.rows, len(used))
    body.check_widths(sheet, header.rows, rows, list(used))
    rows, settled = body.kept_rows(sheet, labels, positions, rows)
    settled |= ignored_places(labels, sheet.source)
    others = note_columns(sheet, labels, positions, rows)
    open_to_doubt = {place: label for place, label in others.items() if place not in settled}
    absent = [column for column in columns if column.name not in positions]
    _refuse_near_misses(sheet, open_to_doubt, absent)
    is_total = total_rows(sheet, rows, used, open_to_doubt)
    body.note_left_out(sheet, rows[is_total], "as totals")
    rows = rows[~is_total]
    if not len(rows):
        raise InputError(f"{sheet.place} has totals but no data.")
    if sum(column.required and not column.gaps for column in used.values()) > 2:
        body.refuse_headings(sheet, rows)
    if sheet.hidden and len(hidden := rows[np.isin(rows, sheet.hidden)]):
        sheet.reading.warn(
            f"{sheet.place}: row {in_runs(hidden[:100] + 1)} is hidden, by a filter or by hand. "
            f"Hidden rows are read ({len(hidden):,}). Show them, or leave them out with #keep."
        )
    cells = {name: sheet.columns[place].take(rows) for name, place in positions.items()}
    headers = {name: labels[place] for name, place in positions.items()}
    block = Block(sheet, headers, cells, rows + 1, others, dated, settled=frozenset(settled))
    if not any(column.is_a_life for column in columns):
        return block
    return _as_lives(block, header, open_to_doubt, columns)


def note_columns(
    sheet: Sheet,
    labels: Sequence[str],
    positions: Mapping[str, int],
    rows: Ints,
    also_used: Iterable[int] = (),
) -> dict[int, str]:
    """Record where each of our columns is, and list the rest. It gives their labels by place."""
    for name, place in positions.items():
        sheet.reading.columns[name] = f"{letter(place)} {labels[place]}".strip()
    used = {*positions.values(), *also_used}
    others = {
        place: labels[place]
        for place, cells in enumerate(sheet.columns)
        if place not in used and (labels[place] or cells.take(rows).filled.any())
    }
    if others:
        named = (label or f"@{letter(place)}" for place, label in others.items())
        sheet.reading.notes.append(f"Columns not used: {', '.join(named)}.")
    return others


def _positions(
    sheet: Sheet, header: Header, columns: Sequence[Column]
) -> tuple[dict[str, int], frozenset[str]]:
    """Each column's one place, and which of the ages are dates of birth."""
    own, found, dated = own_names(sheet.source), dict(header.found), set()
    for ours, theirs in own.items():
        if max(found.get(ours, [len(sheet.columns)])) >= len(sheet.columns):
            raise InputError(f"{sheet.place}: there is no column '{theirs}' to use as {ours}.")
    for age in (column for column in columns if column.holds == "age"):
        birth = birth_column(age).name
        places = found.pop(birth, None)
        if places and (age.name not in found or (birth in own and age.name not in own)):
            found[age.name] = places
            dated.add(age.name)
    for name, places in found.items():
        if len(places) > 1:
            choices = (f"columns={name}:@{letter(i)} for '{header.labels[i]}'" for i in places)
            raise InputError(
                f"{sheet.place}, row {header.rows.stop}: more than one column could be {name}. "
                f"Add #{' or #'.join(choices)} to the file's name."
            )
    positions = {name: places[0] for name, places in found.items()}
    if twice := [at for at, uses in Counter(positions.values()).items() if uses > 1]:
        raise InputError(f"{sheet.place}: column {letter(twice[0])} is given for two of ours.")
    return positions, frozenset(dated)


def _rejoined(sheet: Sheet, header: Header) -> Sheet:
    """In a file of one column, the commas are inside the numbers."""
    if sheet.delimiter != "," or sheet.widths is None or not header.rows:
        return sheet
    if sheet.widths[header.rows[-1]] > 1:
        return sheet
    rows = zip(sheet.between(0, sheet.height), sheet.widths, strict=True)
    whole = Cells.of_text([",".join(row[:width]) for row, width in rows])
    return replace(sheet, columns=[whole], widths=np.minimum(sheet.widths, 1))


def _refuse_near_misses(sheet: Sheet, others: Mapping[int, str], absent: Sequence[Column]) -> None:
    """A misspelt optional column would otherwise be replaced by its default."""
    names = {fold(column.name): column.name for column in absent if len(column.name) > 2}
    for place, label in others.items():
        stem = split_unit(label.split("(")[0])[0]
        near = get_close_matches(stem, names, n=1, cutoff=0.87)
        near = near or [name for name in names if len(name) > 7 and name in stem]
        if near:
            ours, theirs = names[near[0]], pointer(label, place)
            raise InputError(
                f"{sheet.place}: is the column '{label}' meant as {ours}? If so, "
                f"{add(f'columns={ours}:{theirs}')}. If not, add #ignore={theirs}."
            )


def _as_lives(
    block: Block, header: Header, in_doubt: Mapping[int, str], columns: Sequence[Column]
) -> Block:
    sheet = block.sheet
    others = {place: block.unused(place) for place in block.others}
    cells = {place: each.cells for place, each in others.items()}
    suspects = [others[place] for place in in_doubt]
    statuses.refuse_mixed_lives(sheet, suspects, "retirement_age" in block.cells)
    warn_of_hints(sheet, suspects, columns, block.cells)
    per_year = frequencies.stated_instalments(sheet, header.labels, cells)
    yearly = [block.headers[c.name] for c in columns if c.is_yearly and c.required]
    if yearly:
        is_settled = per_year is not None or times_a_year(yearly[0]) is not None
        above = (" ".join(filter(None, sheet.row(row))) for row in header.rows[:-1])
        can_time = any(column.name == "payments_per_year" for column in columns)
        frequencies.check_frequency(sheet, suspects, is_settled, [*sheet.remarks, *above], can_time)
    return replace(block, per_year=per_year)
