"""Amounts to be paid, by their time from the valuation."""

import pandas as pd

from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.journal import total_of
from lifebooks.inputs.meanings.words import large_unit, says
from lifebooks.inputs.records import read_records
from lifebooks.source import Reference

MAX_YEARS = 200
_AMOUNTS = (
    *("best estimate", "cash flow", "cash flows", "net cash flow", "cf", "payment", "payments"),
    *("expected payments", "outgo", "benefits"),
)
COLUMNS = (
    Column("year", "number", synonyms=("term", "time", "t", "month", "months"), low=0),
    Column("amount", "number", synonyms=_AMOUNTS),
)


def read_cash_flows(reference: Reference) -> pd.Series:
    """Labelled by years from the valuation, where 0 is that day. Income is negative."""
    records = read_records(reference, COLUMNS)
    frame, headers, reading = records.frame, records.block.headers, records.reading
    years = frame["year"]
    if says(headers["year"], "months?"):
        years = years / 12
        reading.notes.append("The times are in months, so were divided by 12.")
    records.refuse(
        years > MAX_YEARS,
        "year",
        f"give the years from the valuation, up to {MAX_YEARS}, and not calendar years or months.",
    )
    if says(headers["year"], "period"):
        reading.warn(f"{records.place}: each '{headers['year']}' was taken as a year.")
    if large_unit(headers["amount"]) != 1:
        reading.warn(f"{records.place}: the values are in the unit of '{headers['amount']}'.")
    if years.duplicated().any():
        reading.warn(
            f"{records.place}: rows of the same year were added up. If they are alternatives, "
            "choose among them with #keep."
        )
    flows = frame["amount"].groupby(years).sum()
    if not flows.any():
        raise InputError(f"{records.place}: every amount is zero.")
    reading.facts.append(total_of("amount", flows.sum()))
    reading.notes.append(f"The first amount is paid {flows.index[0]:g} years from the valuation.")
    return flows
