"""Amounts to be paid, by their time from the valuation."""

import pandas as pd

from lifebooks.errors import InputError
from lifebooks.inputs.block import Block, cut_block, on_one_sheet
from lifebooks.inputs.cells import Numbers, looks_like_date
from lifebooks.inputs.columns import Column
from lifebooks.inputs.journal import total_of
from lifebooks.inputs.layouts.header import find_header
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import large_unit, says, times_a_year
from lifebooks.inputs.records import add_facts, typed
from lifebooks.inputs.sheets import Document
from lifebooks.source import Reference

MAX_YEARS = 200
_TIMES = ("term", "time", "t", "projection year", "month", "months", "quarter", "date")
_AMOUNTS = (
    *("best estimate", "cash flow", "cash flows", "net cash flow", "net", "cf", "payment"),
    *("payments", "expected payments", "outgo", "benefits"),
)
COLUMNS = (
    Column("year", "number", synonyms=_TIMES, low=0),
    Column("amount", "number", synonyms=_AMOUNTS),
)
_OF_WORKBOOK_05 = ("best_estimate", "shocked")
_A_LIFETIME = 100  # years, after which next to nothing is paid


def read_cash_flows(reference: Reference) -> pd.Series:
    """Labelled by years from the valuation, where 0 is that day. Income is negative."""
    document = Document(reference)
    document.takes()
    sheet, header = on_one_sheet(document.sheets(), lambda s: find_header(s, COLUMNS), COLUMNS)
    block = cut_block(sheet, header, COLUMNS)
    advice = (
        f"give the years from the valuation, up to {MAX_YEARS}, and not calendar years or dates."
    )
    if looks_like_date(block.cells["year"][0]):
        raise InputError(f"{sheet.place}, column year: {advice}")
    records = typed(block, COLUMNS)
    add_facts(records, COLUMNS)
    per_year = times_a_year(block.headers["year"].lower().removesuffix("s")) or 1
    years = records.frame["year"] / per_year
    records.refuse(years > MAX_YEARS, "year", f"{advice} For months, head the column month.")
    flows = records.frame["amount"].groupby(years).sum()
    if not flows.any():
        raise InputError(f"{records.place}: every amount is zero.")
    if per_year > 1:
        sheet.reading.notes.append(f"The times were divided by {per_year}, to give years.")
    elif not says(block.headers["year"], "years?"):
        _doubt_the_period(block, flows)
    if len(flows) < len(years):
        sheet.reading.warn(
            f"{sheet.place}: rows of the same time were added up, and are all paid then. If they "
            "are parts of a year, give fractions. If they are alternatives, choose with #keep."
        )
    _doubt_the_amounts(block)
    sheet.reading.facts.append(total_of("amount", flows.sum()))
    sheet.reading.notes.append(f"The first is paid {flows.index[0]:g} years from the valuation.")
    return flows


def _doubt_the_period(block: Block, flows: pd.Series) -> None:
    header, sheet = block.headers["year"], block.sheet
    is_late = flows[flows.index > _A_LIFETIME].abs().sum() > 0.01 * flows.abs().sum()
    if is_late or says(header, "period") or any((times_a_year(t) or 1) > 1 for t in sheet.remarks):
        sheet.reading.warn(
            f"{sheet.place}: '{header}' was taken as years, but may not be. Head that column year, "
            "quarter or month."
        )


def _doubt_the_amounts(block: Block) -> None:
    header, sheet = block.headers["amount"], block.sheet
    if large_unit(header) != 1:
        sheet.reading.warn(f"{sheet.place}: the values are in the unit of '{header}'.")
    unused = [block.unused(place) for place in block.others if place not in block.settled]
    numeric = [
        column
        for column in unused
        if column.label not in _OF_WORKBOOK_05 and Numbers.where_possible(column.cells).filled.any()
    ]
    if numeric:
        sheet.reading.warn(
            f"{sheet.place}: only '{header}' was valued, and not "
            f"{', '.join(repr(column.label) for column in numeric)}. Name the column of net "
            f"payments with #columns, or {add('ignore=' + ','.join(c.pointer for c in numeric))}."
        )
