"""The Society of Actuaries' two formats, XTbML and its CSV export, and its library of tables."""

import re
from dataclasses import dataclass, replace
from html import unescape
from typing import Any

import numpy as np

from lifebooks.errors import InputError, listed
from lifebooks.inputs.block import Block
from lifebooks.inputs.formats.grid import Cells, Sheet, columns_of
from lifebooks.inputs.journal import standard_tables
from lifebooks.inputs.meanings.options import chosen_part
from lifebooks.inputs.meanings.words import fold, says, sex_of, sexes_in, words_of
from lifebooks.inputs.sheets import Document

_ABOUT = ("TableName", "ContentType", "TableDescription")
_OTHER_TYPES = (
    "scale|lapse|persistency|termination|incidence|recovery|claim cost|factors?|remarriage"
)
_OTHER_NAMES = "(adjustment|selection|factoring out) factors|remarriage|lapse"


@dataclass(frozen=True)
class _Part:
    """One of a file's tables: a row is its place on each axis, then the rate."""

    axes: list[str]
    rows: list[list[Any]]
    scaling: str
    description: str

    def values_on(self, axis: str) -> list[int]:
        place = self.axes.index(axis)
        return sorted({int(row[place]) for row in self.rows if row[place].strip().isdecimal()})

    def tidied(self) -> "_Part":
        """Without an axis that has one value, and with ages and years the right way round."""
        if not self.rows:
            return self
        axes = self.axes[: len(self.rows[0]) - 1]
        part = replace(self, axes=axes)
        if sorted(axes) == ["age", "year"] and min(part.values_on("age"), default=0) > 1000:
            return replace(part, axes=axes[::-1])
        if axes == ["age", "duration"] and len(part.values_on("duration")) == 1:
            return replace(part, axes=["age"], rows=[[age, rate] for age, _, rate in self.rows])
        return part

    @property
    def is_by_age(self) -> bool:
        by_year = (
            sorted(self.axes) == ["age", "year"] and min(self.values_on("year"), default=0) > 1000
        )
        return self.axes == ["age"] or by_year

    @property
    def is_grouped(self) -> bool:
        ages = self.values_on("age")
        return len(ages) > 1 and bool(np.median(np.diff(ages)) > 1)


def soa_block(document: Document, quantity: str) -> tuple[Block, str, str | None] | None:
    """The rates, the table's name and its sex, or None if the file is in neither format."""
    start = document.text[:200].lstrip()
    if start.startswith("<"):
        title, content, description, parts = _from_xml(document)
    elif fold(start).startswith("tablename"):
        title, content, description, parts = _from_csv(next(document.sheets()))
    else:
        return None
    name = f"{title.strip()} ({document.source})"
    if quantity == "qx" and not is_mortality(title, content):
        clue = f"type, '{content}'" if says(content, _OTHER_TYPES) else "name"
        raise InputError(f"{name} is not a table of mortality rates, by its {clue}.")
    if quantity == "improvement" and "scale" not in fold(content):
        raise InputError(f"{name} is of the type '{content}', not a scale of improvement rates.")
    part = _chosen([each.tidied() for each in parts], name, document)
    if part.scaling.strip() not in ("", "0", "0.0"):
        raise InputError(f"{name} has a scaling factor of {part.scaling}, which is not supported.")
    if quantity == "qx":
        about = f"{title} {part.description}" if len(parts) == 1 else part.description
        _warn_of_purpose(document, name, content, part, about)
    columns = [Cells.of_text(column) for column in columns_of(part.rows)]
    sheet = Sheet(columns, document.source, document.reading, delimiter=",")
    cells = dict(zip([*part.axes, quantity], columns, strict=True))
    block = Block(sheet, dict.fromkeys(cells, ""), cells, np.arange(len(part.rows)) + 1)
    return block, name, sex_of(title, part.description, description)


def is_mortality(title: str, content: str) -> bool:
    """The library files some tables of other things under mortality."""
    return not (says(content, _OTHER_TYPES) or says(title, _OTHER_NAMES))


