"""Yield curves: a flat rate, a file of spot rates, or EIOPA's term structures."""

from lifebooks import kinds
from lifebooks.core import Curve
from lifebooks.errors import InputError, suggest
from lifebooks.inputs.block import cut_positions
from lifebooks.inputs.columns import Column, fold
from lifebooks.inputs.records import Records, records_in, typed
from lifebooks.inputs.sheets import Document
from lifebooks.source import Reference

TERM = Column("term", "number", low=0, high=500)
_EIOPA_SHEETS = {False: "RFR_spot_no_VA", True: "RFR_spot_with_VA"}
_CURRENCY_AREAS = {
    **{"eur": "Euro", "gbp": "United Kingdom", "usd": "United States", "chf": "Switzerland"},
    **{"jpy": "Japan", "cad": "Canada", "aud": "Australia", "nzd": "New Zealand"},
    **{"sek": "Sweden", "nok": "Norway", "dkk": "Denmark", "isk": "Iceland", "pln": "Poland"},
    **{"czk": "Czech Republic", "huf": "Hungary", "ron": "Romania", "bgn": "Bulgaria"},
}


def read_curve(reference: Reference | float) -> Curve:
    """A curve from a rate such as `0.03` or `3%`, or from a file."""
    source = kinds.RATE_OR_FILE.parse(reference)
    if isinstance(source, float):
        return Curve.flat(source)
    document = Document(source)
    if _EIOPA_SHEETS[False] in document.sheet_names:
        records, name = _eiopa(document)
    else:
        records, name = records_in(document, [TERM, Column("spot", "rate")]), str(source)
    records.refuse(records.frame["term"].duplicated(keep=False), "term", "the term repeats.")
    frame = records.frame[records.frame["term"] > 0].sort_values("term")
    if len(frame) < len(records.frame):
        records.reading.notes.append("The rate at term 0 discounts nothing, so it was not used.")
    curve = Curve(frame["term"].to_numpy(), frame["spot"].to_numpy(), name)
    records.reading.notes.append(f"Beyond {curve.terms[-1]:g} years the last spot rate holds.")
    return curve


def _eiopa(document: Document) -> tuple[Records, str]:
    options = document.source.options
    with_va = kinds.FLAG.parse(options.get("va", False))
    sheet = document.sheet(str(options.get("sheet", _EIOPA_SHEETS[with_va])))
    header = next((i for i, row in enumerate(sheet.rows) if "Euro" in row), None)
    if header is None:
        raise InputError(f"{sheet.place} has no row of currency areas, starting with Euro.")
    euro = sheet.rows[header].index("Euro")
    areas = [str(area) for area in sheet.rows[header][euro:]]
    wanted = str(options.get("currency", "Euro"))
    area = _CURRENCY_AREAS.get(fold(wanted), wanted)
    column = next((euro + i for i, each in enumerate(areas) if fold(each) == fold(area)), None)
    if column is None:
        raise InputError(f"{sheet.place} has no curve for '{wanted}'. {suggest(wanted, areas)}")
    # The curve's own parameters stand between the header and term 1.
    terms = (i for i, row in enumerate(sheet.rows) if isinstance(row[euro - 1], int | float))
    first = next(terms, len(sheet.rows))
    sheet.rows[first - 1] = sheet.rows[header]
    block = cut_positions(sheet, first - 1, {"term": euro - 1, "spot": column})
    records = typed(block, [TERM, Column("spot", "number", low=-0.5, high=1)])
    name = f"EIOPA {sheet.rows[header][column]}, {sheet.name}"
    records.reading.facts.extend([f"{name} (options: currency, va)", f"{len(block.rows)} terms"])
    return records, name
