"""Yield curves: a flat rate, a file of spot rates, or EIOPA's term structures."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from lifebooks import kinds
from lifebooks.core import Curve, Floats
from lifebooks.errors import InputError, suggest
from lifebooks.inputs.block import Block, cut_block, on_one_sheet
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.layouts import terms
from lifebooks.inputs.layouts.header import Header, find_header
from lifebooks.inputs.meanings.options import add, option
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.inputs.records import Records, add_facts, typed
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.surface import advice_to_keep
from lifebooks.source import Reference

TERM = Column("term", "number", low=0, high=500)
_COLUMNS = (TERM, Column("spot", "rate"))
_PERIODS = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
_COMPOUNDING = kinds.choice(*_PERIODS, "continuous")
_NOT_SPOT = "forwards?|fwds?|par"
_EIOPA_SHEETS = {False: "RFR_spot_no_VA", True: "RFR_spot_with_VA"}
# EIOPA has renamed some countries between editions.
_CURRENCY_AREAS = {
    **{"eur": "Euro", "gbp": "United Kingdom", "usd": "United States", "chf": "Switzerland"},
    **{"jpy": "Japan", "cad": "Canada", "aud": "Australia", "nzd": "New Zealand"},
    **{"sek": "Sweden", "nok": "Norway", "dkk": "Denmark", "isk": "Iceland", "pln": "Poland"},
    **{"czk": "Czech Republic|Czechia", "huf": "Hungary", "ron": "Romania", "bgn": "Bulgaria"},
    **{"try": "Turkey|Türkiye", "krw": "South Korea|Korea", "cny": "China", "brl": "Brazil"},
    **{"hkd": "Hong Kong", "inr": "India", "mxn": "Mexico", "sgd": "Singapore", "twd": "Taiwan"},
    **{"zar": "South Africa", "clp": "Chile", "cop": "Colombia", "myr": "Malaysia"},
}


def read_curve(reference: Reference | float) -> Curve:
    """A curve from a rate such as `0.03` or `3%`, or from a file."""
    source = kinds.RATE_OR_FILE.parse(reference)
    if isinstance(source, float):
        return Curve.flat(source)
    document = Document(source)
    if is_eiopa(document):
        records, name, day, _ = eiopa(document, kinds.FLAG.parse(source.options.get("va", False)))
    else:
        records, name, day = _spots(document), str(source), option(source, "date", kinds.DATE)
    if (repeats := records.frame["term"].duplicated(keep=False)).any():
        records.refuse(repeats, "term", f"the term repeats.{advice_to_keep(records, ['term'])}")
    frame = records.frame[records.frame["term"] > 0].sort_values("term")
    if len(frame) < len(records.frame):
        records.reading.notes.append("The rate at term 0 discounts nothing, so it was not used.")
    spots = compounded_yearly(records, frame["spot"].to_numpy())
    curve = Curve(frame["term"].to_numpy(), spots, name, day)
    records.reading.notes.append(f"Beyond {curve.terms[-1]:g} years the last spot rate holds.")
    records.reading.first_rows = frame.head(5).assign(spot=curve.spots[:5])
    return curve


def _spots(document: Document) -> Records:
    def find(sheet: Sheet) -> Header | terms.Across | None:
        return terms.find_across(sheet) or find_header(sheet, _COLUMNS)

    def longest_spots(
        hits: list[tuple[Sheet, Header | terms.Across]],
    ) -> list[tuple[Sheet, Header | terms.Across]]:
        spots = [(sheet, found) for sheet, found in hits if not _is_not_spot(sheet, found)]
        return sorted(spots or hits, key=lambda hit: -getattr(hit[1], "longest", 0))

    document.takes("date", "compounding", "terms")
    sheets = list(document.sheets())
    if not any(map(find, sheets)) and (advice := terms.how_to_point(sheets)):
        raise InputError(f"{document.source.name} {advice}")
    sheet, found = on_one_sheet(sheets, find, _COLUMNS, longest_spots)
    if _is_not_spot(sheet, found):
        cause = f"{sheet.place} speaks of forward or par rates, but spot rates are needed."
        if isinstance(found, terms.Across) and not found.is_pointed_at:
            raise InputError(cause)
        sheet.reading.warn(f"{cause} Its rates were taken as spot rates.")
    if isinstance(found, terms.Across):
        block = terms.cut_across(sheet, found)
    else:
        block = terms.on_the_date(cut_block(sheet, found, _COLUMNS))
        _warn_of_compounding(sheet, found)
    records = typed(terms.in_years(block), _COLUMNS)
    add_facts(records, _COLUMNS)
    return records


def _about(sheet: Sheet, found: Header | terms.Across) -> str:
    """The titles, and the label of the rates."""
    if isinstance(found, terms.Across):
        return " ".join([sheet.name, *map(" ".join, sheet.head[: max(found.row, 0)])])
    titles = map(" ".join, sheet.head[: found.rows.start])
    return " ".join([sheet.name, *titles, found.labels[found.found["spot"][0]]])


def _is_not_spot(sheet: Sheet, found: Header | terms.Across) -> bool:
    about = _about(sheet, found)
    return says(about, _NOT_SPOT) and not says(about, "spot|zero|ultimate forward")


def _warn_of_compounding(sheet: Sheet, header: Header) -> None:
    if "compounding" not in sheet.source.options and says(_about(sheet, header), r"continuous\w*"):
        sheet.reading.warn(
            f"{sheet.place} speaks of continuous rates, but they were taken as compounded yearly. "
            f"If they are continuous, {add('compounding=continuous')}."
        )


def compounded_yearly(records: Records, rates: Floats) -> Floats:
    compounding = option(records.block.sheet.source, "compounding", _COMPOUNDING) or "annual"
    if compounding == "annual":
        return rates
    records.reading.notes.append(f"Rates with {compounding} compounding became yearly ones.")
    if compounding == "continuous":
        return np.expm1(rates)
    return (1 + rates / _PERIODS[compounding]) ** _PERIODS[compounding] - 1


def is_eiopa(document: Document) -> bool:
    return _EIOPA_SHEETS[False] in document.sheet_names


def eiopa(document: Document, with_va: bool) -> tuple[Records, str, date | None, int]:
    """One currency's rates, its name, its date and the place of its column."""
    document.takes("currency", "va")
    options = document.source.options
    sheet = document.sheet(str(options.get("sheet", _EIOPA_SHEETS[with_va])))
    areas = next((row for row in sheet.head if "Euro" in row), None)
    if areas is None:
        raise InputError(f"{sheet.place} has no row of currency areas, starting with Euro.")
    euro = areas.index("Euro")
    wanted = str(options.get("currency", "Euro"))
    spellings = [
        [fold(name) for name in (code, *area.split("|"))] for code, area in _CURRENCY_AREAS.items()
    ]
    names = next((each for each in spellings if fold(wanted) in each), [fold(wanted)])
    column = next((i for i in range(euro, len(areas)) if fold(areas[i]) in names), None)
    if column is None:
        hint = suggest(wanted, filter(None, areas[euro:]))
        raise InputError(f"{sheet.place} has no curve for '{wanted}'. {hint}")
    # The curve's own parameters stand between the header and term 1.
    rows = np.flatnonzero(sheet.columns[euro - 1].match(r"\d+(\.\d+)?"))
    if not len(rows):
        raise InputError(f"{sheet.place} has no terms beside its curves.")
    cells = {"term": sheet.columns[euro - 1].take(rows), "spot": sheet.columns[column].take(rows)}
    block = Block(sheet, dict.fromkeys(cells, ""), cells, rows + 1)
    records = typed(block, [TERM, replace(_COLUMNS[1], holds="number", low=-0.5, high=1)])
    name = f"EIOPA {areas[column]}, {sheet.name}"
    records.reading.currency = names[0].upper() if names in spellings else ""
    records.reading.facts.extend([f"{name} (options: currency, va)", f"{len(block.rows)} terms"])
    return records, name, _eiopa_date(sheet), column


def _eiopa_date(sheet: Sheet) -> date | None:
    """From a curve's code, such as EUR_31_12_2022_SWP_LLP_20."""
    found = re.search(r"_(\d\d?)_(\d\d?)_(20\d\d)_", " ".join(map(" ".join, sheet.head[:12])))
    with suppress(ValueError):
        return date(*map(int, reversed(found.groups()))) if found else None
    return None
