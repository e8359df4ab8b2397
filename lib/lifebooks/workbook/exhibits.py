"""A table of results, shown in the report and kept as real numbers in `tables.xlsx`."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lifebooks.core import Estimate
from lifebooks.workbook import markup

Formats = str | Mapping[Any, str]


@dataclass(frozen=True)
class Exhibit:
    """`cells` holds each value with its Python format."""

    title: str
    header: list[str]
    cells: list[list[tuple[Any, str]]]

    @classmethod
    def of(cls, frame: pd.DataFrame, title: str, formats: Formats) -> "Exhibit":
        """`formats` is one format, or a mapping from column or row labels; a column's wins."""
        named = {} if isinstance(formats, str) else formats
        if unknown := set(named) - {*frame.columns, *frame.index}:
            raise KeyError(f"The table '{title}' has no row or column {unknown.pop()!r} to format.")
        usual = [
            formats if formats and isinstance(formats, str) else _sensible(column)
            for _, column in frame.items()
        ]
        labelled = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
        corner = [str(name or "") for name in frame.index.names] if labelled else []
        header = [*corner, *map(str, frame)]
        cells = []
        for label, *values in frame.itertuples():
            labels = [(each, "g") for each in (label if isinstance(label, tuple) else [label])]
            specs = (named.get(c, named.get(label, u)) for c, u in zip(frame, usual, strict=True))
            row = list(zip(values, specs, strict=True))
            cells.append([*labels, *row] if labelled else row)
        return cls(title, header, cells)

    def html(self) -> str:
        numeric = [
            any(_is_number(row[i][0]) for row in self.cells) for i in range(len(self.header))
        ]
        rows = ([markup.formatted(*cell) for cell in row] for row in self.cells)
        return markup.table(self.title, self.header, rows, numeric)


def with_intervals(estimates: Mapping[str, Estimate], label: str = "Estimate") -> pd.DataFrame:
    """A row for each simulated figure, with its Monte Carlo interval."""
    rows = {name: (each.value, each.low, each.high) for name, each in estimates.items()}
    return pd.DataFrame(rows, [label, "95% low", "95% high"]).T


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _sensible(column: pd.Series) -> str:
    """About four digits for the column's largest value; years get no separator."""
    largest = max((abs(value) for value in column if _is_number(value)), default=0)
    if pd.api.types.is_integer_dtype(column):
        return ",d" if largest > 2500 else "d"
    return f",.{int(np.clip(3 - np.floor(np.log10(largest or 1)), 0, 8))}f"


def _excel_format(spec: str) -> str:
    parts = re.fullmatch(r"\+?(,?)(?:\.(\d+))?([dfe%])", spec)
    if not parts:
        return "General"
    decimals = "." + "0" * int(parts[2]) if int(parts[2] or 0) else ""
    return ("#,##0" if parts[1] else "0") + decimals + {"%": "%", "e": "E+00"}.get(parts[3], "")


def excel_workbook(exhibits: Sequence[Exhibit]) -> bytes:
    """A contents sheet, then a sheet for each exhibit: its title, its header, its rows."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        specs = {spec for exhibit in exhibits for row in exhibit.cells for _, spec in row}
        styles = {spec: book.add_format({"num_format": _excel_format(spec)}) for spec in specs}
        contents = book.add_worksheet("Contents")
        contents.write_string(0, 0, "Tables", bold)
        contents.set_column(0, 0, 90)
        for number, exhibit in enumerate(exhibits, 1):
            name = " ".join([str(number), *re.findall(r"\w+", exhibit.title)])[:31].strip()
            contents.write_url(number, 0, f"internal:'{name}'!A1", string=exhibit.title)
            sheet = book.add_worksheet(name)
            sheet.write_string(0, 0, exhibit.title, bold)
            sheet.freeze_panes(2, 1)
            for column, text in enumerate(exhibit.header):
                sheet.write_string(1, column, text, heading)
                widths = [len(markup.formatted(*row[column])) for row in exhibit.cells[:100]]
                sheet.set_column(column, column, min(max(12, *widths, len(text) // 2) + 2, 70))
            for row, cells in enumerate(exhibit.cells, 2):
                for column, (value, spec) in enumerate(cells):
                    if _is_number(value):
                        sheet.write_number(row, column, value, styles[spec])
                    elif not pd.isna(value):
                        sheet.write_string(row, column, markup.formatted(value, spec))
    return stream.getvalue()


def csv_file(frame: pd.DataFrame) -> bytes:
    """CSV in which text that a spreadsheet would take for a formula is marked as text."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].astype(str).str.replace(r"^(?=[=+\-@\t\r])", "'", regex=True)
    return safe.to_csv(index=False, lineterminator="\n").encode()
