"""Ages as publishers label them, and from dates of birth."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import CellError, Numbers, looks_like_date, read_dates
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import DIGITS, Cells, pointer
from lifebooks.inputs.meanings.options import add, date_order, option
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.source import Source

ValuedOn = date | int | None

_BIRTH = Column("birth_date")
_YEARS = r"(?:y|yrs?|years?|jahre?|ans?|años?|anos?|ann[io]|jaar|år)\.?"
_AND_OVER = r"\+|(?:and|or|&|et|ou|und|oder|y|o|e|en|of|och|og)\s[\pL ]+"
_LABEL = (
    rf"(?:≤|≥|<=|>=|age|y|y_ge)?\s*(\d{{1,3}})\s*(?:{_YEARS})?\s*(?:{_AND_OVER})?\s*(?:{_YEARS})?"
)
_UNDER_ONE = r"(?:<|under|less than|y_lt)\s*1(?:\s*years?)?"
_GROUP = rf"(\d{{1,3}})\s*(?:-|–|to)\s*(\d{{1,3}})\s*(?:{_YEARS})?"
_SHORT_YEAR = re.compile(r"(\w{1,3}[-/. ]\w+[-/. ])(\d\d)")
LIKE_AN_AGE = rf"{_LABEL}|{_UNDER_ONE}|{_GROUP}|\d{{1,3}}[.,]\d+"


def age_rule(source: Source) -> str | None:
    """How the user wants exact ages made whole, or that they be kept."""
    return option(source, "ages", kinds.choice("last_birthday", "nearest_birthday", "exact"))


def read_ages(block: Block, column: Column, valued_on: ValuedOn) -> Numbers | Floats:
    cells = block.cells[column.name]
    words = cells.take(np.flatnonzero(cells.filled)[:2000]).distinct[0]
    is_dated = column.name in block.dated or says(block.headers[column.name], "birth|dob|born")
    if is_dated or any(map(looks_like_date, words[:50].to_pylist())):
        return _from_births(block, cells, valued_on, column.exact)
    return Numbers.read(bare_ages(cells))


def bare_ages(cells: Cells) -> Cells:
    """`98 Jahre`, `100+` and `≤ 20` as numbers. A span of one year, as `0-1`, is its first age."""
    if cells.has_only(DIGITS):
        return cells
    words, codes = cells.distinct
    groups = np.flatnonzero(Cells(words).match(_GROUP)).tolist()
    spans = [tuple(map(int, re.findall(r"\d+", words[code].as_py()))) for code in groups]
    starts = {first for first, _ in spans}
    is_a_year_each = all(last == first + 1 for first, last in spans)
    if spans and not (is_a_year_each and any(first + 1 in starts for first in starts)):
        code = groups[int(np.argmax([last - first for first, last in spans]))]
        cause = f"'{words[code]}' is a group of ages. Single ages are needed."
        raise CellError(cells.first_with(code), cause)
    for pattern, age in ((_UNDER_ONE, "0"), (_GROUP, r"\1"), (_LABEL, r"\1")):
        words = pc.replace_substring_regex(words, f"(?i)^(?:{pattern})$", age)
    return Cells(words.take(codes), cells.stored)


def _from_births(block: Block, cells: Cells, valued_on: ValuedOn, can_be_exact: bool) -> Floats:
    source = block.sheet.source
    words, codes = cells.distinct
    try:
        births = _births(block, words.to_pylist())
    except CellError as error:
        raise CellError(cells.first_with(error.index), error.cause) from None
    day = option(source, "as_of", kinds.DATE) or valued_on
    if day is None:
        raise CellError(
            0,
            "dates of birth need a valuation date. Set valuation_date or valuation_year, or add "
            "#as_of=YEAR-MONTH-DAY to the file's name.",
        )
    day = day if isinstance(day, date) else date(day, 1, 1)
    exact = np.array([_exact_age(birth, day) if birth else np.nan for birth in births])[codes]
    if age_rule(source) in ("nearest_birthday", "exact"):
        block.sheet.reading.notes.append(f"Dates of birth became ages on {day}.")
        return exact
    note = f"Dates of birth became ages last birthday on {day}."
    if not np.isnan(exact).all():
        note += (
            f" Lives are valued at those whole ages, though {np.nanmean(exact % 1):.2f} years "
            f"older on average (option: ages={'exact' if can_be_exact else 'nearest_birthday'})."
        )
    block.sheet.reading.notes.append(note)
    return np.floor(exact)


def _births(block: Block, texts: list[str]) -> list[date | None]:
    source = block.sheet.source
    order = date_order(source)
    if all(re.fullmatch(r"((19|20)\d\d)?", text) for text in texts):
        block.sheet.reading.warn(f"{block.sheet.place}: each year of birth was taken as 1 July.")
        return [date(int(text), 7, 1) if text else None for text in texts]
    texts = [in_full(text, source, is_a_birth=True) for text in texts]
    for index, text in enumerate(texts):
        if _SHORT_YEAR.fullmatch(text):
            advice = f"If every life was born in the 1900s, {add('century=1900')}."
            raise CellError(index, f"'{text}' has no four-digit year. {advice}")
    return read_dates(texts, order)


def in_full(text: str, source: Source, is_a_birth: bool) -> str:
    """A date with the marks that the option `dates` implies, and a birth with its `century`."""
    if "dates" in source.options:  # 15061958, which is no date as year, month and day
        text = re.sub(r"^(\d\d)([0-3]\d)((19|20)\d\d)$", r"\1/\2/\3", text)
    if is_a_birth and "century" in source.options and (short := _SHORT_YEAR.fullmatch(text)):
        century = option(source, "century", kinds.count(1800, 2000))
        return f"{short[1]}{century + int(short[2])}" if century else text
    return text


def warn_if_births_disagree(
    block: Block, frame: pd.DataFrame, columns: Sequence[Column], valued_on: ValuedOn
) -> None:
    """Beside a date of birth, an age may be that at entry or at an earlier valuation."""
    is_at_settlement = any("age at settlement" in column.synonyms for column in columns)
    for place, label in block.others.items():
        if is_at_settlement or place in block.settled or fold(label) not in _BIRTH.spellings:
            continue
        texts = block.sheet.columns[place].take(block.rows[:1000] - 1).text.to_pylist()
        born = pd.Series(texts).str.extract(r"((?:19|20)\d\d)", expand=False).astype(float)
        years = (born + frame["age"].head(len(born))).dropna()
        day = option(block.sheet.source, "as_of", kinds.DATE) or valued_on
        now = day.year if isinstance(day, date) else day or years.max()
        if (abs(now - years) > 1).any():
            block.sheet.reading.warn(
                f"{block.sheet.place}: the ages were used, but are not those that '{label}' gives. "
                f"To use that, {add(f'columns=birth_date:{pointer(label, place)}')}."
            )


def _exact_age(birth: date, day: date) -> float:
    def birthday(year: int) -> date:  # 29 February falls on 1 March in other years
        return date(year, birth.month, 1) + timedelta(days=birth.day - 1)

    last = day.year - (day < birthday(day.year))
    return last - birth.year + (day - birthday(last)) / (birthday(last + 1) - birthday(last))
