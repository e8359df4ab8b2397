"""The Society of Actuaries' two formats, XTbML and its CSV export, as a plain sheet of rates."""

from dataclasses import dataclass
from typing import Any

from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import fold
from lifebooks.inputs.sheets import Document, Sheet

_ABOUT = ("TableName", "ContentType", "TableDescription")
_NOT_MORTALITY = ("scale", "lapse", "termination", "incidence", "claimcost", "factor", "remarriage")


@dataclass(frozen=True)
class _Part:
    """One of a file's tables: a row is its place on each axis, then the rate."""

    axes: list[str]
    rows: list[list[Any]]
    scaling: str


def soa_sheet(document: Document, quantity: str) -> tuple[Sheet, str, str] | None:
    """The rates, the table's name and its description, or None if the file is in neither format."""
    start = document.text[:200].lstrip()
    if start.startswith("<"):
        title, content, description, parts = _from_xml(document)
    elif fold(start).startswith("tablename"):
        title, content, description, parts = _from_csv(next(document.sheets()))
    else:
        return None
    name = f"{title.strip()} ({document.source.name})"
    if quantity == "qx" and any(word in fold(content) for word in _NOT_MORTALITY):
        raise InputError(f"{name} is of the type '{content}', not a table of mortality rates.")
    if quantity == "improvement" and "scale" not in fold(content):
        raise InputError(f"{name} is of the type '{content}', not a scale of improvement rates.")
    part = _usable_part(parts, name, document)
    if part.scaling.strip() not in ("", "0", "0.0"):
        raise InputError(f"{name} has a scaling factor of {part.scaling}, which is not supported.")
    rows = [[*part.axes, quantity], *part.rows]
    return Sheet(rows, document.source, document.reading, delimiter=","), name, description


def _usable_part(parts: list[_Part], name: str, document: Document) -> _Part:
    usable = [part for part in parts if part.axes in (["age"], ["age", "year"], ["year", "age"])]
    select = [part for part in parts if "duration" in part.axes]
    if len(usable) == 1 and len(usable) + len(select) == len(parts):
        if select:
            document.reading.notes.append(
                "A select and ultimate table: the ultimate part was used, not the select rates."
            )
        return usable[0]
    if any(len(p.rows) > 1 and int(p.rows[1][0]) - int(p.rows[0][0]) > 1 for p in usable):
        raise InputError(f"{name} is abridged: its ages are grouped. Single ages are needed.")
    shapes = listed(" and ".join(part.axes) for part in parts) or "nothing"
    raise InputError(
        f"{name} holds {len(parts)} table(s), by {shapes}. One table by age, or by age and year, "
        "or a select table with its ultimate part, is needed."
    )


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
        parts.append(_Part(axes, rows, table.findtext("MetaData/ScalingFactor", "")))
    title, content, description = (root.findtext(f".//{name}", "") for name in _ABOUT)
    return title, content, description, parts


def _from_csv(sheet: Sheet) -> tuple[str, str, str, list[_Part]]:
    fields: dict[str, list[str]] = {}
    parts: list[_Part] = []
    across: list[str] = []
    for row in (row for row in sheet.rows if row and row[0].strip()):
        label, values = fold(row[0]), [cell for cell in row[1:] if cell.strip()]
        if label == "rowcolumn":
            axes = [fold(axis) for axis in fields.get("rowcolumnifapplicableaxisname", [])]
            parts.append(_Part(axes, [], "".join(fields.get("scalingfactor", []))))
            across = values
        elif label.isdigit() and parts:
            two_way = len(parts[-1].axes) > 1
            for column, value in zip(across, row[1:], strict=False):
                parts[-1].rows.append([row[0], column, value] if two_way else [row[0], value])
        else:
            fields[label] = values
    title, content, description = (" ".join(fields.get(fold(name), [])) for name in _ABOUT)
    return title, content, description, parts
