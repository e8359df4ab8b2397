"""Numbers and dates as people write them. A cell that could mean two things is never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lifebooks.core import Bools, Floats, Ints
from lifebooks.inputs.formats.grid import Cells, as_numpy

DASHES = ("-", "–", "—")
BLANKS = frozenset(["", ".", "..", *DASHES, "na", "n/a", "nan", "null"])
UNSAVED = "#UNSAVED!"
ERRORS = (
    *("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"),
    *("#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#N/D", "#N/B", "#¡REF!", "#¡VALOR!", UNSAVED),
)


class CellError(Exception):
    """A fault in the cell at `index`, for the reader to place in its file.

    `every` has all the cells with that fault, where they are known.
    """

    def __init__(self, index: int, cause: str, every: Ints | None = None) -> None:
        self.index, self.cause, self.every = index, cause, every


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in BLANKS


def refuse_errors(cells: Cells) -> None:
    if b"#" not in cells.run_together:
        return
    if len(wrong := np.flatnonzero(cells.among(ERRORS))):
        index = wrong[0]
        if cells[index] == UNSAVED:
            cause = "the formula's result was never saved. Open the file in Excel and save it."
            raise CellError(index, cause)
        raise CellError(
            index, f"'{cells[index]}' is a spreadsheet's error, not a number or a word."
        )


_Readings = tuple[Floats, Floats, Bools]  # with a decimal point, with a comma, and which have a %
_CURRENCY = r"(?i)(?:US|R)?[$€£¥]|EUR|GBP|USD|CHF"
_SPACE = r"[\s\p{Zs}'’]"
_MISPLACED_SPACE = rf"(^|\D){_SPACE}|{_SPACE}(\d{{0,2}}(\D|$)|\d{{4}})"


def _with_mark(words: pa.Array, mark: str, thousands: str) -> Floats:
    whole = rf"[1-9]\d{{0,2}}([{thousands}]\d{{3}})+|\d+"
    number = rf"^[-+]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,3}})?$"
    fits = pc.match_substring_regex(words, number)
    plain = pc.replace_substring(pc.ascii_ltrim(words.filter(fits), "+"), thousands, "")
    values = np.full(len(words), np.nan)
    values[as_numpy(fits)] = as_numpy(pc.cast(pc.replace_substring(plain, mark, "."), pa.float64()))
    return np.where(np.isfinite(values), values, np.nan)


def _undressed(words: pa.Array) -> tuple[pa.Array, Bools]:
    """Without currency, brackets, spaced thousands or a % sign; and which had that sign."""
    text = pc.replace_substring(pc.ascii_ltrim(words, "'"), "−", "-")
    text = pc.utf8_trim_whitespace(pc.replace_substring_regex(text, _CURRENCY, ""))
    text = pc.replace_substring_regex(text, r"^\(\s*(.*?)\s*\)$|^-\s+(.*)$", r"-\1\2")
    percent = as_numpy(pc.ends_with(text, "%"))
    text = pc.utf8_trim_whitespace(pc.replace_substring_regex(text, "%$", ""))
    closed_up = pc.replace_substring_regex(text, _SPACE, "")
    return pc.if_else(pc.match_substring_regex(text, _MISPLACED_SPACE), text, closed_up), percent


def _any_readings(cells: Cells) -> _Readings:
    words, codes = cells.distinct
    point, comma = _with_mark(words, ".", ","), _with_mark(words, ",", ".")
    percent = np.zeros(len(words), dtype=bool)
    dressed = np.isnan(point) & np.isnan(comma)
    if dressed.any():
        bare, percent[dressed] = _undressed(words.filter(dressed))
        point[dressed], comma[dressed] = _with_mark(bare, ".", ","), _with_mark(bare, ",", ".")
    return point[codes], comma[codes], percent[codes]


def _plain_readings(cells: Cells) -> _Readings | None:
    """The same, several times sooner, where each cell is digits with at most one mark."""
    if cells.plain_numbers is None:
        return None
    values, mark, before = cells.plain_numbers
    other = values  # with the mark taken as parting thousands
    if mark:
        other = np.where(before < 0, values, np.nan)
        fits = np.flatnonzero((cells.lengths - before == 4) & (before >= 1) & (before <= 3))
        fits = fits[values[fits] >= 10.0 ** (before[fits] - 1)]
        other[fits] = np.round(values[fits] * 1000)
    point, comma = (other, values) if mark == "," else (values, other)
    return point, comma, np.zeros(len(cells), dtype=bool)


@dataclass(frozen=True)
class Numbers:
    """Cells read both ways. A reading that is impossible, or a blank, is NaN."""

    cells: Cells
    with_point: Floats
    with_comma: Floats
    percent: Bools

    @classmethod
    def read(cls, cells: Cells) -> "Numbers":
        numbers = cls.where_possible(cells)
        unread = np.flatnonzero(~numbers.filled & cells.filled)
        blank = Cells(pc.utf8_lower(cells.take(unread).text)).among(BLANKS)
        if len(wrong := unread[~blank]):
            index = wrong[0]
            raise CellError(index, f"'{cells[index]}' is not a number.")
        return numbers

    @classmethod
    def where_possible(cls, cells: Cells) -> "Numbers":
        point, comma, percent = _plain_readings(cells) or _any_readings(cells)
        if cells.stored is not None:
            held = np.isfinite(cells.stored)
            point, comma = (np.where(held, cells.stored, each) for each in (point, comma))
        return cls(cells, point, comma, percent)

    @cached_property
    def filled(self) -> Bools:
        return ~(np.isnan(self.with_point) & np.isnan(self.with_comma))

    def marks(self) -> set[str]:
        """The decimal marks that some cell can only be using."""
        no_point, no_comma = np.isnan(self.with_point), np.isnan(self.with_comma)
        evidence = {"point": no_comma & ~no_point, "comma": no_point & ~no_comma}
        return {mark for mark, cells in evidence.items() if cells.any()}

    def values(self, mark: str | None) -> Floats:
        """The numbers under one decimal mark; with none, they must not depend on it."""
        point, comma, filled = self.with_point, self.with_comma, self.filled
        if mark is None and len(wrong := np.flatnonzero(filled & (point != comma))):
            i = wrong[0]
            raise CellError(
                i,
                f"'{self.cells[i]}' is ambiguous: it could be {point[i]:.15g} or "
                f"{comma[i]:.15g}. Add #decimal=point or #decimal=comma to the file's name.",
            )
        values = comma if mark == "comma" else point
        if len(wrong := np.flatnonzero(filled & np.isnan(values))):
            i = wrong[0]
            raise CellError(
                i,
                f"'{self.cells[i]}' does not use the decimal {mark} that the column is read "
                "with. Write all its numbers one way.",
            )
        return np.where(self.percent, values / 100, values) if self.percent.any() else values


_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d{2}.*$")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_LATEST_YEAR = 2200  # a larger number is one of Excel's days


def _date_readings(cell: str) -> dict[str, date]:
    """The date that a cell gives under each order of day and month in which it is valid."""
    if _ISO.fullmatch(cell):  # as most are, and several times sooner
        with suppress(ValueError):
            return dict.fromkeys(("dmy", "mdy"), date.fromisoformat(cell))
    text = _TIME_OF_DAY.sub("", cell.strip().lower().removesuffix(".0").replace("t0", " 0"))
    if re.fullmatch(r"\d{4,5}", text) and int(text) > _LATEST_YEAR:
        return dict.fromkeys(("dmy", "mdy"), _EXCEL_DAY_ZERO + timedelta(days=int(text)))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    numbers = re.findall(r"\d+", text)
    named = [_MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]{3,}", text) if w[:3] in _MONTHS]
    if len(numbers) + len(named) != 3 or len(named) > 1:
        return {}
    if len(numbers[0]) == 4:
        orders = dict.fromkeys(("dmy", "mdy"), (numbers[0], *named, *numbers[1:]))
    elif len(numbers[-1]) != 4:
        return {}
    elif named:
        orders = dict.fromkeys(("dmy", "mdy"), (numbers[1], named[0], numbers[0]))
    else:
        orders = {"dmy": tuple(numbers[::-1]), "mdy": (numbers[2], numbers[0], numbers[1])}
    readings = {}
    for order, parts in orders.items():
        try:
            readings[order] = date(*map(int, parts))
        except (ValueError, OverflowError):
            continue
    return readings


def is_date(cell: str) -> bool:
    """In a column that is known to hold dates, where a bare number is one of Excel's days."""
    return bool(_date_readings(cell))


def looks_like_date(cell: str) -> bool:
    return bool(_date_readings(cell)) and not re.fullmatch(r"[\d.\s]{1,7}", cell)


def read_dates(cells: Sequence[str], order: str | None) -> list[date | None]:
    """Dates, None where blank. Without an order, the cells that allow only one decide it."""
    readings = [_date_readings(cell) for cell in cells]
    for index, (cell, reading) in enumerate(zip(cells, readings, strict=True)):
        if not reading and not is_blank(cell):
            raise CellError(index, f"'{cell}' is not a date with a four-digit year.")
        if len(reading) == 1 and order is None:
            [order] = reading
    for index, reading in enumerate(readings):
        if order is None and len(set(reading.values())) > 1:
            raise CellError(
                index,
                f"'{cells[index]}' is ambiguous: it could be {reading['dmy']:%d %B} or "
                f"{reading['mdy']:%d %B}. Add #dates=dmy or #dates=mdy to the file's name.",
            )
        if order and reading and order not in reading:
            raise CellError(index, f"'{cells[index]}' is not in the column's order, {order}.")
    return [reading.get(order or "dmy") for reading in readings]
