"""Which rows are data. Every other row that holds anything is listed."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from lifebooks.core import Bools, Ints
from lifebooks.errors import InputError, in_runs, listed
from lifebooks.inputs.cells import ERRORS
from lifebooks.inputs.columns import places_named
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.layouts.totals import TOTAL
from lifebooks.inputs.meanings.options import add, chosen_rows, pairs

_FOOTNOTE = re.compile(r"[#*©_=].*|--.*|(source|notes?)\b.*|(.*\s){2}.*", re.I | re.S)


def note_left_out(sheet: Sheet, rows: Ints, why: str) -> None:
    if len(rows):
        sheet.reading.notes.append(f"Left out {why}: row {in_runs((rows + 1).tolist())}.")


def rows_under(sheet: Sheet, header: range, used: int) -> Ints:
    """The indices under a header, less repeated headers and footnotes. It has `used` columns."""
    below = sheet.filled & (np.arange(sheet.height) >= header.stop)
    note_left_out(sheet, np.flatnonzero(sheet.filled[: header.start]), "above the header")
    chosen = chosen_rows(sheet.source, sheet.height)
    if chosen is not None:
        note_left_out(sheet, np.flatnonzero(below & ~chosen), "by the option rows")
        below &= chosen
    is_data = below.copy()
    for row in header:
        is_data &= ~sheet.copies_of(row)
    for row in np.flatnonzero(is_data)[::-1]:
        if not _is_footnote(sheet.row(row), used):
            break
        is_data[row] = False
    note_left_out(sheet, np.flatnonzero(below & ~is_data), "as notes or headers")
    if not is_data.any():
        where = f"has a header in row {header.stop} but no data" if header else "has no data"
        raise InputError(f"{sheet.place} {where}{'' if chosen is None else ' in those rows'}.")
    return np.flatnonzero(is_data)


def _is_footnote(row: Sequence[str], used: int) -> bool:
    texts = [cell for cell in row if cell]
    if re.match(r"#\s|©|(source|notes?)\s*:", texts[0], re.I):
        return True
    is_alone = used > 1 and len(texts) == 1 and texts[0] not in ERRORS
    return is_alone and bool(_FOOTNOTE.fullmatch(texts[0]))


def refuse_headings(sheet: Sheet, rows: Ints) -> None:
    """A lone cell among the records may open a section of another kind, such as the deferred."""
    cells_filled = sum(column.take(rows).filled.astype(np.int16) for column in sheet.columns)
    for at in np.flatnonzero(cells_filled == 1)[:100]:
        text = "".join(sheet.row(rows[at]))
        if text not in ERRORS and not re.fullmatch(TOTAL, text, re.I):
            parts = [part + 1 for part in (rows[:at], rows[at + 1 :]) if len(part)]
            advice = " or #".join(f"rows={part[0]}-{part[-1]}" for part in parts)
            raise InputError(
                f"{sheet.place}, row {rows[at] + 1} is blank but for '{text}'. If it is a heading "
                f"or a note, choose the rows to read: {add(advice or 'rows=FIRST-LAST')}."
            )


def check_widths(sheet: Sheet, header: range, rows: Ints, places: Sequence[int]) -> None:
    """A row of text with too many cells has shifted, and one with too few may be cut off."""
    if sheet.widths is None:
        return
    widths = sheet.widths[rows]
    is_spaced = sheet.delimiter == " "
    heads = header[-1:] if is_spaced else header  # spaces split a title into words
    width = int(sheet.widths[heads].max() if header else np.median(widths))
    for cells in sheet.columns[width:]:
        if len(wrong := rows[cells.take(rows).filled]):
            row = wrong[0]
            raise InputError(
                f"{sheet.place}, row {row + 1} has {sheet.widths[row]} cells but the header has "
                f"{width}. Is there a separator inside a number or a name? Put it in quotes."
            )
    if len(wrong := rows[(widths < width) & is_spaced]):
        row = wrong[0]
        raise InputError(f"{sheet.place}, row {row + 1} has {sheet.widths[row]} of {width} cells.")
    short = rows[widths <= max(places)]
    if len(short):
        sheet.reading.notes.append(f"Missing cells are blank in row {in_runs(short + 1)}.")
    is_last = not sheet.filled[rows[-1] + 1 :].any()
    if is_last and widths[-1] < width and (widths[:-1] > widths[-1]).all():
        sheet.reading.warn(
            f"{sheet.place}: the last row, {rows[-1] + 1}, has only {widths[-1]} of {width} cells. "
            "The file may have been cut off. If it is whole, end that row with its blank cells."
        )


def kept_rows(
    sheet: Sheet, labels: Sequence[str], ours: Mapping[str, int], rows: Ints
) -> tuple[Ints, set[int]]:
    """Those that the option `keep` chooses, and the places of the columns that it looked at."""
    wanted: dict[int, list[str]] = {}
    for name, value in pairs(sheet.source, "keep", "status:In payment"):
        places = places_named(name, labels) or ([ours[name]] if name in ours else [])
        if len(places) != 1 or places[0] >= len(sheet.columns):
            raise InputError(
                f"{sheet.place}: keep needs one column '{name}'. The columns are: "
                f"{listed(filter(None, labels), 40)}."
            )
        wanted.setdefault(places[0], []).append(value)
    for place, values in wanted.items():
        rows = rows[_is_kept(sheet, labels[place] or "the column", place, values, rows)]
    return rows, set(wanted)


def _is_kept(sheet: Sheet, label: str, place: int, values: list[str], rows: Ints) -> Bools:
    cells = sheet.columns[place].take(rows)
    counts = cells.counts()
    held = {text.casefold() for text in counts}
    alternatives = ([v] if v.casefold() in held else re.split("[|,]", v) for v in values)
    wanted = {value.strip().casefold() for each in alternatives for value in each}
    if absent := wanted - held:
        raise InputError(
            f"{sheet.place}: no row has '{min(absent)}' under {label}, which holds: "
            f"{listed((text or 'blanks' for text in counts), 20)}."
        )
    others = {text: n for text, n in counts.items() if text.casefold() not in wanted}
    is_kept = ~cells.among(others)
    if others:
        what = listed((f"{n:,} {text or 'blank'}" for text, n in others.items()), 20)
        note_left_out(sheet, rows[~is_kept], f"by keep, with {what} under {label}")
    return is_kept
