"""From a file's bytes to sheets of cells, whatever its format."""

from collections.abc import Iterator
from functools import cached_property

from lifebooks.errors import InputError, suggest
from lifebooks.inputs.formats.archives import unpacked
from lifebooks.inputs.formats.delimited import decode, text_sheet
from lifebooks.inputs.formats.excel import OLD_FORMAT, Excel, TooLarge
from lifebooks.inputs.formats.frames import fingerprint, frame_columns, parquet_frame
from lifebooks.inputs.formats.grid import Cells, Sheet
from lifebooks.inputs.journal import enter, open_source
from lifebooks.source import Reference, Source

MAX_ROWS = 5_000_000
_FOR_ANY_FILE = (
    *("sheet", "columns", "ignore", "rows", "keep", "codes", "unit", "ages"),
    *("decimal", "dates", "century", "as_of", "encoding", "label"),
)


class Document:
    """An opened input: an Excel workbook, text, or a table of typed columns."""

    def __init__(self, reference: Reference) -> None:
        self.source = source = Source.of(reference)
        self.text = ""
        self.is_of_employees = False  # a table that is meant to stop at retirement
        self._excel: Excel | None = None
        self._columns: list[Cells] | None = None
        if source.frame is not None:
            self._columns = frame_columns(source.frame)
            self.reading = enter(source, fingerprint(self._columns))
        else:
            content, self.reading = open_source(source)
            content, source = unpacked(content, source, self.reading)
            self.source = source
            if content.startswith((b"PK\x03\x04", OLD_FORMAT)):
                self._excel = Excel(content, source, self.reading)
            elif content.startswith(b"PAR1"):
                self._columns = frame_columns(parquet_frame(content, source, MAX_ROWS))
            else:
                self.text = decode(content, source, self.reading)
        self.sheet_names = self._excel.sheet_names if self._excel else []

    def sheets(self) -> Iterator[Sheet]:
        """The sheet that the user named, or else every sheet."""
        wanted = self.source.options.get("sheet")
        if self._excel is None and wanted is not None:
            raise InputError(f"{self.source.name} is not Excel, so it has no sheet '{wanted}'.")
        if self._excel is None:
            yield self._only_sheet
        elif wanted is not None:
            yield self.sheet(str(wanted))
        else:
            yield from self._sheets_that_fit(self._excel)

    def sheet(self, wanted: str) -> Sheet:
        names = [
            each for each in self.sheet_names if each.strip().lower() == wanted.strip().lower()
        ]
        if not names or self._excel is None:
            hint = suggest(wanted, self.sheet_names)
            raise InputError(f"{self.source.name} has no sheet '{wanted}'. {hint}")
        return self._excel.sheet(names[0])

    def takes(self, *options: str) -> None:
        """Warn of any other option, beyond those for any file, since it would do nothing."""
        usable = {*_FOR_ANY_FILE, *options}
        for name in (name for name in self.source.options if name not in usable):
            self.reading.warn(
                f"{self.source.name}: the option {name} means nothing for this input, so it was "
                "not used. To choose rows, use keep."
            )

    def _sheets_that_fit(self, excel: Excel) -> Iterator[Sheet]:
        for name in self.sheet_names:
            try:
                yield excel.sheet(name)
            except TooLarge as error:
                if len(self.sheet_names) == 1:
                    raise
                self.reading.warn(f"{error} It was not searched for a table.")

    @cached_property
    def _only_sheet(self) -> Sheet:
        height = len(self._columns[0]) if self._columns else self.text.count("\n")
        if height > MAX_ROWS:
            raise InputError(f"{self.source.name} has more than the limit of {MAX_ROWS:,} rows.")
        if self._columns is not None:
            return Sheet(self._columns, self.source, self.reading)
        return text_sheet(self.text, self.source, self.reading)
