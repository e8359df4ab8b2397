"""A column's numbers in our units: which decimal mark they use, and what their header says."""

from collections.abc import Sequence

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.errors import InputError, suggest
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import DASHES, CellError, Numbers
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Cells
from lifebooks.inputs.meanings.options import add, option, pairs
from lifebooks.inputs.meanings.words import (
    fold,
    large_unit,
    says,
    split_unit,
    times_a_year,
    units_in,
)
from lifebooks.source import Source

UNITS = {
    **{"fraction": 1.0, "percent": 0.01, "per_mille": 0.001, "basis_points": 0.0001},
    **{"per_100000": 0.00001, "units": 1.0, "thousands": 1000.0, "millions": 1e6},
}
_IN_YEARS = ("term", "guarantee_years", "settlement_delay", "exposure")


def read_numbers(block: Block, column: Column) -> Numbers:
    """With each of the user's codes that stands for a number, as in `codes=-:0`."""
    cells = block.cells[column.name]
    for code, meaning in pairs(block.sheet.source, "codes", "1:male,2:female"):
        read = Numbers.where_possible(Cells.of_text([code, meaning]))
        number = np.where(read.percent, read.with_point / 100, read.with_point)
        if np.isnan(number[0]) and not np.isnan(number[1]):
            stored = np.full(len(cells), np.nan) if cells.stored is None else cells.stored
            cells = Cells(cells.text, np.where(cells.among([code]), number[1], stored))
    try:
        numbers = Numbers.read(cells)
    except CellError as error:
        if column.holds in ("rate", "share") and not column.required:
            error.cause += f" To give it one, {add(f'codes={cells[error.index]}:NUMBER')}."
        raise
    if column.holds == "amount" and cells.plain_numbers is None:
        _require_one_currency(cells)
    is_a_count = column.gaps and column.name in ("deaths", "exposure")
    if is_a_count and (dashes := cells.among(DASHES) & ~numbers.filled).any():
        first = int(dashes.argmax())
        block.sheet.reading.warn(
            f"{block.sheet.place}: {dashes.sum():,} dashes in {column.name}, the first in row "
            f"{block.rows[first]}, were taken as missing and get no weight. If a dash means none, "
            f"{add(f'codes={cells[first]}:0')}."
        )
    return numbers


def _require_one_currency(cells: Cells) -> None:
    written = cells.run_together
    signs = [sign for sign in "£€$¥" if sign.encode() in written]
    if len(signs) > 1:
        index = int(cells.match(f".*[{signs[1]}].*").argmax())
        raise CellError(index, f"the column mixes {' and '.join(signs)}. Give one currency.")


def settle(
    block: Block, column: Column, numbers: Numbers, file_marks: set[str], stated: float | None
) -> Floats:
    """`file_marks` are those that other columns prove, and `stated` is the user's unit."""
    if len(wrong := np.flatnonzero(numbers.percent & (column.holds in ("amount", "age", "whole")))):
        i = wrong[0]
        raise CellError(i, f"'{numbers.cells[i]}' is a percentage, which this column cannot be.")
    values = numbers.values(_decimal_mark(block, column, numbers, file_marks))
    unit = stated or _header_s_unit(block, column, numbers, values)
    if unit == 1 and stated is None and not numbers.percent.any():
        _warn_of_a_remark(block, column)
    if unit != 1:
        values = np.where(numbers.percent, values, values * unit)
    if column.holds == "rate":
        marked = numbers.percent | (
            unit != 1 or stated is not None or _are_fractions(column, values)
        )
        low = np.where(marked, kinds.MARKED_RATES[0], kinds.PLAIN_RATES[0])
        high = np.where(marked, kinds.MARKED_RATES[1], kinds.PLAIN_RATES[1])
        if len(wrong := np.flatnonzero((values < low) | (values > high))):
            i = wrong[0]
            cause = f"{numbers.cells[i]} would be a rate of {values[i] * 100:g}% a year."
            if says(block.headers[column.name], "factors?|df|price"):
                raise CellError(i, f"{cause} The column holds factors: turn them into rates.")
            raise CellError(
                i,
                f"{cause} Write 2.25% as 0.0225 or with its % sign. If the column is in per cent, "
                f"{add(f'unit={column.name}:percent')}.",
            )
    if column.name in _IN_YEARS and says(block.headers[column.name], "months?|mths|mois|monate"):
        block.sheet.reading.notes.append(f"{column.name} is in months, so it was divided by 12.")
        return values / 12
    return values * _instalments(block, column) if column.is_yearly else values


def _are_fractions(column: Column, rates: Floats) -> bool:
    """A large scale of plain rates vouches for its few wild ones, which real generations have."""
    is_plain = (rates >= kinds.PLAIN_RATES[0]) & (rates <= kinds.PLAIN_RATES[1])
    return bool(column.name == "improvement" and len(rates) >= 1000 and is_plain.mean() >= 0.95)


