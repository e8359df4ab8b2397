"""Text, whatever its encoding and delimiter. Arrow splits the regular middle of a long file."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from lifebooks.core import Ints
from lifebooks.errors import InputError
from lifebooks.inputs.formats.grid import HEADER_WITHIN, Cells, Sheet, columns_of
from lifebooks.inputs.journal import Reading
from lifebooks.source import Source

LONG_FROM = 2_000  # lines
_MOST_PADDING = 50_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_Piece = tuple[list[pa.Array], Ints]  # the columns of some lines, and each row's count of cells


def decode(content: bytes, source: Source, reading: Reading) -> str:
    """The text, with every line ending in a plain newline."""
    encoding = source.options.get("encoding") or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError):
        if encoding:
            raise InputError(f"{source.name} cannot be read as {encoding} text.") from None
        text = content.decode("cp1252", errors="replace")
        reading.notes.append("Not UTF-8, so read as Windows-1252 (option: encoding).")
    if "\x00" in text:
        raise InputError(f"{source.name} is neither text nor an Excel workbook.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def text_sheet(text: str, source: Source, reading: Reading) -> Sheet:
    if re.match(r"[\w,]+\\time(_period)?\t", text, re.I):  # Eurostat packs its keys in one cell
        text = text.replace(",", "\t")
    head_ends = _after_lines(text, HEADER_WITHIN)
    delimiter = _delimiter(io.StringIO(text[:head_ends]).readlines())
    is_long = delimiter != " " and _after_lines(text, LONG_FROM) < len(text)
    pieces = _in_three(text, head_ends, delimiter, source) if is_long else None
    pieces = pieces or [_row_by_row(text, delimiter, source)]
    columns = []
    for _ in range(max(len(arrays) for arrays, _ in pieces)):
        # Each piece gives its column up, so that only one is ever held twice.
        parts = [arrays.pop(0) if arrays else pa.repeat("", len(w)) for arrays, w in pieces]
        chunks = [chunk for part in parts for chunk in getattr(part, "chunks", [part])]
        columns.append(Cells.of_text(pa.concat_arrays(chunks)))
    widths = np.concatenate([widths for _, widths in pieces])
    return Sheet(columns, source, reading, delimiter=delimiter, widths=widths)


def _after_lines(text: str, count: int) -> int:
    ends = [found.end() for found in islice(re.finditer("\n", text), count)]
    return ends[-1] if len(ends) == count else len(text)


def _in_three(text: str, start: int, delimiter: str, source: Source) -> list[_Piece] | None:
    """Titles and footers row by row, and the middle whole. None if that could read otherwise."""
    stop = len(text)
    for _ in range(HEADER_WITHIN):
        stop = text.rfind("\n", 0, stop)
    try:
        head = _row_by_row(text[:start], delimiter, source)
        tail = _row_by_row(text[stop + 1 :], delimiter, source)
    except InputError:
        return None
    middle = _whole(text[start : stop + 1].encode(), delimiter)
    return middle and [head, middle, tail]


def _whole(lines: bytes, delimiter: str) -> _Piece | None:
    if not delimiter.isascii() or (b'"' in lines and not _is_plainly_quoted(lines, delimiter)):
        return None
    first = next(line for line in (*lines[:100_000].split(b"\n"), b" ") if line)
    [cells] = _cells([first.decode(errors="replace")], delimiter)
    names = [str(place) for place in range(len(cells))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(lines),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns, np.full(table.num_rows, len(names))


def _is_plainly_quoted(lines: bytes, delimiter: str) -> bool:
    """Arrow forgives a stray quotation mark, so it is given only cells that have none."""
    ends = f"\\x{ord(delimiter):02x}\\n"
    cell = f'"(?:[^"\\n]|"")*"|[^"{ends}]*'
    whole = pa.array([lines], pa.large_binary())
    return bool(pc.match_substring_regex(whole, f"^(?:(?:{cell})[{ends}])*$")[0].as_py())


def _row_by_row(text: str, delimiter: str, source: Source) -> _Piece:
    rows: list[list[str]] = []
    try:
        rows.extend(_cells(io.StringIO(text), delimiter, strict=True))
    except csv.Error as error:
        raise InputError(
            f"{source.name}, row {len(rows) + 1}: a quotation mark is stray or never closed "
            f"({error})."
        ) from None
    widths = np.array([len(row) for row in rows], dtype=np.int64)
    if (widths.max(initial=0) - widths).sum() > _MOST_PADDING:
        raise InputError(f"{source.name}, row {widths.argmax() + 1} has {widths.max():,} cells.")
    return [pa.array(column, pa.string()) for column in columns_of(rows)], widths


def _cells(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == " ":
        return (line.split() for line in lines)
    # Strict parsing finds an unclosed quote, but would also refuse a space after a closed one.
    padding = re.compile(f'" +(?=[{re.escape(delimiter)}\n]|$)')
    trimmed = (padding.sub('"', line) if '" ' in line else line for line in lines)
    return csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(lines: list[str]) -> str:
    """The delimiter that splits most lines alike. Commas come late: they also stand in numbers."""
    declared = re.fullmatch(r'"?sep=(.)"?\n?', lines[0]) if lines else None
    if declared:
        return declared[1]

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in _cells(lines, delimiter) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    scores = {delimiter: agreement(delimiter) for delimiter in "\t;|,"}
    best = max(scores.values())
    if agreement(" ") > max(2 * best, sum(bool(line.strip()) for line in lines) // 2):
        return " "
    return next(d for d, score in scores.items() if score >= 0.6 * best) if best else ","
