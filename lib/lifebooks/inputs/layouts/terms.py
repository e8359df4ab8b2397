"""Curves with their terms across and a row for each day, as central banks publish them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from lifebooks import kinds
from lifebooks.core import Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import BLANKS, CellError, looks_like_date, read_dates
from lifebooks.inputs.columns import own_names
from lifebooks.inputs.formats.grid import Cells, Sheet, letter
from lifebooks.inputs.meanings.options import add, date_order, lettered, option
from lifebooks.inputs.meanings.words import says

_TENOR = re.compile(r"(\d+(?:[.,]\d+)?)[ -]?(y|yrs?|years?|m|mos?|months?|w|wk|weeks?)?", re.I)
_IN_A_YEAR = {"y": 1, "m": 12, "w": 52}


def years_in(label: str, bare_unit: str = "y") -> float | None:
    """0.5 for `6M` or `6 months`."""
    found = _TENOR.fullmatch(label)
    if found is None:
        return None
    return float(found[1].replace(",", ".")) / _IN_A_YEAR[(found[2] or bare_unit)[0].lower()]


@dataclass(frozen=True)
class Across:
    """The header's `row`, the place of the `dates`, and the term of each place after it."""

    row: int
    dates: int
    terms: dict[int, float]
    is_pointed_at: bool = False

    @property
    def longest(self) -> float:
        return max(self.terms.values())


def find_across(sheet: Sheet) -> Across | None:
    """The row of rising terms that is nearest above the first dated row."""
    for start, place in _dated_rows(sheet):
        if "terms" in sheet.source.options:
            return _pointed_at(sheet, start, place)
        for row in reversed(range(start)):
            header = sheet.head[row]
            in_months = any(says(text, "in months") for text in sheet.remarks)
            unit = "m" if in_months or says(header[place], "months?") else "y"
            terms = {
                i: years_in(header[i], unit) for i in range(place + 1, len(header)) if header[i]
            }
            known = {i: term for i, term in terms.items() if term is not None}
            is_rising = (np.diff(list(known.values())) > 0).all()
            if len(known) > 1 and is_rising and not looks_like_date(header[place]):
                return Across(row, place, known)
    return None


def _dated_rows(sheet: Sheet) -> Iterator[tuple[int, int]]:
    """Each early row that starts with a date, and that date's place."""
    for start, cells in enumerate(sheet.head[:40]):
        place = next((i for i, cell in enumerate(cells) if cell), 0)
        if len(cells) > 2 and looks_like_date(cells[place]):
            yield start, place


def how_to_point(sheets: Iterable[Sheet]) -> str:
    """For a file of many series, whose names hide their terms."""
    if not any(len(sheet.columns) > 3 and any(_dated_rows(sheet)) for sheet in sheets):
        return ""
    return (
        "has a row for each day, but no row of terms. Name the columns of spot rates and their "
        "terms in years, as in #columns=spot:@B-@E&terms=0.5,1,2,10."
    )


def _pointed_at(sheet: Sheet, start: int, dates: int) -> Across:
    """The option `terms` gives one for each column that `spot` names and that holds numbers."""
    given = sheet.source.options["terms"]
    terms: list[float | None] = []
    for item in map(str, given if isinstance(given, list) else str(given).split(",")):
        span = re.fullmatch(r"(\d+)-(\d+)", item.strip())
        terms += range(int(span[1]), int(span[2]) + 1) if span else [years_in(item.strip())]
    below = np.arange(start, sheet.height)
    places = [
        place
        for place in lettered(own_names(sheet.source).get("spot", ""))
        if place < len(sheet.columns) and sheet.columns[place].take(below).match(r".*\d.*").any()
    ]
    known = [term for term in terms if term is not None]
    if not len(places) == len(known) == len(terms):
        raise InputError(
            f"{sheet.place}: terms needs one term for each of the {len(places)} columns of spot "
            "rates, as in #columns=spot:@B-@E&terms=0.5,1,2,10."
        )
    return Across(start - 1, dates, dict(zip(places, known, strict=True)), is_pointed_at=True)


