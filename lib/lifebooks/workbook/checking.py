"""`lifebooks check`: what a reader makes of one file, or the file itself if it is refused."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from importlib import import_module
from typing import Any

from lifebooks import kinds
from lifebooks.errors import InputError, listed
from lifebooks.inputs import journal
from lifebooks.inputs.formats.grid import Sheet, letter
from lifebooks.inputs.journal import Fact, Reading
from lifebooks.inputs.sheets import Document
from lifebooks.source import Source

_ROWS_SHOWN, _COLUMNS_SHOWN, _CELL_WIDTH = 14, 26, 16
_OPTIONS = {
    "columns=age:@A,qx:@C": "name columns by their letters",
    "rows=8-108": "the rows that hold the data",
    "sheet=NAME": "one sheet of a workbook",
    "part=2": "one table of several, by its number or by words of its name",
    "sex=female": "one sex of a table",
    "years_are=birth": "a table's years are years of birth",
    "codes=1:male,2:female": "what the file's own codes mean",
    "keep=status:In payment": "the rows to use",
    "ignore=@D": "a column that does not matter",
    "unit=qx:per_mille": "a column's unit",
    "decimal=comma": "the decimal mark",
}


def _from(module: str) -> Any:
    """Imported late, so that a check waits for its own reader alone."""
    return import_module(f"lifebooks.inputs.{module}")


def _day(source: Source) -> date:
    return kinds.optional(kinds.DATE).parse(source.options.get("as_of")) or date.today()


def _counts(source: Source, name: str) -> None:
    _from("surface").read_surface(source, [getattr(_from("population"), name)])


READERS: dict[str, Callable[[Source], object]] = {
    "table": lambda file: _from("tables").read_table(file),
    "improvement": lambda file: _from("tables").read_improvement(file),
    "curve": lambda file: _from("curves").read_curve(file),
    "quotes": lambda file: _from("markets.quotes").read_quotes(file, None),
    "cash_flows": lambda file: _from("markets.cash_flows").read_cash_flows(file),
    "experience": lambda file: _from("experience").read_experience(file),
    "records": lambda file: _from("portfolios.spells").read_histories(file),
    "ratings": lambda file: _from("portfolios.ratings").read_ratings(file),
    "population": lambda file: _from("population").read_population(file),
    "deaths": lambda file: _counts(file, "DEATHS"),
    "exposures": lambda file: _counts(file, "EXPOSURE"),
    "rates": lambda file: _from("population").read_rates(file),
    "pensioners": lambda file: _from("pensioners").read_pensioners(file, {}, _day(file)),
    "revisions": lambda file: _from("pensioners").read_revisions(file),
    "rate_history": lambda file: _from("pensioners").read_rate_history(file),
    "annuitants": lambda file: _from("annuitants").read_annuitants(file, _day(file)),
    "cause_shares": lambda file: _from("annuitants").read_cause_shares(file),
    "claims": lambda file: _from("claims").read_claims(file, _day(file)),
    "inflation": lambda file: _from("claims").read_inflation(file, _day(file).year),
    "contract": lambda file: _from("contracts").read_contract(file),
}


def understood(source: Source, kind: str) -> str:
    """The columns matched, the totals and the first rows. It raises what a workbook would."""
    with journal.apart() as readings:
        found = READERS[kind](source)
    if not readings:
        raise InputError(f"{source.name} is not a file.")
    readings[0].notes.extend(getattr(found, "notes", ()))  # what was chosen for a contract
    distinct = {repr(reading): reading for reading in readings}.values()
    return "\n".join([f"Read as {kind}.", *(line for each in distinct for line in _lines(each))])


def _lines(reading: Reading) -> Iterator[str]:
    totals = [(fact.item, fact.value) for fact in reading.facts if isinstance(fact, Fact)]
    totals += [("Used", fact) for fact in reading.facts if not isinstance(fact, Fact)]
    rows = reading.first_rows
    sections = {
        "Columns": _aligned(list(reading.columns.items())),
        "Totals": _aligned(totals),
        "First rows": [] if rows is None else _frame_lines(rows),
        "Notes": _bullets(dict.fromkeys(reading.notes)),
        "Warnings": _bullets(reading.warnings),
    }
    yield f"\n{reading.name}"
    for title, lines in sections.items():
        if lines:
            yield from (f"\n{title}", *(f"  {line}" for line in lines))


def _frame_lines(frame: Any) -> list[str]:
    text = frame.to_string(index=False, na_rep="", float_format="{:.10g}".format)
    return str(text).splitlines()


def _bullets(sentences: Iterable[str]) -> list[str]:
    return [f"- {sentence}" for sentence in sentences]  # whole, so that advice can be copied


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def as_it_stands(source: Source, refusal: str) -> str:
    """The grid with its letters and row numbers, and the options. Nothing if it has no grid."""
    try:
        with journal.apart():
            document = Document(source)
            if document.text.lstrip().startswith("<") or source.path.suffix in (".yaml", ".yml"):
                return ""
            named = [name for name in document.sheet_names if f"'{name}'" in refusal]
            named.sort(key=lambda name: refusal.index(f"'{name}'"))
            sheet = document.sheet(named[0]) if named else _first_filled(document)
    except InputError:
        return ""
    lines = [sheet.place, "", *_grid(sheet, refusal)]
    if len(document.sheet_names) > 1:
        lines.append(f"\nSheets: {listed(document.sheet_names, 50)}")
    options = _aligned([(f"  #{option}", meaning) for option, meaning in _OPTIONS.items()])
    return "\n".join([*lines, "\nOptions to add to the file's name:", *options, ""])


def _first_filled(document: Document) -> Sheet:
    for sheet in document.sheets():
        if sheet.filled.any():
            return sheet
    raise InputError(f"{document.source.name} is empty.")


def _grid(sheet: Sheet, refusal: str) -> list[str]:
    """The first rows that hold anything, and those around the rows that the refusal names."""
    blamed = (int(number) - 1 for number in re.findall(r"\b[Rr]ows? (\d+)", refusal))
    rows = {*sheet.filled.nonzero()[0][:_ROWS_SHOWN].tolist()}
    rows |= {near for row in blamed for near in range(row - 1, row + 2) if 0 <= near < sheet.height}
    cells = {row: sheet.row(row) for row in sorted(rows)}
    held = [at for at in range(len(sheet.columns)) if any(row[at] for row in cells.values())]
    places = held[:_COLUMNS_SHOWN]
    table = [["", *map(letter, places)]]
    table += [[str(row + 1), *(_short(each[at]) for at in places)] for row, each in cells.items()]
    size = f"It has {sheet.height:,} rows, and columns up to {letter(len(sheet.columns) - 1)}."
    return [*_aligned(table), "", size]


def _short(cell: str) -> str:
    plain = " ".join(cell.split())
    return plain if len(plain) <= _CELL_WIDTH else plain[: _CELL_WIDTH - 2] + ".."