def _chosen(parts: list[_Part], name: str, document: Document) -> _Part:
    by_age = [i for i, part in enumerate(parts) if part.rows and part.is_by_age]
    grouped = [i for i in by_age if parts[i].is_grouped]
    # An abridged table gives its first few ages singly, as a part of their own.
    single = [i for i in by_age if i not in grouped and not (grouped and len(parts[i].rows) < 10)]
    if grouped and not single:
        raise InputError(f"{name} is abridged: its ages are grouped. Single ages are needed.")
    if not single:
        shapes = listed(" and ".join(part.axes) for part in parts) or "nothing"
        raise InputError(
            f"{name} holds {len(parts)} table(s), by {shapes}. One table by age, or by age and "
            "year, or a select table with its ultimate part, is needed."
        )
    select = [
        i
        for i, part in enumerate(parts[:-1])
        if says(part.description, "select") or len(part.axes) > len(parts[-1].axes)
    ]
    usable = [i for i in single if i not in select] or single
    index = usable[0]
    if len(usable) > 1 or "part" in document.source.options:
        names = [part.description.strip() for part in parts]
        index = chosen_part(
            document.source, names, name, "tables", usable if len(usable) > 1 else single
        )
    if index not in single:
        raise InputError(f"{name}: part {index + 1} is not by single age. Part {usable[0] + 1} is.")
    if index in select:
        document.reading.warn(f"{name} is select rates, which hold for one year after entry alone.")
    elif select:
        document.reading.notes.append(
            "A select and ultimate table: the ultimate part was used, not the select rates."
        )
    elif len(parts) > 1:
        document.reading.notes.append(
            f"Part {index + 1} of {len(parts)}: {parts[index].description}."
        )
    return parts[index]


def _warn_of_purpose(document: Document, name: str, content: str, part: _Part, about: str) -> None:
    if says(content, "adb|ad d") or says(about, "accident(al)? deaths?"):
        document.reading.warn(f"{name} counts accidental deaths alone, not deaths from all causes.")
    last = part.values_on("age")[-1]
    if says(about, "employees?") and last < 100 and not document.is_of_employees:
        document.reading.warn(
            f"{name} is for employees, and stops at age {last}. Pensioners need another table."
        )


def find_tables(wanted: str) -> list[tuple[int, str, str]]:
    """The number, name and type of each standard table whose name has all these words.

    `RP 2014` and `rp2014` find the same tables, since spaces and marks do not count.
    """
    sexes = set(sexes_in(wanted))
    words = [word for word in words_of(wanted) if not sexes_in(word)]
    found = []
    for path in standard_tables().glob("t*.xml"):
        with path.open("rb") as file:
            start = file.read(6000).decode(errors="replace")
        fields = (re.search(rf"<{field}\b[^>]*>([^<]*)", start) for field in _ABOUT)
        title, content, about = (unescape(field[1]).strip() if field else "" for field in fields)
        if all(word in fold(title) for word in words):
            sex = sex_of(title, about)
            if sexes <= {sex}:
                name = f"{title}, {sex}" if sex and not sexes_in(title) else title
                found.append((int(path.stem[1:]), name, content))
    return sorted(found)


def _from_xml(document: Document) -> tuple[str, str, str, list[_Part]]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(document.text.strip())
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise InputError(f"{document.source.name} is not XML that can be read: {error}") from None
    if root.tag != "XTbML":
        raise InputError(f"{document.source.name} is XML, but not an XTbML table.")
    parts = []
    for table in root.iter("Table"):
        axes = [fold(axis.findtext("AxisName", "")) for axis in table.iter("AxisDef")]
        rows = [
            [*([axis.get("t")] if axis.get("t") else []), value.get("t", ""), value.text or ""]
            for axis in table.iterfind("Values/Axis")
            for value in axis.iter("Y")
        ]
        about = (table.findtext(f"MetaData/{name}", "") for name in ("ScalingFactor", _ABOUT[2]))
        parts.append(_Part(axes, rows, *about))
    title, content, description = (root.findtext(f".//{name}", "") for name in _ABOUT)
    return title, content, description, parts


def _from_csv(sheet: Sheet) -> tuple[str, str, str, list[_Part]]:
    fields: dict[str, list[str]] = {}
    parts: list[_Part] = []
    across: list[str] = []
    for row in (row for row in sheet.between(0, sheet.height) if row[0]):
        label, values = fold(row[0]), [cell for cell in row[1:] if cell.strip()]
        if label == "rowcolumn":
            axes = [fold(axis) for axis in fields.get("rowcolumnifapplicableaxisname", [])]
            about = (" ".join(fields.get(key, [])) for key in ("scalingfactor", "tabledescription"))
            parts.append(_Part(axes, [], *about))
            across = values
        elif label.isdigit() and parts:
            two_way = len(parts[-1].axes) > 1 and len(across) > 1
            for column, value in zip(across, row[1:], strict=False):
                parts[-1].rows.append([row[0], column, value] if two_way else [row[0], value])
        else:
            fields[label] = values
    title, content, description = (" ".join(fields.get(fold(name), [])) for name in _ABOUT)
    return title, content, description, parts