def cut_across(sheet: Sheet, found: Across) -> Block:
    """One day's rates. Publishers differ in unit and compounding, so the user states both."""
    below = np.arange(found.row + 1, sheet.height)
    has_rates = np.any([sheet.columns[at].take(below).match(r".*[\d#].*") for at in found.terms], 0)
    rows = below[has_rates & sheet.columns[found.dates].take(below).filled]
    days = _days(sheet, found.dates, rows)
    _require_options(sheet, found, rows, days)
    wanted = option(sheet.source, "date", kinds.DATE) or days[0]
    [row, *again] = _rows_on(sheet, wanted, rows, days)
    if again:
        raise InputError(f"{sheet.place}: rows {row + 1} and {again[0] + 1} both have {wanted}.")
    cells = sheet.row(row)
    quoted = {at: term for at, term in found.terms.items() if cells[at].lower() not in BLANKS}
    notes = sheet.reading.notes
    notes.append(f"The curve is that of {wanted}, in row {row + 1}. No other row was used.")
    if unquoted := [f"{term:.3g}" for at, term in found.terms.items() if at not in quoted]:
        notes.append(f"It has no rate at term {', '.join(unquoted)}.")
    labels = sheet.row(found.row)
    others = [labels[at] for at in range(found.dates + 1, len(labels)) if at not in found.terms]
    if any(others):
        notes.append(f"Columns not used: {', '.join(filter(None, others))}.")
    span = f"{letter(min(quoted))}-{letter(max(quoted))}"
    sheet.reading.columns["spot"] = f"{span}, one for each term"
    spots = Cells.joined([sheet.columns[at].take(np.array([row])) for at in quoted])
    block = {"term": Cells.of(list(quoted.values())), "spot": spots}
    return Block(sheet, dict.fromkeys(block, ""), block, np.full(len(quoted), row + 1))


def _days(sheet: Sheet, place: int, rows: Ints) -> list[date]:
    cells = sheet.columns[place].take(rows)
    try:
        days = read_dates(cells.text.to_pylist(), date_order(sheet.source))
    except CellError as error:
        raise InputError(f"{sheet.place}, row {rows[error.index] + 1}: {error.cause}") from None
    if not days or None in days:
        raise InputError(f"{sheet.place} needs a date on every row of rates.")
    return [day for day in days if day]


def _require_options(sheet: Sheet, found: Across, rows: Ints, days: list[date]) -> None:
    rates = Cells.joined([sheet.columns[at].take(rows) for at in found.terms])
    is_small = rates.match(r"-?0?([.,][01]\d*)?") | ~rates.match(r".*\d.*")
    titles = " ".join(map(" ".join, sheet.head[: found.row]))
    is_bank_of_england = says(titles, "uk (nominal|ois|implied|real)")
    likeliest = {}
    if len(days) > 1:
        likeliest["date"] = str(max(days))
    if not rates.match(".*%").any():
        likeliest["unit"] = "fraction" if is_small.all() else "percent"
    is_continuous = is_bank_of_england or says(titles, r"continuous\w*")
    likeliest["compounding"] = "continuous" if is_continuous else "annual"
    if needed := [name for name in likeliest if name not in sheet.source.options]:
        advice = add("&".join(f"{name}={likeliest[name]}" for name in needed))
        raise InputError(
            f"{sheet.place} has a curve for each day from {min(days)} to {max(days)}, and needs "
            f"its {', '.join(needed)} stated. If these are right, {advice}. The unit is percent "
            "or fraction, and the compounding annual, semiannual or continuous."
        )


def _rows_on(sheet: Sheet, wanted: date, rows: Ints, days: list[date]) -> list[int]:
    found = [int(row) for row, day in zip(rows, days, strict=True) if day == wanted]
    if not found:
        nearest = max((day for day in days if day < wanted), default=min(days))
        advice = add(f"date={nearest}")
        raise InputError(f"{sheet.place} has no rates on {wanted}. For the nearest day, {advice}.")
    return found


def on_the_date(block: Block) -> Block:
    """A list of terms and rates may hold many days, of which the option `date` chooses one."""
    sheet = block.sheet
    wanted = option(sheet.source, "date", kinds.DATE)
    if wanted is None:
        return block
    places = [at for at in block.others if looks_like_date(sheet.columns[at][block.rows[0] - 1])]
    if not places:
        raise InputError(
            f"{sheet.place} has no column of dates, among {listed(block.others.values())}."
        )
    rows = _rows_on(sheet, wanted, block.rows - 1, _days(sheet, places[0], block.rows - 1))
    kept = np.flatnonzero(np.isin(block.rows - 1, rows))
    sheet.reading.notes.append(f"Only the {len(kept):,} rows of {wanted} were used.")
    cells = {name: each.take(kept) for name, each in block.cells.items()}
    return replace(block, cells=cells, rows=block.rows[kept])


def in_years(block: Block) -> Block:
    """With terms such as `6M` and `10Y` as numbers."""
    cells = block.cells["term"]
    worded = cells.match(r".*\pL")
    if not worded.any():
        return block
    years = [
        years_in(text) if has_unit else None
        for text, has_unit in zip(cells.text.to_pylist(), worded, strict=True)
    ]
    stored = np.array(years, dtype=np.float64)
    terms = Cells(cells.text, stored if cells.stored is None else np.fmax(stored, cells.stored))
    return replace(
        block, cells={**block.cells, "term": terms}, headers={**block.headers, "term": ""}
    )
