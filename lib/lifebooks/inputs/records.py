"""Rows of a file as typed and checked columns: the reader that every format is built on."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks import kinds
from lifebooks.core import Bools, Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.block import Block, cut_block, on_one_sheet
from lifebooks.inputs.cells import CellError, Numbers, refuse_errors
from lifebooks.inputs.columns import TEXTS, Column
from lifebooks.inputs.journal import Fact, Reading, counts_of, total_of
from lifebooks.inputs.layouts.header import find_header
from lifebooks.inputs.meanings import units
from lifebooks.inputs.meanings.ages import ValuedOn, age_rule, read_ages, warn_if_births_disagree
from lifebooks.inputs.meanings.codes import SEXES, read_texts
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import units_in
from lifebooks.inputs.sheets import Document
from lifebooks.processors import cores
from lifebooks.source import Reference

_BOUNDS = {"age": (0, kinds.MAX_AGE), "amount": (0, 1e15), "share": (0, 1)}
_WORTH_THREADS = 2_000  # rows
_CHOSEN = ("sex", "choice")


@dataclass(frozen=True)
class Records:
    """`frame` has every column asked for; `given` names those that the file had."""

    frame: pd.DataFrame
    rows: Ints
    given: frozenset[str]
    place: str
    reading: Reading
    block: Block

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
        rows = "row" if len(at) == 1 else "rows"
        raise InputError(f"{self.place}, {rows} {where}, column {column}: {cause}")


def read_records(
    reference: Reference,
    columns: Sequence[Column],
    valuation_year: ValuedOn = None,
    options: Sequence[str] = (),
) -> Records:
    """The file's one table with these columns.

    Dates of birth become ages last birthday on the file's `as_of` date, or else on
    `valuation_year`: a date, or 1 January of a year. `options` are those that the caller acts on.
    """
    return records_in(Document(reference), columns, valuation_year, options)


def records_in(
    document: Document,
    columns: Sequence[Column],
    valuation_year: ValuedOn = None,
    options: Sequence[str] = (),
) -> Records:
    document.takes(*options, *(["per_year"] if any(c.is_yearly for c in columns) else []))
    sheet, header = on_one_sheet(document.sheets(), lambda s: find_header(s, columns), columns)
    records = typed(cut_block(sheet, header, columns), columns, valuation_year)
    if "sex" in records.given and any(column.is_a_life for column in columns):
        warn_if_births_disagree(records.block, records.frame, columns, valuation_year)
    add_facts(records, columns)
    return records


def add_facts(records: Records, columns: Sequence[Column]) -> None:
    """Put the rows, totals and ranges on record."""
    records.reading.facts.extend(_facts(records, columns))
    given = [column.name for column in columns if column.name in records.given]
    records.reading.first_rows = records.frame.head(5)[given]


def typed(block: Block, columns: Sequence[Column], valuation_year: ValuedOn = None) -> Records:
    """A block's cells as values, within each column's bounds."""
    sheet = block.sheet
    present = [column for column in columns if column.name in block.cells]
    stated_units = units.stated_units(sheet.source, present)
    parsed: dict[str, Any] = {}
    _read_ahead(block, present)
    try:
        for column in present:
            parsed[column.name] = _parse(block, column, present, valuation_year)
        marks = set().union(*(p.marks() for p in parsed.values() if isinstance(p, Numbers)))
        for column in present:
            if isinstance(numbers := parsed[column.name], Numbers):
                unit = stated_units.get(column.name)
                parsed[column.name] = units.settle(block, column, numbers, marks, unit)
    except CellError as error:
        if error.every is not None and column.holds == "choice" and "id" in parsed:
            written = pd.DataFrame(
                {"id": parsed["id"], column.name: block.cells[column.name].as_strings()}
            )
            unread = Records(written, block.rows, frozenset(), sheet.place, sheet.reading, block)
            unread.refuse(np.isin(written.index, error.every), column.name, error.cause)
        row = block.rows[error.index]
        raise InputError(f"{sheet.place}, row {row}, column {column.name}: {error.cause}") from None
    frame = pd.DataFrame(parsed, copy=False)
    records = Records(frame, block.rows, frozenset(parsed), sheet.place, sheet.reading, block)
    for column in columns:
        _complete(records, column)
    return replace(records, frame=frame[[column.name for column in columns]])


def _read_ahead(block: Block, columns: Sequence[Column]) -> None:
    """The slow passes over a long file's columns, side by side. The cells keep what is found."""

    def read(column: Column) -> object:
        cells = block.cells[column.name]
        if column.is_a_life:
            return cells.may_repeat
        return cells.distinct if column.holds in TEXTS else cells.plain_numbers

    if len(block.rows) > _WORTH_THREADS:
        with ThreadPoolExecutor(cores()) as pool:
            list(pool.map(read, columns))


