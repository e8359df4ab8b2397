"""A workers' compensation insurer's files: its pensioners, past revisions, and past short rates."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

import numpy as np
import pandas as pd

from lifebooks.compensation.pensioners import Pensioners
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs import read_table
from lifebooks.inputs.cells import CellError, read_dates
from lifebooks.inputs.columns import Column
from lifebooks.inputs.layouts.header import find_header
from lifebooks.inputs.meanings.options import date_order
from lifebooks.inputs.records import Records, ValuedOn, read_records, records_in
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.tables import nearest_table
from lifebooks.source import Reference, Source

FEWEST_OBSERVATIONS = 5
_CLOSED_AT = 120

_SPELLINGS = {
    "victim": ("victims", "injured", "injured worker", "worker", "sinistrado", "sinistrada"),
    "spouse": ("spouses", "partner", "widow", "widower", "husband", "wife", "conjuge"),
    "parent": ("parents", "ascendant", "father", "mother", "ascendente"),
    "orphan": ("orphans", "child", "descendant", "orfao", "orfa", "descendente"),
}
_TYPE = ("beneficiary", "beneficiary type", "pensioner type", "tipo")
_COSTS = ("assistance_mean", "assistance_sd", "expense_mean", "expense_sd")
_PENSIONERS = (
    Column("id", "id"),
    Column("type", "choice", synonyms=_TYPE, choices=_SPELLINGS),
    Column("sex", "sex"),
    Column("age", "age"),
    Column("annual_pension", "amount", synonyms=("pension", "yearly pension", "pensao anual")),
    Column("disability", "share", False, synonyms=("disability coefficient", "incapacidade")),
    *(Column(name, "amount", False, 0.0) for name in _COSTS),
)
_BEFORE_AND_AFTER = (
    Column("pension_before", "amount", synonyms=("before", "old pension")),
    Column("pension_after", "amount", synonyms=("after", "new pension", "revised pension")),
)
_REVISION = Column("revision", synonyms=("increase", "relative revision", "rise", "severity"))
_SHORT_RATE = Column("rate", "rate", synonyms=("short rate", "spot", "interest rate", "yield"))
_DATE = Column("date", "text", synonyms=("year", "time", "month", "day"))


def read_pensioners(
    reference: Reference, tables: Mapping[str, LifeTable], valuation_year: ValuedOn = None
) -> Pensioners:
    """Every row as a life. One whose age is outside the table for its sex is refused."""
    return pensioners_in(read_pensioner_rows(reference, valuation_year), tables)


def read_pensioner_rows(reference: Reference, valued_on: ValuedOn = None) -> Records:
    """The first half of `read_pensioners`, for when the sexes decide which tables to read."""
    return read_records(reference, _PENSIONERS, valued_on)


def pensioners_in(records: Records, tables: Mapping[str, LifeTable]) -> Pensioners:
    frame = records.frame
    for table in dict.fromkeys(tables.values()):
        sexes = [sex for sex, its in tables.items() if its is table]
        outside = frame["sex"].isin(sexes) & ~frame["age"].between(table.first_age, table.last_age)
        cause = (
            f"outside the table {table.source}, which covers ages "
            f"{table.first_age}-{table.last_age}."
        )
        if table.last_age < frame["age"][outside].max() <= _CLOSED_AT:
            cause += " Set table_closure to carry it on."
        records.refuse(outside, "age", cause)
    columns = {field.name: frame[field.name].to_numpy() for field in fields(Pensioners)}
    columns |= {name: frame[name].to_numpy(dtype=str) for name in ("type", "sex")}
    return Pensioners(**columns)


def read_projections(
    table: Reference | None, female_table: Reference | None, sexes: Iterable[str], apart: bool
) -> dict[str, LifeTable]:
    """The projected table of each sex that has one.

    Where men and women are on tables `apart`, they never share a projection: `table` is for the
    sex that it names, or else for men.
    """
    found: dict[str, LifeTable] = {}
    for sex in sexes:
        if sex == "female" and female_table is not None:
            found[sex] = read_table(female_table, sex)
        elif table is not None:
            own = _part_or_whole(table, sex)
            whose = "female" if own.sex == "female" else "male"
            if whose == sex or not apart:
                shares = "male" in found and found["male"].sex == own.sex
                found[sex] = found["male"] if shares else own
    return found


def _part_or_whole(reference: Reference, sex: str) -> LifeTable:
    try:
        return nearest_table(reference, sex)
    except InputError:
        return read_table(reference)


def read_revisions(reference: Reference) -> Floats:
    """Rises as shares of the pension, from `pension_before, pension_after` or from `revision`."""
    document = Document(reference)
    mapped = "revision" in str(document.source.options.get("columns", ""))
    if not mapped and any(
        find_header(sheet, (*_BEFORE_AND_AFTER, Column("revision", required=False))) is not None
        for sheet in document.sheets()
    ):
        records = records_in(document, _BEFORE_AND_AFTER)
        before, after = (records.frame[column.name] for column in _BEFORE_AND_AFTER)
        records.refuse(before == 0, "pension_before", "a rise cannot be measured from zero.")
        sizes, column = (after / before - 1).to_numpy(), "pension_after"
    else:
        records = records_in(document, [_REVISION])
        sizes, column = records.frame["revision"].to_numpy(), "revision"
    records.refuse(sizes <= 0, column, "not a rise. Only rises are modelled: take these rows out.")
    if column == "revision" and np.median(sizes) > 1:
        raise InputError(
            f"{records.place}, column revision: the middle value, {np.median(sizes):g}, would be a "
            f"rise of {np.median(sizes):.0%}. Write 25% as 0.25 or with its % sign, or give the "
            "columns pension_before and pension_after."
        )
    _require_variety(records, sizes, "revisions")
    return sizes


def read_rate_history(reference: Reference) -> tuple[Floats, Floats]:
    """Times in years, rising, and the short rate at each. `date` holds dates, or years."""
    source = Source.of(reference)
    records = read_records(source, [_DATE, _SHORT_RATE])
    times = _years(records, source)
    records.refuse(pd.Series(times).duplicated(keep=False), "date", "the date repeats.")
    rates = records.frame["rate"].to_numpy()
    _require_variety(records, rates, "rates")
    records.reading.facts.append(f"over {np.ptp(times):.1f} years")
    return np.sort(times), rates[np.argsort(times)]


def _years(records: Records, source: Source) -> Floats:
    written = records.frame["date"]
    if written.str.fullmatch(r"\d{4}").all():
        return written.to_numpy(dtype=float)
    order = date_order(source)
    try:
        days = read_dates(list(written.str.replace(r"^(\d{4}-\d\d)$", r"\1-01", regex=True)), order)
    except CellError as error:
        raise InputError(
            f"{records.place}, row {records.rows[error.index]}, column date: {error.cause}"
        ) from None
    records.refuse([day is None for day in days], "date", "the cell is blank.")
    return np.array([day.toordinal() / 365.25 for day in days if day])


def _require_variety(records: Records, values: Floats, what: str) -> None:
    if len(values) < FEWEST_OBSERVATIONS or np.ptp(values) < 1e-9:
        raise InputError(
            f"{records.place}: a fit needs at least {FEWEST_OBSERVATIONS} {what}, not all equal."
        )
