"""Whether an amount is one payment or a year's."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.inputs.columns import places_named
from lifebooks.inputs.formats.grid import Cells, Sheet
from lifebooks.inputs.meanings.options import add, option, pairs
from lifebooks.inputs.meanings.unused import Unused
from lifebooks.inputs.meanings.words import fold, says, times_a_year, words_of

_FREQUENCY = (
    r"\w*freq\w*|periodicit\w+|periodicidade?|instal+ments|payments per year|zahl\w*weise|"
    "fractionnement"
)
_CODES = {"a": 1, "y": 1, "ann": 1, "h": 2, "s": 2, "q": 4, "t": 4, "qtr": 4, "m": 12, "w": 52}
_AMOUNTS = r"amounts?|pensions?|annuit\w+|benefits?|payments?|figures|values|\w*renten?|montants?"


def stated_instalments(
    sheet: Sheet, labels: Sequence[str], rows: Mapping[int, Cells]
) -> Floats | int | None:
    """The option `per_year`: a number, or the column that gives each row's frequency."""
    given = sheet.source.options.get("per_year")
    if given is None or kinds.is_numeral(str(given)):
        return option(sheet.source, "per_year", kinds.count(1, 366))
    places = [place for place in places_named(str(given), labels) if place in rows]
    if len(places) != 1:
        raise InputError(f"{sheet.place}: per_year must be a number, or name one other column.")
    label, (words, codes) = labels[places[0]], rows[places[0]].distinct
    own = {fold(code): meaning for code, meaning in pairs(sheet.source, "codes", "MTH:12")}
    counts = []
    for text in words[:1000].to_pylist():
        count = times_paid(own.get(fold(text), ""), "") or times_paid(text, label)
        if count is None:
            raise InputError(
                f"{sheet.place}, column {given}: '{text}' is not a frequency. To give its number "
                f"of payments a year, {add(f'codes={text}:NUMBER')}."
            )
        counts.append(count)
    meanings = ", ".join(f"{word} is {n:g}" for word, n in zip(words, counts, strict=False))
    sheet.reading.notes.append(f"Each amount was multiplied by its payments a year: {meanings}.")
    return np.array(counts, dtype=np.float64)[codes]


def times_paid(text: str, label: str) -> float | None:
    if not text.isdecimal():
        return _CODES.get(fold(text)) or times_a_year(text)
    if not 1 <= int(text) <= 366:
        return None
    return 12 / int(text) if says(label, "months|mths|monate|mois|meses") else int(text)


def is_a_frequency(column: Unused) -> bool:
    if says(column.label, r"incr\w+|esc\w*|review"):
        return False
    held = set(map(fold, column.said))
    in_words = all(len(words_of(word)) < 3 and times_a_year(word) for word in column.said)
    in_codes = held <= _CODES.keys() and "m" in held and bool(held & {"q", "a", "y"})
    in_numbers = held <= {"1", "2", "4", "12"} and "12" in held and says(column.label, "mode|pay")
    return says(column.label, _FREQUENCY) or in_words or in_codes or in_numbers


def check_frequency(
    sheet: Sheet,
    unused: Sequence[Unused],
    is_yearly: bool,
    remarks: Sequence[str],
    can_time: bool = False,
) -> None:
    """`is_yearly` says that the user or the amount's header has settled what an amount covers."""
    for column in filter(is_a_frequency, unused):
        if all(times_paid(text, column.label) == 1 for text in column.words if text):
            continue
        if not is_yearly:
            raise InputError(
                f"{sheet.place}: the column {column} leaves it open whether an amount is one "
                f"payment or a year's. If it is one payment, {add(f'per_year={column.pointer}')}. "
                "If it is a year's, add #per_year=1."
            )
        timing = (
            f" For it to do so, add #columns=payments_per_year:{column.pointer}."
            if can_time
            else ""
        )
        sheet.reading.warn(
            f"{sheet.place}: the column {column} does not set when payments fall due. They follow "
            f"the workbook's own timing. To accept that, {add(f'ignore={column.pointer}')}.{timing}"
        )
    for text in () if is_yearly else remarks:
        is_about_amounts = says(text, _AMOUNTS) or len(words_of(text)) < 3
        if is_about_amounts and (count := times_a_year(text) or 1) > 1:
            sheet.reading.warn(
                f"{sheet.place}: the amounts were taken as a year's, but the file says '{text}'. "
                f"If {count} make a year, {add(f'per_year={count}')}, and if not, #per_year=1."
            )
