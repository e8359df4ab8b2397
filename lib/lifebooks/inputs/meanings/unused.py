"""Columns of a file of lives that we do not read, but that would change its value if we did."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.errors import InputError, listed
from lifebooks.inputs.cells import BLANKS
from lifebooks.inputs.columns import Column, places_named
from lifebooks.inputs.formats.grid import Cells, Sheet, pointer
from lifebooks.inputs.meanings.options import add, option
from lifebooks.inputs.meanings.words import fold, says, times_a_year

_STATUS = "status|statut|estado|situacao|situacion|stato|in ?force|in ?payment|active|alive"
_OF_SOMETHING_ELSE = "marital|civil|smok\\w+|tax|resid\\w+|health|address|email|bank|kyc|date"
_ENDED = (
    "deceased|dead|died|dod|death|deces|obito|defuncion|tod\\w*|sterbe\\w*|exit|"
    "terminat\\w+|ceas\\w+|cessation|suspen\\w+"
)
_A_BENEFIT = "benefit|sum|amount|pension|share|grant|cover|spouse s pension"
_NOT_IN_PAYMENT = (
    *("deceased", "dead", "died", "death", "suspended", "deferred", "terminated", "ceased"),
    *("lapsed", "cancelled", "surrendered", "commuted", "expired", "transferred out"),
    *("verstorben", "décédé", "décédée", "falecido", "fallecido", "deceduto", "overleden"),
)
_IN_PAYMENT = "in ?payment|in ?force|paying|pensioner|retired|alive|live|current|open|active|y|yes"
_NOTHING = {*BLANKS, "0", "0%", "0.0", "n", "no", "none", "false", "9999-12-31", "31/12/9999"}
_FREQUENCY = "freq\\w*|periodicit\\w+|periodicidade?|instal+ments|payments per year|zahl\\w*weise"
_PERIOD_WORDS = ("monthly", "quarterly", "weekly", "fortnightly", "half-yearly", "semi-annual")
_PERIOD_CODES = {"a": 1, "y": 1, "h": 2, "s": 2, "q": 4, "m": 12, "w": 52}
# What a header hints at, and the column of ours that would hold it.
_HINTS = {
    r"(spouse|widow|survivor|reversion|dependant|partner)\w*|joint": "spouse_share",
    "esc|escal\\w+|increases?|index\\w*|cola|rpi|cpi|lpi": "escalation",
    "guarant\\w+|gtee|certain": "guarantee_years",
    "defer\\w+|vesting|retirement|nra|nrd|(end|expiry|maturity) (date|age)|term|temporary": None,
    "rating|rated|loading|impair\\w+|enhanced|death benefit|currency factor": None,
}
_NAMES_A_PERSON = "\\w*name|title|initials|nino|ssn|id|ref|address|postcode"


@dataclass(frozen=True)
class Unused:
    label: str
    place: int
    cells: Cells

    @property
    def pointer(self) -> str:
        return pointer(self.label, self.place)

    def holds_any(self, words: Sequence[str]) -> bool:
        cases = (str.lower, str.upper, str.capitalize, str.title)
        return bool(self.cells.among({case(word) for word in words for case in cases}).any())

    @property
    def says_something(self) -> bool:
        words = self.cells.distinct[0][: 3 * len(_NOTHING)].to_pylist()
        return any(word.lower() not in _NOTHING for word in words)

    def __str__(self) -> str:
        counts = (f"{n:,} {text or 'blank'}" for text, n in self.cells.counts().items())
        return f"'{self.label or self.pointer}' ({listed(counts, 5)})"


def refuse_mixed_lives(sheet: Sheet, unused: Sequence[Unused]) -> None:
    """A status, a date of death or a currency says that some rows are not like the rest."""
    found = [(column, keep) for column in unused for keep in _rows_to_keep(column)]
    if not found:
        return
    columns = " and ".join(str(column) for column, _ in found)
    ignore = "ignore=" + ",".join(column.pointer for column, _ in found)
    keep = ",".join(f"{column.pointer}:{value}" for column, value in found if value is not None)
    some = f"To value only the rows that it names, {add(f'keep={keep}')}. " if keep else ""
    raise InputError(
        f"{sheet.place}: the column {columns} suggests that not every row should be valued as it "
        f"stands. {some}To value them all, {add(ignore)}."
    )


def _rows_to_keep(column: Unused) -> Iterator[str | None]:
    """Nothing for a harmless column. Otherwise the likeliest value to keep, if there is one."""
    label = column.label
    if says(label, _ENDED) and not says(label, f"{_A_BENEFIT}|{_STATUS}"):
        if column.says_something:
            yield next((text for text in column.cells.counts() if text.lower() in _NOTHING), None)
        return
    is_status = says(label, _STATUS) and not says(label, _OF_SOMETHING_ELSE)
    varies = (is_status or says(label, "currency|ccy")) and _varies(column)
    if varies or (column.holds_any(_NOT_IN_PAYMENT) and not says(label, _NAMES_A_PERSON)):
        living = [text for text in column.cells.counts() if text.lower() not in _NOT_IN_PAYMENT]
        ranked = (t for words in _IN_PAYMENT.split("|") for t in living if _is(t, words))
        yield next(ranked, living[0] if living else None)


def _is(text: str, words: str) -> bool:
    return says(text, words) and not says(text, "not|non|no")


def _varies(column: Unused) -> bool:
    return len({fold(text) for text in column.cells.distinct[0][:50].to_pylist()}) > 1


def warn_of_hints(sheet: Sheet, unused: Sequence[Unused], absent: Sequence[Column]) -> None:
    missing = {None, *(column.name for column in absent)}
    hinting = [
        column
        for column in unused
        if any(says(column.label, words) and ours in missing for words, ours in _HINTS.items())
        and not says(column.label, _NAMES_A_PERSON)
        and column.says_something
    ]
    if hinting:
        sheet.reading.warn(
            f"{sheet.place}: the column {', '.join(repr(each.label) for each in hinting)} was not "
            "used, but looks as if it would change the value. Say with #columns which of ours it "
            f"is, or {add('ignore=' + ','.join(each.pointer for each in hinting))}."
        )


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
    words, codes = rows[places[0]].distinct
    counts = [_times_paid(text) for text in words[:1000].to_pylist()]
    if None in counts:
        raise InputError(
            f"{sheet.place}, column {given}: '{words[counts.index(None)]}' is not a frequency. "
            "Write Monthly, Quarterly or Annual, or the number of payments a year."
        )
    sheet.reading.notes.append(f"Each amount was multiplied by the payments a year in {given}.")
    return np.array(counts, dtype=np.float64)[codes]


def _times_paid(text: str) -> int | None:
    if text.isdecimal():
        return int(text) if 1 <= int(text) <= 366 else None
    if says(text, r"\d+|two|four|six"):  # as in 4-weekly
        return None
    return _PERIOD_CODES.get(fold(text)) or times_a_year(text)


def check_frequency(sheet: Sheet, unused: Sequence[Unused], is_yearly: bool, titles: str) -> None:
    """`is_yearly` says that the user or the amount's header has settled what an amount covers."""
    for column in unused:
        is_named = says(column.label, _FREQUENCY) and not says(column.label, "incr\\w+|esc\\w*")
        if not (is_named or column.holds_any(_PERIOD_WORDS)):
            continue
        if all(_times_paid(text) == 1 for text in column.cells.distinct[0][:50].to_pylist()):
            continue
        if not is_yearly:
            raise InputError(
                f"{sheet.place}: the column {column} leaves it open whether an amount is one "
                f"payment or a year's. If it is one payment, {add(f'per_year={column.pointer}')}. "
                "If it is a year's, add #per_year=1."
            )
        sheet.reading.warn(
            f"{sheet.place}: the column {column} does not set when payments fall due. They follow "
            f"the workbook's own timing. To accept that, {add(f'ignore={column.pointer}')}."
        )
    if not is_yearly and (count := times_a_year(titles) or 1) > 1:
        sheet.reading.warn(
            f"{sheet.place}: the amounts were taken as a year's, but the title speaks of a shorter "
            f"period. If {count} make a year, {add(f'per_year={count}')}, and if not, #per_year=1."
        )
