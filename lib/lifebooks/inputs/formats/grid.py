"""A sheet as whole columns, so that a million rows are checked without visiting each cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lifebooks.core import Bools, Floats, Ints
from lifebooks.inputs.journal import Reading
from lifebooks.source import Source

HEADER_WITHIN = 200
DIGITS = b"0123456789"
_VISIBLE = bytes(range(33, 127))
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def as_numpy(values: pa.Array) -> Any:
    return values.to_numpy(zero_copy_only=False, writable=True)


def letter(place: int) -> str:
    """A column's name in a spreadsheet, where place 0 is A."""
    before, last = divmod(place, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def place_of(letters: str) -> int:
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper()))) - 1


@dataclass(frozen=True, eq=False)
class Cells:
    """Trimmed `text`. Where the file holds true numbers, as Excel does, they are also `stored`."""

    text: pa.Array
    stored: Floats | None = None

    @classmethod
    def of_text(cls, text: pa.Array | Sequence[str]) -> Cells:
        array = text if isinstance(text, pa.Array) else pa.array(text, pa.string())
        cells = cls(array)
        return cells if cells.has_only(_VISIBLE) else cls(pc.utf8_trim_whitespace(array))

    @classmethod
    def of(cls, values: Sequence[Any]) -> Cells:
        stored = np.array([v if _is_number(v) else np.nan for v in values], dtype=np.float64)
        return cls(cls.of_text([*map(_written, values)]).text, stored)

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        text = pa.concat_arrays([part.text for part in parts])
        if all(part.stored is None for part in parts):
            return cls(text)
        stored = [np.full(len(p), np.nan) if p.stored is None else p.stored for p in parts]
        return cls(text, np.concatenate(stored))

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, index: int) -> str:
        return str(self.text[int(index)].as_py())

    def take(self, indices: Ints) -> Cells:
        """The cells at rising indices."""
        unbroken = len(indices) and indices[-1] - indices[0] == len(indices) - 1
        text = self.text.slice(indices[0], len(indices)) if unbroken else self.text.take(indices)
        return Cells(text, None if self.stored is None else self.stored[indices])

    @property
    def _offsets(self) -> Any:
        start = self.text.offset
        return np.frombuffer(self.text.buffers()[1], np.int32)[start : start + len(self) + 1]

    @property
    def run_together(self) -> bytes:
        """Every cell's bytes. One pass over them rules out most faults."""
        if not len(self):
            return b""
        first, last = self._offsets[[0, -1]]
        return bytes(memoryview(self.text.buffers()[2] or b"")[first:last])

    @cached_property
    def plain_numbers(self) -> tuple[Floats, str, Ints] | None:
        """If each cell is blank, or digits with one mark at most: values, mark and its places."""
        written = self.run_together
        marks = written.translate(None, DIGITS)
        mark = marks[:1]
        if not written or mark not in b".," or marks.count(mark or b".") < len(marks):
            return None
        is_filled = np.packbits(self.filled, bitorder="little")
        buffers = (self._offsets - self._offsets[0], written.replace(b",", b"."), is_filled)
        try:
            text = pa.StringArray.from_buffers(len(self), *map(pa.py_buffer, buffers))
            values = as_numpy(pc.cast(text, pa.float64()))
        except pa.ArrowInvalid:
            return None
        places = as_numpy(pc.find_substring(self.text, mark)) if mark else np.arange(0)
        return None if np.isinf(values).any() else (values, mark.decode(), places)

    def has_only(self, characters: bytes) -> bool:
        return not self.run_together.translate(None, characters)

    @property
    def lengths(self) -> Ints:
        return np.diff(self._offsets) if len(self) else np.arange(0)

    @property
    def filled(self) -> Bools:
        offsets = self._offsets if len(self) else np.arange(1)
        return offsets[1:] > offsets[:-1]

    @cached_property
    def may_repeat(self) -> bool:
        """False only if every cell differs. Sorting their hashes is far quicker than a set."""
        words = -(-int(self.lengths.max(initial=1)) // 8) or 1
        if words > 8:
            return True
        padded = Cells(pc.ascii_rpad(self.text, 8 * words)).run_together
        hashes = np.zeros(len(self), np.uint64)
        for word in np.frombuffer(padded, np.uint64).reshape(-1, words).T:
            hashes = (hashes ^ (hashes >> 32)) * _ODD_MULTIPLIER + word
        hashes.sort()
        return bool((hashes[1:] == hashes[:-1]).any())

    def among(self, words: Iterable[str]) -> Bools:
        return as_numpy(pc.is_in(self.text, pa.array(list(words), pa.string())))

    def match(self, pattern: str) -> Bools:
        """Whether each whole cell fits a regular expression, in any case."""
        return as_numpy(pc.match_substring_regex(self.text, f"^(?:{pattern})$", ignore_case=True))

    def as_strings(self) -> NDArray[Any]:
        """Short ASCII texts become one array of characters, which spares a million objects."""
        width = int(self.lengths.max(initial=1))
        if not 0 < width <= 16 or not self.run_together.isascii():
            return as_numpy(self.text)
        padded = Cells(pc.ascii_rpad(self.text, width, "\0")).run_together
        return np.frombuffer(padded, np.uint8).astype(np.uint32).view(f"U{width}")

    @cached_property
    def distinct(self) -> tuple[pa.Array, Ints]:
        """Each different text in order of first appearance, and every cell's place among them."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary, as_numpy(encoded.indices)

    def first_with(self, code: int) -> int:
        return int(np.argmax(self.distinct[1] == code))

    def counts(self) -> dict[str, int]:
        """How often each text occurs, the commonest first."""
        words, codes = self.distinct
        counted = zip(words.to_pylist(), np.bincount(codes).tolist(), strict=True)
        return dict(sorted(counted, key=lambda pair: (-pair[1], pair[0])))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def _written(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.15g}"
    return value.date().isoformat() if isinstance(value, datetime) else str(value)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Index i is row i + 1 as a spreadsheet shows it.

    Text has a `delimiter` and each row's count of cells in `widths`. Excel has a `name`, and may
    have `hidden` rows.
    """

    columns: Sequence[Cells]
    source: Source
    reading: Reading
    name: str = ""
    delimiter: str = ""
    widths: Ints | None = None
    hidden: Sequence[int] = ()

    @property
    def place(self) -> str:
        return self.source.name + (f", sheet '{self.name}'" if self.name else "")

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def between(self, start: int, stop: int) -> list[list[str]]:
        columns = (cells.text[start:stop].to_pylist() for cells in self.columns)
        return [list(row) for row in zip(*columns, strict=True)]

    @cached_property
    def head(self) -> list[list[str]]:
        return self.between(0, HEADER_WITHIN)

    def row(self, index: int) -> list[str]:
        """Blank above the first row and below the last."""
        if not 0 <= index < self.height:
            return [""] * len(self.columns)
        return self.head[index] if index < HEADER_WITHIN else [c[index] for c in self.columns]

    @cached_property
    def filled(self) -> Bools:
        rows = np.zeros(self.height, dtype=bool)
        for cells in self.columns:
            if not rows.all():
                rows |= cells.filled
        return rows

    @cached_property
    def remarks(self) -> list[str]:
        """Titles and footnotes: the rows near either end that have one cell alone, of words."""
        ends = [*self.head[:30], *self.between(max(self.height - 30, 30), self.height)]
        cells = ([cell for cell in row if cell] for row in ends if len(row) > 1)
        return [row[0] for row in cells if len(row) == 1 and re.search(r"[^\W\d]{2}|%", row[0])]

    def copies_of(self, index: int) -> Bools:
        """The rows that are the same as one, as a header is on each printed page."""
        rows = np.ones(self.height, dtype=bool)
        for cells, text in zip(self.columns, self.row(index), strict=True):
            if rows.sum() > 1:
                rows &= as_numpy(pc.equal(cells.text, text))
        return rows


def columns_of(rows: Sequence[Sequence[Any]]) -> list[tuple[Any, ...]]:
    return list(zip_longest(*rows, fillvalue=""))


def spread(row: Sequence[str]) -> list[str]:
    """Each heading over the blanks to its right, as a merged cell stands."""
    headings = list(row)
    for place in range(1, len(row)):
        headings[place] = row[place] or headings[place - 1]
    return headings


def pointer(label: str, place: int) -> str:
    """How an option can name a column: by its header if that is plain, or else by its letter."""
    return label if re.fullmatch(r"\w+", label) else f"@{letter(place)}"
