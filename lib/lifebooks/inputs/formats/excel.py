"""Excel's sheets. Calamine reads them, but shows an error as a blank and says nothing of hiding."""

import io
import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import Any

from lifebooks.errors import InputError
from lifebooks.inputs.cells import UNSAVED
from lifebooks.inputs.formats.grid import Cells, Sheet, columns_of, place_of
from lifebooks.inputs.journal import Reading
from lifebooks.source import Source

MAX_SHEET_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
OLD_FORMAT = b"\xd0\xcf\x11\xe0"

_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>/]*>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ADDRESS = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\b(?=[^>]*hidden=["'][1t])[^>]*?\br=["'](\d+)""")
_Marks = tuple[dict[tuple[int, int], str], list[int]]  # faults by row and column, and hidden rows


class TooLarge(InputError):
    """A sheet that is not loaded. The workbook's others may still be."""


class Excel:
    def __init__(self, content: bytes, source: Source, reading: Reading) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self._content, self._source, self._reading = content, source, reading
        try:
            self._archive = None if content.startswith(OLD_FORMAT) else self._within_limit()
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (CalamineError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{source.name} is not an Excel workbook that can be opened: {error}."
            ) from None
        self.sheet_names: list[str] = self._workbook.sheet_names

    def sheet(self, name: str) -> Sheet:
        try:
            faults, hidden = self._marks(name)
            rows = self._workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self._source.name}: sheet '{name}' is damaged: {error}") from None
        grid: list[list[Any]] = rows
        for (row, place), text in faults.items():
            grid.extend([] for _ in range(row + 1 - len(grid)))
            grid[row].extend([""] * (place + 1 - len(grid[row])))
            grid[row][place] = text
        columns = [Cells.of(column) for column in columns_of(grid)]
        return Sheet(columns, self._source, self._reading, name, hidden=hidden)

    def _within_limit(self) -> zipfile.ZipFile:
        archive = zipfile.ZipFile(io.BytesIO(self._content))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{self._source.name} unpacks to more than the limit of 2 GB.")
        return archive

    def _marks(self, name: str) -> _Marks:
        if self._archive is None:
            return _old_format_marks(self._content, name)
        if "xl/workbook.xml" not in self._archive.namelist():
            self._reading.warn(
                f"{self._source.name} is in a format whose error cells look blank, and whose "
                "hidden rows do not show. Save it as .xlsx to have them checked."
            )
            return {}, []
        workbook = self._archive.read("xl/workbook.xml")
        xml = self._archive.read(_part_of(self._archive, workbook, name))
        if _span(xml) > MAX_SHEET_CELLS:
            raise TooLarge(
                f"{self._source.name}: sheet '{name}' spans more than the limit of "
                f"{MAX_SHEET_CELLS:,} cells. Delete the unused rows and columns."
            )
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook))
        hidden = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)] if b"hidden" in xml else []
        return dict(_faults(xml, never_calculated)), hidden


def _part_of(archive: zipfile.ZipFile, workbook: bytes, name: str) -> str:
    from defusedxml.ElementTree import fromstring

    sheets = (each for each in fromstring(workbook).iter() if each.tag.endswith("}sheet"))
    listed = next(each for each in sheets if each.get("name") == name)
    link = next(value for key, value in listed.attrib.items() if key.endswith("}id"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.get("Target") for each in links if each.get("Id") == link)
    return str(target[1:] if target.startswith("/") else f"xl/{target}")


def _span(xml: bytes) -> int:
    """The cells up to the furthest value. A sheet's stated size also counts mere formatting."""
    stated = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096])
    if stated and (size := (place_of(stated[1].decode()) + 1) * int(stated[2])) <= MAX_SHEET_CELLS:
        return size
    addresses = (_ADDRESS.search(cell[1]) for cell in _CELL.finditer(xml) if cell[2])
    rows, letters = 0, {b"A"}
    for address in filter(None, addresses):
        rows = max(rows, int(address[2]))
        letters.add(address[1])
    return rows * max(place_of(each.decode()) + 1 for each in letters)


def _faults(xml: bytes, never_calculated: bool) -> Iterator[tuple[tuple[int, int], str]]:
    """Error values, and formulas with no result. Some programs save 0 for every such result."""
    if not (_FORMULA.search(xml) or re.search(rb"""\bt=["']e["']""", xml)):
        return
    found, zeros, has_a_result = [], [], False
    for attributes, inside in _CELL.findall(xml):
        is_error = re.search(rb"""\bt=["']e["']""", attributes)
        if not (is_error or _FORMULA.search(inside)):
            continue
        value = _VALUE.search(inside)
        if is_error:
            found.append((attributes, unescape(value[1].decode()) if value else "#VALUE!"))
        elif value is None and not re.search(rb"""\bt=["'](str|inlineStr)""", attributes):
            found.append((attributes, UNSAVED))
        elif value and value[1] == b"0":
            zeros.append((attributes, UNSAVED))
        else:
            has_a_result = True
    for attributes, text in found + (zeros if never_calculated and not has_a_result else []):
        address = _ADDRESS.search(attributes)
        if address is None:
            raise ValueError(f"a cell with no address holds {text}.")
        yield (int(address[2]) - 1, place_of(address[1].decode())), text


def _old_format_marks(content: bytes, name: str) -> _Marks:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "logfile": io.StringIO()}
    sheet = xlrd.open_workbook(file_contents=content, **options).sheet_by_name(name)
    faults = {
        (row, place): xlrd.error_text_from_code.get(sheet.cell_value(row, place), "#VALUE!")
        for row in range(sheet.nrows)
        for place, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
    return faults, sorted(row for row, about in sheet.rowinfo_map.items() if about.hidden)
