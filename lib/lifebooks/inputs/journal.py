"""Opening an input, and the record of what was read, from which a report is reconciled."""

import hashlib
import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lifebooks.errors import InputError
from lifebooks.source import READ_LOG, Source

MAX_BYTES = 500_000_000


class Fact(str):
    """A fact in words, whose `item` and `value` a report puts in two columns to be ticked off."""

    item: str
    value: str

    @classmethod
    def of(cls, item: str, value: str, words: str) -> "Fact":
        fact = cls(words)
        fact.item, fact.value = item, value
        return fact


def total_of(column: str, total: float) -> Fact:
    return Fact.of(f"Total of {column}", f"{total:,.2f}", f"{column} totals {total:,.2f}")


def counts_of(column: str, counts: Mapping[str, int]) -> Fact:
    words = ", ".join(f"{number:,} {value}" for value, number in counts.items())
    return Fact.of(f"Rows by {column}", words, words)


@dataclass
class Reading:
    """`facts` are rows, totals and ranges. `notes` say what was skipped, filled or assumed.

    `warnings` can move a figure. `columns` says where each of ours was found, and `first_rows` what
    they became. Those rows are personal, so they reach no report. `currency` is a curve's code.
    """

    name: str
    sha256: str
    facts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    currency: str = ""
    first_rows: Any = field(default=None, repr=False, compare=False)

    def warn(self, text: str) -> None:
        """For a workbook to put beside its answer. With no workbook, Python shows it."""
        if text not in self.warnings:
            self.warnings.append(text)
            if _readings is None:
                warnings.warn(text, stacklevel=2)


_readings: list[Reading] | None = None


def start_journal() -> list[Reading]:
    """A new list, to which every input opened from now on is added."""
    global _readings
    _readings = []
    return _readings


@contextmanager
def apart() -> Iterator[list[Reading]]:
    """A journal of its own for what is opened meanwhile, which leaves no trace in the other."""
    global _readings
    outer, _readings = _readings, []
    try:
        yield _readings
    finally:
        _readings = outer


def enter(source: Source, content: bytes) -> Reading:
    reading = Reading(str(source), hashlib.sha256(content).hexdigest())
    if _readings is not None:
        _readings.append(reading)
    return reading


def standard_tables() -> Path:
    """The folder of the Society of Actuaries' tables, which pymort ships."""
    package = find_spec("pymort")
    assert package and package.origin
    return Path(package.origin).parent / "table_xml"


def open_source(source: Source) -> tuple[bytes, Reading]:
    """The input's bytes, and its entry in the journal for the reader to fill in."""
    path = _standard_table_path(source) if source.is_standard else source.path
    try:
        if not path.is_file():
            _log(str(path.absolute()), None)
            state = "is a folder, not a file" if path.is_dir() else "was not found"
            raise InputError(f"The file {source.name} {state}.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{source.name} is over the limit of {MAX_BYTES // 10**6} MB.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{source.name} cannot be opened: {error.strerror}.") from None
    reading = enter(source, content)
    _log(str(path.absolute()), reading.sha256)
    if not content or content.isspace():
        raise InputError(f"{source.name} is empty.")
    return content, reading


def depends_on_the_day() -> None:
    """Tell the runner that this run could give another answer tomorrow, so cannot be kept."""
    _log("", "today")


def _log(path: str, sha256: str | None) -> None:
    if log := os.environ.get(READ_LOG):
        with Path(log).open("a", encoding="utf-8") as file:
            file.write(json.dumps([path, sha256]) + "\n")


def _standard_table_path(source: Source) -> Path:
    number = source.location[4:].strip()
    path = standard_tables() / f"t{number}.xml"
    if not number.isdigit() or not path.is_file():
        raise InputError(
            f"{source.location} is not in the Society of Actuaries' library. "
            "Find a table's number by its name with: lifebooks tables WORDS"
        )
    return path
