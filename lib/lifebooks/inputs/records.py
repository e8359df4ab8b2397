"""Rows of a file as typed and checked columns: the reader that every format is built on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lifebooks import kinds
from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError, listed, suggest
from lifebooks.inputs.block import Block, cut_block, find_header, on_one_sheet
from lifebooks.inputs.cells import CellError, Numbers, is_blank, looks_like_date, read_dates
from lifebooks.inputs.columns import Column, fold, split_unit
from lifebooks.inputs.journal import Fact, Reading, counts_of, total_of
from lifebooks.inputs.sheets import Document, Sheet
from lifebooks.source import Reference

SEXES = {
    "male": ("m", "males", "man", "men", "masculino", "homem", "homme"),
    "female": ("f", "females", "woman", "women", "w", "feminino", "mulher", "femme"),
}
ValuedOn = date | int | None
_TEXTS = ("text", "id", "sex", "choice")
_BOUNDS = {"age": (0, kinds.MAX_AGE), "amount": (0, 1e15), "share": (0, 1)}


@dataclass(frozen=True)
class Records:
    """`frame` has every column asked for; `given` names those that the file had."""

    frame: pd.DataFrame
    rows: Ints
    given: frozenset[str]
    place: str
    reading: Reading

    def where(self, keep: ArrayLike) -> "Records":
        chosen = np.asarray(keep)
        return replace(self, frame=self.frame[chosen], rows=self.rows[chosen])

    def refuse(self, wrong: ArrayLike, column: str, cause: str) -> None:
        """Stop if any row is `wrong`, naming the rows, their ids and their values."""
        at = np.flatnonzero(wrong)
        if len(at) == 0:
            return
        values = self.frame.get(column)
        ids = self.frame.get("id") if column != "id" else None

        def named(index: int) -> str:
            parts = [] if ids is None else [f"id {ids.iloc[index]}"]
            if values is not None and not pd.isna(value := values.iloc[index]):
                parts.append(f"{value:.12g}" if isinstance(value, float) else str(value))
            return f"{self.rows[index]} ({': '.join(parts)})" if parts else str(self.rows[index])

        where = listed([*map(named, at[:8]), *at[8:]])
        raise InputError(
            f"{self.place}, row{'s' * (len(at) > 1)} {where}, column {column}: {cause}"
        )


def read_records(
    reference: Reference, columns: Sequence[Column], valuation_year: ValuedOn = None
) -> Records:
    """The file's one table with these columns.

    Dates of birth become ages last birthday on the file's `as_of` date, or else on
    `valuation_year`: a date, or 1 January of a year.
    """
    return records_in(Document(reference), columns, valuation_year)


def records_in(
    document: Document, columns: Sequence[Column], valuation_year: ValuedOn = None
) -> Records:
    def find(sheet: Sheet) -> tuple[Sheet, int] | None:
        row = find_header(sheet, columns)
        return None if row is None else (sheet, row)

    sheet, row = on_one_sheet(document.sheets(), find, columns)
    records = typed(cut_block(sheet, row, columns), columns, valuation_year)
    records.reading.facts.extend(_facts(records, columns))
    return records


def typed(block: Block, columns: Sequence[Column], valuation_year: ValuedOn = None) -> Records:
    """A block's cells as values, within each column's bounds."""
    sheet = block.sheet
    # Each distinct cell is parsed once, in order of first appearance.
    distinct = {name: pd.factorize(cells) for name, cells in block.cells.items()}
    present = [column for column in columns if column.name in distinct]
    parsed: dict[str, Any] = {}
    try:
        for column in present:
            parsed[column.name] = _parse(block, column, distinct[column.name][1], valuation_year)
        marks = set().union(*(p.marks() for p in parsed.values() if isinstance(p, Numbers)))
        for column in present:
            if isinstance(parsed[column.name], Numbers):
                parsed[column.name] = _settle(block, column, parsed[column.name], marks)
    except CellError as error:
        row = block.rows[np.argmax(distinct[column.name][0] == error.index)]
        raise InputError(f"{sheet.place}, row {row}, column {column.name}: {error.cause}") from None
    frame = pd.DataFrame({name: parsed[name][codes] for name, (codes, _) in distinct.items()})
    records = Records(frame, block.rows, frozenset(distinct), sheet.place, sheet.reading)
    for column in columns:
        _complete(records, column)
    return replace(records, frame=frame[[column.name for column in columns]])


def _parse(block: Block, column: Column, cells: Any, valuation_year: ValuedOn) -> Any:
    if column.holds in _TEXTS:
        return _texts(column, cells)
    if column.holds == "age":
        header = fold(block.headers[column.name])
        dated = "birth" in header.replace("birthday", "") or "dob" in header
        if dated or any(map(looks_like_date, cells[:50])):
            return _ages_from_births(block.sheet, cells, valuation_year)
        for index, cell in enumerate(cells):
            if re.fullmatch(r"\s*\d+\s*(-|–|to)\s*\d+\s*", str(cell)):
                raise CellError(index, f"'{cell}' is a group of ages. Single ages are needed.")
        cells = [c.strip().removesuffix("+") if isinstance(c, str) else c for c in cells]
    return Numbers.read(cells)


def _texts(column: Column, cells: Sequence[Any]) -> NDArray[np.object_]:
    texts: list[str | None] = [
        (f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()) or None for cell in cells
    ]
    choices = column.choices or (SEXES if column.holds == "sex" else None)
    if choices:
        known = {fold(word): value for value, words in choices.items() for word in (value, *words)}
        for index, text in enumerate(texts):
            if text is not None and not is_blank(text) and fold(text) not in known:
                raise CellError(index, f"'{text}' is not known. {suggest(text, choices)}")
        texts = [known.get(fold(text or "")) for text in texts]
    return np.array(texts, dtype=object)


def _option(sheet: Sheet, name: str, *choices: str) -> str | None:
    given = sheet.source.options.get(name)
    try:
        return kinds.optional(kinds.choice(*choices)).parse(given)
    except InputError as error:
        raise InputError(f"{sheet.source.name}, option {name}: {error}") from None


def _ages_from_births(sheet: Sheet, cells: Sequence[Any], valuation_year: ValuedOn) -> Floats:
    births = read_dates(cells, _option(sheet, "dates", "dmy", "mdy"))
    valued = valuation_year if isinstance(valuation_year, date) else f"{valuation_year}-01-01"
    try:
        day = kinds.DATE.parse(sheet.source.options.get("as_of") or valued)
    except InputError:
        raise CellError(
            0,
            "dates of birth need a valuation date. Set valuation_date or valuation_year, or add "
            "#as_of=2025-12-31 (year-month-day) to the file's name.",
        ) from None
    sheet.reading.notes.append(f"Dates of birth became ages last birthday on {day}.")
    today = (day.month, day.day)
    return np.array(
        [day.year - b.year - (today < (b.month, b.day)) if b else np.nan for b in births]
    )


def _settle(block: Block, column: Column, numbers: Numbers, file_marks: set[str]) -> Floats:
    """The decimal mark is the user's, else the column's, else the file's, else plain CSV's."""
    mark = _option(block.sheet, "decimal", "point", "comma")
    own = numbers.marks()
    if mark is None and (own or len(file_marks) == 1):
        mark = max(own or file_marks)
        # Semicolons suggest that 12.000 is thousands, so a 2.5% elsewhere cannot settle it.
        doubtful = {(";", "point"): ".", (",", "comma"): ","}.get((block.sheet.delimiter, mark))
        if doubtful and not own and column.holds == "amount":
            mark = None if any(doubtful in cell for cell in numbers.cells) else mark
    if mark is None and block.sheet.delimiter in (",", " "):
        mark = None if any("," in str(cell) for cell in numbers.cells) else "point"
    for i in np.flatnonzero(numbers.percent & (column.holds in ("amount", "age", "whole")))[:1]:
        raise CellError(i, f"'{numbers.cells[i]}' is a percentage, which this column cannot be.")
    unit = split_unit(block.headers[column.name])[1]
    values = numbers.values(mark)
    # Excel holds a cell shown as 3% as 0.03, so under a % header small values could be either.
    if unit == 0.01 and not block.sheet.delimiter and not numbers.percent.any():
        sizes = np.nan_to_num(np.abs(values))
        if 0 < sizes.max() <= (kinds.PLAIN_RATES[1] if column.holds == "rate" else 1):
            raise CellError(
                int(sizes.argmax()),
                f"the header has a % sign, but {sizes.max():g} could already be a fraction. "
                "Take the sign out of the header and give fractions.",
            )
    values = np.where(numbers.percent, values, values * unit)
    if column.holds == "rate":
        marked = numbers.percent | (unit != 1)
        low, high = np.where(marked[:, None], kinds.MARKED_RATES, kinds.PLAIN_RATES).T
        for i in np.flatnonzero((values < low) | (values > high))[:1]:
            raise CellError(
                i,
                f"{numbers.cells[i]} would be a rate of {values[i] * 100:g}% a year. Write 2.25% "
                "as 0.0225 or with its % sign, or put (%) in the header.",
            )
    return values


def _complete(records: Records, column: Column) -> None:
    """Check one column, and fill an optional one's gaps."""
    frame, name = records.frame, column.name
    if name not in records.given:
        frame[name] = column.default
        if not pd.isna(column.default):
            records.reading.notes.append(f"No column {name}: taken as {column.default}.")
        return
    blank = frame[name].isna()
    if column.required and not column.gaps:
        records.refuse(blank, name, "the cell is blank.")
    if column.holds == "id":
        records.refuse(frame[name].duplicated(keep=False) & ~blank, name, "duplicate id.")
    if column.holds not in _TEXTS:
        _check_bounds(records, column)
    if blank.any() and not pd.isna(column.default):
        frame[name] = frame[name].fillna(column.default)
        records.reading.notes.append(f"{blank.sum():,} blank {name} taken as {column.default}.")
    if column.holds in ("age", "whole") and frame[name].notna().all():
        frame[name] = frame[name].astype(np.int64)