def _warn_of_a_remark(block: Block, column: Column) -> None:
    """A title's unit may be any column's, so it is not applied."""
    is_a_sum = column.holds == "amount" and column.name != "lx"
    is_a_rate = column.holds in ("rate", "share") or column.name == "mx"
    for unit, text in units_in(block.sheet.remarks).items():
        if is_a_sum if UNITS[unit] > 1 else is_a_rate:
            plain = "units" if is_a_sum else "fraction"
            block.sheet.reading.warn(
                f"{block.sheet.place}: {column.name} was taken as it stands, but the file says "
                f"'{text}'. If that is its unit, {add(f'unit={column.name}:{unit}')}, and if not, "
                f"#unit={column.name}:{plain}."
            )


def _decimal_mark(
    block: Block, column: Column, numbers: Numbers, file_marks: set[str]
) -> str | None:
    """The user's, else the column's, else the file's, else plain CSV's."""
    mark = option(block.sheet.source, "decimal", kinds.choice("point", "comma"))
    own, delimiter = numbers.marks(), block.sheet.delimiter
    if mark or own:
        return str(mark or max(own))
    if len(file_marks) == 1:
        [mark] = file_marks
        # 12.000 may well be thousands, so a 2.5% elsewhere settles it only in that mark's own CSV.
        is_at_home = (delimiter, mark) in ((",", "point"), (" ", "point"), (";", "comma"))
        sign = {"point": r".*\..*", "comma": ".*,.*"}[mark]
        if column.holds != "amount" or is_at_home or not _typed_with(numbers, sign):
            return str(mark)
    return "point" if delimiter in (",", " ") and not _typed_with(numbers, ".*,.*") else None


def _typed_with(numbers: Numbers, pattern: str) -> bool:
    in_doubt = numbers.filled & (numbers.with_point != numbers.with_comma)
    return bool(in_doubt.any() and (in_doubt & numbers.cells.match(pattern)).any())


def stated_units(source: Source, columns: Sequence[Column]) -> dict[str, float]:
    """From `unit=escalation:percent`, or from `unit=percent` where one column alone is a rate."""
    given, names = source.options.get("unit"), [column.name for column in columns]
    if isinstance(given, str) and ":" not in given:
        rates = [c.name for c in columns if c.holds in ("rate", "share") or c.name == "mx"]
        if len(rates) != 1:
            raise InputError(f"{source.name}: name the column, as in #unit={names[-1]}:{given}.")
        named = [(rates[0], given)]
    else:
        named = pairs(source, "unit", "escalation:percent")
    factors = {fold(word): factor for word, factor in UNITS.items()}
    for name, word in named:
        if name not in names:
            raise InputError(
                f"{source.name}: unit names no column '{name}'. {suggest(name, names)}"
            )
        if fold(word) not in factors:
            raise InputError(f"{source.name}: '{word}' is not a unit. {suggest(word, UNITS)}")
    return {name: factors[fold(word)] for name, word in named}


def _header_s_unit(block: Block, column: Column, numbers: Numbers, values: Floats) -> float:
    header = block.headers[column.name]
    unit = split_unit(header)[1]
    if column.holds == "amount" and unit == 1 and column.name != "lx" and large_unit(header) != 1:
        block.sheet.reading.warn(
            f"{block.sheet.place}: '{header}' was multiplied by {large_unit(header):,}, as its "
            f"header says. To leave it as it is, {add(f'unit={column.name}:units')}."
        )
        return large_unit(header)
    # Excel holds a cell shown as 3% as 0.03, so under a % header small values could be either.
    if unit == 0.01 and not numbers.percent.any():
        sizes = np.nan_to_num(np.abs(values))
        if 0 < sizes.max() <= (kinds.PLAIN_RATES[1] if column.holds == "rate" else 1):
            doubt = (
                f"the header has a % sign, but {sizes.max():g} could already be a fraction. If it "
                f"is {sizes.max() * 100:g}%, {add(f'unit={column.name}:fraction')}, and if not, "
                f"#unit={column.name}:percent."
            )
            if not block.sheet.delimiter:
                raise CellError(int(sizes.argmax()), doubt)
            block.sheet.reading.warn(f"{block.sheet.place}: '{header}' was read in %: {doubt}")
    return unit


def _instalments(block: Block, column: Column) -> Floats | int:
    """How many of the stated amounts make a year."""
    if block.per_year is not None:
        return block.per_year
    header = block.headers[column.name]
    count = times_a_year(header) or 1
    if count > 1:
        block.sheet.reading.warn(
            f"{block.sheet.place}: '{header}' was multiplied by {count} to give a year's amount. "
            f"To confirm that, {add(f'per_year={count}')}, or give another number there."
        )
    return count
