"""Numbers and dates as people write them. A cell that could mean two things is never guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from lifebooks.core import Bools, Floats

BLANKS = frozenset(["", ".", "-", "–", "na", "n/a", "nan", "null"])


class CellError(Exception):
    """A fault in the cell at `index`, for the reader to place in its file."""

    def __init__(self, index: int, cause: str) -> None:
        self.index, self.cause = index, cause


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in BLANKS


_CURRENCY = re.compile(r"(?:US|R)?[$€£¥]|EUR|GBP|USD|CHF", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_WITH_POINT = re.compile(r"[-+]?(?=\.?\d)([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


def _number_readings(cell: Any) -> tuple[float, float, bool]:
    """A cell read with a decimal point and with a decimal comma, and whether it has a % sign."""
    if not isinstance(cell, str):
        value = float(cell) if type(cell) in (int, float) else np.nan
        return value, value, False
    if cell.isdecimal():
        return float(cell), float(cell), False
    text = cell.strip().lstrip("'").replace("−", "-")
    percent = False
    if not _WITH_POINT.fullmatch(text):
        text = _SPACED_THOUSANDS.sub("", _CURRENCY.sub("", text)).strip()
        text = re.sub(r"^\((.*)\)$|^-\s+(.*)", r"-\1\2", text)
        percent = text.endswith("%")
        text = text.removesuffix("%").strip()
    point, comma = (
        float(spelling.replace(",", "")) if _WITH_POINT.fullmatch(spelling) else np.nan
        for spelling in (text, text.translate(_SWAP_MARKS))
    )
    return point, comma, percent


@dataclass(frozen=True)
class Numbers:
    """Distinct cells read both ways. A reading that is impossible, or a blank, is NaN."""

    cells: Sequence[Any]
    with_point: Floats
    with_comma: Floats
    percent: Bools

    @classmethod
    def read(cls, cells: Sequence[Any]) -> "Numbers":
        point, comma, percent = np.array([*map(_number_readings, cells)]).reshape(-1, 3).T
        for index in np.flatnonzero(~np.isfinite(point) & ~np.isfinite(comma)).tolist():
            if not is_blank(cells[index]):
                raise CellError(index, f"'{cells[index]}' is not a number.")
        return cls(cells, point, comma, percent.astype(bool))

    def marks(self) -> set[str]:
        """The decimal marks that some cell can only be using."""
        no_point, no_comma = np.isnan(self.with_point), np.isnan(self.with_comma)
        evidence = {"point": no_comma & ~no_point, "comma": no_point & ~no_comma}
        return {mark for mark, cells in evidence.items() if cells.any()}

    def values(self, mark: str | None) -> Floats:
        """The numbers under one decimal mark; with none, they must not depend on it."""
        point, comma = self.with_point, self.with_comma
        filled = ~(np.isnan(point) & np.isnan(comma))
        if mark is None:
            for i in np.flatnonzero(filled & (point != comma))[:1]:
                raise CellError(
                    i,
                    f"'{self.cells[i]}' is ambiguous: it could be {point[i]:.15g} or "
                    f"{comma[i]:.15g}. Add #decimal=point or #decimal=comma to the file's name.",
                )
        values = comma if mark == "comma" else point
        for i in np.flatnonzero(filled & np.isnan(values))[:1]:
            raise CellError(
                i,
                f"'{self.cells[i]}' does not use the decimal {mark} that the column is read "
                "with. Write all its numbers one way.",
            )
        return np.where(self.percent, values / 100, values)


_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d{2}.*$")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def _date_readings(cell: Any) -> dict[str, date]:
    """The date that a cell gives under each order of day and month in which it is valid."""
    if isinstance(cell, date):
        return dict.fromkeys(("dmy", "mdy"), cell.date() if isinstance(cell, datetime) else cell)
    text = _TIME_OF_DAY.sub("", str(cell).strip().lower().removesuffix(".0").replace("t0", " 0"))
    if re.fullmatch(r"\d{5}", text):
        return _date_readings(_EXCEL_DAY_ZERO + timedelta(days=int(text)))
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


def looks_like_date(cell: Any) -> bool:
    return bool(_date_readings(cell)) and not re.fullmatch(r"[\d.\s]{1,7}", str(cell))


def read_dates(cells: Sequence[Any], order: str | None) -> list[date | None]:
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