def _parse(block: Block, column: Column, columns: Sequence[Column], valued_on: ValuedOn) -> Any:
    refuse_errors(block.cells[column.name])
    if column.holds in TEXTS:
        return read_texts(block, column, columns)
    if column.holds == "age":
        return read_ages(block, column, valued_on)
    return units.read_numbers(block, column)


def _complete(records: Records, column: Column) -> None:
    """Check one column, and fill an optional one's gaps."""
    frame, name = records.frame, column.name
    if name not in records.given:
        frame[name] = column.default
        if not pd.isna(column.default) and not column.quiet:
            records.reading.notes.append(f"No column {name}: taken as {column.default}.")
        return
    blank = frame[name].isna()
    if column.required and not column.gaps:
        records.refuse(blank, name, "the cell is blank.")
    rule = age_rule(records.block.sheet.source) if column.holds == "age" else None
    if rule == "exact":
        if not column.exact:
            raise InputError(f"{records.place}: this file needs whole ages, so not ages=exact.")
        frame[name] = np.round(frame[name] * 12) / 12
        records.reading.notes.append(f"Each {name} is exact, to the nearest month.")
        column = replace(column, holds="number", low=0, high=kinds.MAX_AGE)
    elif column.fractions and not rule:
        column = replace(column, holds="number", low=0, high=kinds.MAX_AGE)
    elif rule:
        frame[name] = np.floor(frame[name] + (0.5 if rule == "nearest_birthday" else 0))
        records.reading.notes.append(f"Ages are those at the {rule.replace('_', ' ')}.")
    if column.is_a_life and records.block.cells[name].may_repeat:
        records.refuse(frame[name].duplicated(keep=False) & ~blank, name, "duplicate id.")
    if column.holds not in TEXTS:
        _check_bounds(records, column)
    if blank.any() and not pd.isna(column.default):
        frame[name] = frame[name].fillna(column.default)
        records.reading.notes.append(f"{blank.sum():,} blank {name} taken as {column.default}.")
    if column.holds in ("age", "whole") and frame[name].notna().all():
        frame[name] = frame[name].astype(np.int64)


def _check_bounds(records: Records, column: Column) -> None:
    values = records.frame[column.name].to_numpy()
    usual = column.high if np.isfinite(column.high) else 1e15
    low, high = _BOUNDS.get(column.holds, (-1e15, usual))
    low, high = max(low, column.low), min(high, column.high)
    too_low = "it cannot be negative." if low == 0 else f"it cannot be below {low:g}."
    hint = _unit_hint(records, column, np.nanmax(values, initial=0)) if high <= 1 else ""
    records.refuse(values < low, column.name, too_low)
    records.refuse(values > high, column.name, f"it cannot be above {high:g}.{hint}")
    if column.holds in ("age", "whole"):
        advice = f" For exact ages, {add('ages=last_birthday')}." if column.holds == "age" else ""
        records.refuse(values > np.floor(values), column.name, f"a whole number is needed.{advice}")


def _unit_hint(records: Records, column: Column, largest: float) -> str:
    """The unit that a title names. Or else rates of death are per thousand, and others per cent."""
    usual = ["per_mille", "per_100000"]
    candidates = [*units_in(records.block.sheet.remarks), *usual]
    if column.name != "qx":
        candidates.insert(-len(usual), "percent")
    if fitting := [unit for unit in candidates if largest * units.UNITS[unit] <= 1]:
        unit = fitting[0]
        words = {"per_mille": "per 1,000", "per_100000": "per 100,000"}.get(unit, "per cent")
        return f" If the column is {words}, {add(f'unit={column.name}:{unit}')}."
    return " Is it the right column?"


def _facts(records: Records, columns: Sequence[Column]) -> list[str]:
    frame = records.frame
    rows = f"{len(frame):,}"
    facts: list[str] = [Fact.of("Rows", rows, "1 row" if rows == "1" else f"{rows} rows")]
    given = [column for column in columns if column.name in records.given]
    groups = {c.name: _rows_by_value(frame[c.name], c) for c in given if c.holds in _CHOSEN}
    for column in given:
        name = column.name
        if groups.get(name):
            counts = {value: int(rows.sum()) for value, rows in groups[name].items()}
            facts.append(counts_of(name, counts))
        elif column.holds == "amount":
            values = frame[name].fillna(0).to_numpy()
            facts.append(total_of(name, values.sum()))
            if len(sexes := groups.get("sex", {})) > 1:
                facts += [total_of(f"{name} ({sex})", values @ rows) for sex, rows in sexes.items()]
        elif column.holds not in TEXTS and frame[name].notna().any():
            ends = dict.fromkeys(f"{end:.6g}" for end in (frame[name].min(), frame[name].max()))
            span = " to ".join(ends)
            facts.append(Fact.of(f"Range of {name}", span, f"{name} {span}"))
    return facts


def _rows_by_value(values: pd.Series, column: Column) -> dict[str, Bools]:
    rows = {each: (values == each).to_numpy() for each in sorted(column.choices or SEXES)}
    return {each: its for each, its in rows.items() if its.any()}
