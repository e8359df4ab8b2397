"""From a file's bytes to rows of cells, whatever its encoding, delimiter or format."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from lifebooks.errors import InputError, suggest
from lifebooks.inputs.journal import Reading, open_source
from lifebooks.source import Reference, Source

MAX_ROWS = 5_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
HEADER_WITHIN = 200

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Sheet:
    """Row i is row i + 1 as a spreadsheet shows it. Excel sheets have a name and no delimiter."""

    rows: list[list[Any]]
    source: Source
    reading: Reading
    name: str = ""
    delimiter: str = ""

    @property
    def place(self) -> str:
        return self.source.name + (f", sheet '{self.name}'" if self.name else "")


class Document:
    """An opened file: an Excel workbook, or text."""

    def __init__(self, reference: Reference) -> None:
        self.source = Source.of(reference)
        self._content, self.reading = open_source(self.source)
        is_excel = self._content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        self._workbook: Any = self._open_workbook() if is_excel else None
        self.text = "" if is_excel else self._decode()
        self.sheet_names: list[str] = self._workbook.sheet_names if self._workbook else []

    def sheets(self) -> Iterator[Sheet]:
        """The sheet that the user named, or else every sheet."""
        wanted = self.source.options.get("sheet")
        if self._workbook is None:
            if wanted is not None:
                raise InputError(f"{self.source.name} is text, so it has no sheet '{wanted}'.")
            yield self._text_sheet()
        else:
            yield from map(self.sheet, self.sheet_names if wanted is None else [str(wanted)])

    def sheet(self, wanted: str) -> Sheet:
        names = [
            name for name in self.sheet_names if name.strip().lower() == wanted.strip().lower()
        ]
        if not names:
            hint = suggest(wanted, self.sheet_names)
            raise InputError(f"{self.source.name} has no sheet '{wanted}'. {hint}")
        try:
            rows = self._workbook.get_sheet_by_name(names[0]).to_python(skip_empty_area=False)
        except Exception as error:
            raise InputError(f"{self.source.name}: sheet '{wanted}' is damaged: {error}") from None
        return Sheet(rows, self.source, self.reading, name=names[0])

    def _open_workbook(self) -> Any:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            if self._content.startswith(b"PK"):
                self._limit_workbook()
            return CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        except (CalamineError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{self.source.name} is not an Excel workbook that can be opened: {error}."
            ) from None

    def _limit_workbook(self) -> None:
        with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{self.source.name} unpacks to more than the limit of 2 GB.")
            for part in (name for name in archive.namelist() if "worksheets/" in name):
                with archive.open(part) as stream:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
                if corner:
                    width = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
                    if width * int(corner[2]) > MAX_SHEET_CELLS:
                        raise InputError(
                            f"{self.source.name} has a sheet that spans more than the limit of "
                            f"{MAX_SHEET_CELLS:,} cells. Delete the unused rows and columns."
                        )

    def _decode(self) -> str:
        content, name = self._content, self.source.name
        encoding = self.source.options.get("encoding") or _marked_encoding(content)
        try:
            text = content.decode(encoding or "utf-8")
        except (UnicodeDecodeError, LookupError):
            if encoding:
                raise InputError(f"{name} cannot be read as {encoding} text.") from None
            text = content.decode("cp1252", errors="replace")
            self.reading.notes.append("Not UTF-8, so read as Windows-1252 (option: encoding).")
        if "\x00" in text:
            raise InputError(f"{name} is neither text nor an Excel workbook.")
        return text.lstrip("\ufeff").rstrip("\x1a")

    def _text_sheet(self) -> Sheet:
        if max(self.text.count("\n"), self.text.count("\r")) > MAX_ROWS:
            raise InputError(f"{self.source.name} has more than the limit of {MAX_ROWS:,} rows.")
        lines = io.StringIO(self.text, newline=None)
        delimiter = _delimiter(list(islice(lines, HEADER_WITHIN)))
        lines.seek(0)
        rows: list[list[Any]] = []
        try:
            rows.extend(_cells(lines, delimiter, strict=True))
        except csv.Error as error:
            raise InputError(
                f"{self.source.name}, row {len(rows) + 1}: a quotation mark is stray or "
                f"never closed ({error})."
            ) from None
        return Sheet(rows, self.source, self.reading, delimiter=delimiter)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _cells(lines: Any, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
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
