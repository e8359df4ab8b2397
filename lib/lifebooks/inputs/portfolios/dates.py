"""A file's columns of dates, read together, so that one settles the order of all."""

import re
from collections.abc import Sequence

import numpy as np

from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.inputs.cells import CellError, is_blank, is_date, read_dates
from lifebooks.inputs.meanings.ages import in_full
from lifebooks.inputs.meanings.options import date_order
from lifebooks.inputs.records import Records
from lifebooks.records.spells import day_of

UNREADABLE = np.inf
_NEVER = 2200  # a later year, such as 9999, stands for no date
_NO_DAY = re.compile(r"[0\W]+")


def read_days(records: Records, names: Sequence[str]) -> dict[str, Floats]:
    """Days from 1970, NaN for a blank or an absent column, and `UNREADABLE` for any other text."""
    block = records.block
    source, given = block.sheet.source, [name for name in names if name in block.cells]
    texts, owners = [], []
    for name in given:
        words = block.cells[name].distinct[0].to_pylist()
        texts += [in_full(word, source, name == "date_of_birth") for word in words]
        owners += [(name, code) for code in range(len(words))]
    is_empty = np.array([is_blank(text) or bool(_NO_DAY.fullmatch(text)) for text in texts])
    is_read = np.array([is_date(text) for text in texts])
    try:
        dates = read_dates(
            [text if read else "" for text, read in zip(texts, is_read, strict=True)],
            date_order(source),
        )
    except CellError as error:
        name, code = owners[error.index]
        row = block.rows[block.cells[name].first_with(code)]
        raise InputError(f"{records.place}, row {row}, column {name}: {error.cause}") from None
    days = np.array([day_of(d) if d and d.year <= _NEVER else np.nan for d in dates], np.float64)
    days[~is_read & ~is_empty] = UNREADABLE
    if never := sorted({each.year for each in dates if each and each.year > _NEVER}):
        records.reading.notes.append(f"A date in {never[0]} or later was taken as blank.")
    column_of = np.array([name for name, _ in owners])
    found = {name: days[column_of == name][block.cells[name].distinct[1]] for name in given}
    return {name: found.get(name, np.full(len(block.rows), np.nan)) for name in names}