def _check_bounds(records: Records, column: Column) -> None:
    values = records.frame[column.name].to_numpy()
    low, high = _BOUNDS.get(column.holds, (-1e15, 1e15))
    low, high = max(low, column.low), min(high, column.high)
    too_low = "it cannot be negative." if low == 0 else f"it cannot be below {low:g}."
    hint = " Write a percentage as a fraction, or with its % sign." * (high <= 1)
    records.refuse(values < low, column.name, too_low)
    records.refuse(values > high, column.name, f"it cannot be above {high:g}.{hint}")
    if column.holds in ("age", "whole"):
        records.refuse(values % 1 > 0, column.name, "a whole number is needed.")


def _facts(records: Records, columns: Sequence[Column]) -> list[str]:
    frame = records.frame
    rows = f"{len(frame):,}"
    facts: list[str] = [Fact.of("Rows", rows, "1 row" if rows == "1" else f"{rows} rows")]
    for column in (column for column in columns if column.name in records.given):
        name, values = column.name, frame[column.name].dropna()
        if column.holds == "amount":
            by_sex = values.groupby(frame["sex"]).sum() if "sex" in records.given else {}
            parts = {f"{name} ({sex})": each for sex, each in by_sex.items() if len(by_sex) > 1}
            for part, total in {name: values.sum(), **parts}.items():
                facts.append(total_of(part, total))
        elif column.holds in ("sex", "choice") and len(values):
            counts: Mapping[str, int] = values.value_counts().sort_index()
            facts.append(counts_of(name, counts))
        elif column.holds not in _TEXTS and len(values):
            ends = dict.fromkeys(f"{end:.6g}" for end in (values.min(), values.max()))
            span = " to ".join(ends)
            facts.append(Fact.of(f"Range of {name}", span, f"{name} {span}"))
    return facts
