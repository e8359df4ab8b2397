"""Every table by age on a sheet: side by side, one under another, or with years across."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lifebooks.core import Bools, Ints
from lifebooks.errors import InputError
from lifebooks.inputs.cells import ERRORS
from lifebooks.inputs.columns import Column, ignored_places, own_names, places_named
from lifebooks.inputs.formats.grid import HEADER_WITHIN, Sheet, letter
from lifebooks.inputs.layouts.headings import Headings, Meaning, is_age_label, offset_in, year_in
from lifebooks.inputs.meanings.ages import LIKE_AN_AGE
from lifebooks.inputs.meanings.options import chosen_rows
from lifebooks.inputs.meanings.words import fold, split_unit

_A_VALUE = r"[-+−(]?\s*[\d.,' ]*\d[\d.,]*([eE][-+]?\d+)?\s*[%)]?"
_A_YEAR = r"(1[6-9]|2[0-4])\d\d\+?"


@dataclass(frozen=True)
class Panel:
    """One table's `values`, in some `rows`, beside the `keys` that run down it.

    If a key runs `across` it, the value columns have its `marks`.
    """

    headings: Headings
    header: range
    rows: Ints
    keys: dict[str, int]
    values: tuple[int, ...]
    meaning: Meaning
    across: str | None = None
    marks: tuple[int, ...] = ()

    @property
    def label(self) -> str:
        return self.headings.label(self.values[0])

    @property
    def offset(self) -> int:
        """What to add to the ages beside it."""
        ahead = offset_in(self.label) if self.across is None else 0
        return ahead and ahead - offset_in(self.headings.label(self.keys["age"]))

    @property
    def name(self) -> str:
        over = self.headings.over(self.values[0])[bool(self.across) :]
        return ", ".join(reversed([*over, *self.headings.titles[:1]]))[-90:] or "no heading"

    @property
    def where(self) -> str:
        letters = "-".join(dict.fromkeys(map(letter, (self.values[0], self.values[-1]))))
        return f"{letters}{self.rows[0] + 1}"


def find_panels(sheet: Sheet, keys: Sequence[Column], quantities: Sequence[Column]) -> list[Panel]:
    """`keys` are the age, and then the optional columns that may run down beside it."""
    finder = _Finder(sheet, keys, quantities)
    panels = finder.with_ages_down() or finder.with_ages_across()
    chosen = chosen_rows(sheet.source, sheet.height)
    if chosen is not None:
        panels = [replace(panel, rows=panel.rows[chosen[panel.rows]]) for panel in panels]
    return [panel for panel in panels if len(panel.rows)]


class _Finder:
    def __init__(self, sheet: Sheet, keys: Sequence[Column], quantities: Sequence[Column]) -> None:
        self.sheet, self.quantities = sheet, quantities
        self.age, *self.other_keys = keys
        self.own = own_names(sheet.source)

    def with_ages_down(self) -> list[Panel]:
        for place, start in self._possible_starts():
            if panels := list(self._stacked(place, start)):
                return panels
        return []

    def _possible_starts(self) -> Iterator[tuple[int, int]]:
        """An age column and its first age: under its label, or else in a column that has none."""
        sheet = self.sheet
        chosen = chosen_rows(sheet.source, sheet.height)
        first = 0 if chosen is None else int(chosen.argmax())
        searched = [
            *range(min(HEADER_WITHIN, sheet.height)),
            *range(max(first - 30, HEADER_WITHIN), first),
        ]
        tried = set()
        for row in searched:
            for place in self._age_places(sheet.row(row)):
                is_pointed = self.own.get("age", "").startswith("@")
                ages = np.flatnonzero(sheet.columns[place].match(LIKE_AN_AGE))
                for start in ages[ages >= row + (not is_pointed)][:1].tolist():
                    if (place, start) not in tried:
                        tried.add((place, start))
                        yield place, start
        for place, cells in enumerate(sheet.columns[:3] if "age" not in self.own else ()):
            for start in np.flatnonzero(cells.match(LIKE_AN_AGE))[:1].tolist():
                if 0 < start < HEADER_WITHIN:
                    yield place, start

    def _age_places(self, row: Sequence[str]) -> list[int]:
        if "age" in self.own:
            return [at for at in places_named(self.own["age"], row) if at < len(row)]
        return [
            i for i, cell in enumerate(row) if cell[:1].isalpha() and is_age_label(cell, self.age)
        ]

    def _stacked(self, place: int, start: int) -> Iterator[Panel]:
        """A table runs on until a row that has neither an age nor a value, and is no repeat."""
        sheet, top = self.sheet, max(start - 30, 0)
        is_age = sheet.columns[place].match(LIKE_AN_AGE)
        panels: list[Panel] = []
        while True:
            above = sheet.between(top, start)
            leftmost = next(i for i, cell in enumerate(sheet.row(start)) if cell)
            headings = Headings.of(above, leftmost, sheet.delimiter == " ")
            found = self._under(headings, range(top, start), place)
            if not found and panels:  # a new title alone, over the same columns
                headings = Headings(panels[0].headings.rows, headings.everything)
                found = self._under(headings, range(top, start), place)
            if not (panels := found):
                return
            rows, top = self._rows_from(start, is_age | self._has_values(panels), panels[0].header)
            yield from (replace(panel, rows=rows) for panel in panels)
            if not is_age[top:].any():
                return
            start = top + int(is_age[top:].argmax())

    def _has_values(self, panels: Sequence[Panel]) -> Bools:
        found = np.zeros(self.sheet.height, dtype=bool)
        for place in {place for panel in panels for place in panel.values[:3]}:
            cells = self.sheet.columns[place]
            found |= (cells.match(_A_VALUE) & ~cells.match(_A_YEAR)) | cells.among(ERRORS)
        return found

    def _rows_from(self, start: int, is_data: Bools, header: range) -> tuple[Ints, int]:
        breaks = self.sheet.filled & ~is_data
        for row in header if breaks[start:].any() else ():
            breaks &= ~self.sheet.copies_of(row)
        stop = start + int(np.r_[breaks[start:], True].argmax())
        return start + np.flatnonzero(is_data[start:stop]), stop

    def _under(self, headings: Headings, header: range, age_place: int) -> list[Panel]:
        """The tables under some headings, as yet with no rows."""
        labels = [headings.label(place) for place in range(len(self.sheet.columns))]
        ignored = {at for row in headings.rows for at in ignored_places(row, self.sheet.source)}
        labelled = {at for row in headings.rows for at in self._age_places(row)} - ignored
        keys = self._other_keys(headings, ignored | {age_place})
        ages = sorted(labelled | {age_place})
        for left, right in pairwise(ages):
            if right == left + 1 and "age" not in self.own:
                raise InputError(
                    f"{self.sheet.place}: more than one column could be age. Add #columns=age:"
                    f"@{letter(left)} or #columns=age:@{letter(right)} to the file's name."
                )
        free = [at for at in range(len(labels)) if at not in {*ages, *keys.values(), *ignored}]
        meanings = self._pointed(headings) or self._recognised(headings, free, header.stop)
        groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for place, meaning in meanings.items():
            beside = max((at for at in ages if at < place), default=ages[0])
            is_a_year = meaning.year is not None and "year" not in keys
            others = tuple(label for label in headings.over(place) if not year_in(label))
            by_year = (
                replace(meaning, year=None),
                *others[: not meaning.sex and bool(meaning.quantity)],
            )
            groups[beside, *(by_year if is_a_year else (place,))].append(place)
        panels = []
        for (beside, *_), places in groups.items():
            panel = Panel(
                headings,
                header,
                np.arange(0),
                {"age": beside, **keys},
                tuple(places),
                meanings[places[0]],
            )  # type: ignore[dict-item]
            years = tuple(meanings[place].year or 0 for place in places)
            is_matrix = len(places) > 1 or (
                years[0] and panel.meaning.quantity is None and not panel.meaning.own_sex
            )
            panels.append(replace(panel, across="year", marks=years) if is_matrix else panel)
        has_its_label = age_place in labelled or not labels[age_place]
        return [panel for panel in panels if has_its_label or len(panel.marks) > 1]

    def _other_keys(self, headings: Headings, taken: set[int]) -> dict[str, int]:
        keys = {}
        for column in self.other_keys:
            if column.name in self.own:
                places = self._named(self.own[column.name], headings, column.name)
            else:
                nearest = {
                    at: own[0] for at in range(len(self.sheet.columns)) if (own := headings.own(at))
                }
                places = [
                    at
                    for at, label in nearest.items()
                    if split_unit(label)[0] in column.spellings and at not in taken
                ]
                places = [at for at in places if fold(nearest[at]) == column.name] or places
            if places:
                keys[column.name] = places[0]
        return keys

    def _named(self, theirs: str, headings: Headings, ours: str) -> list[int]:
        width = len(self.sheet.columns)
        rows = [*headings.rows, [headings.label(place) for place in range(width)]]
        places = next(filter(None, (places_named(theirs, row) for row in rows)), [])
        if (not places and ours in [key.name for key in self.other_keys]) or max(
            places, default=0
        ) >= width:
            raise InputError(f"{self.sheet.place}: there is no column '{theirs}' to use as {ours}.")
        return places

    def _pointed(self, headings: Headings) -> dict[int, Meaning]:
        """The columns that the user named. A range of them has its years in the headings."""
        found = {}
        for quantity in (each for each in self.quantities if each.name in self.own):
            places = self._named(self.own[quantity.name], headings, quantity.name)
            for place in places:
                year = next(filter(None, map(year_in, headings.over(place))), None)
                read = headings.meaning(place, self.quantities)
                sex = read.sex if read else headings.sex(place)
                found[place] = Meaning(quantity, sex, False, year if len(places) > 1 else None)
        return found

    def _recognised(
        self, headings: Headings, places: Sequence[int], start: int
    ) -> dict[int, Meaning]:
        if any(quantity.name in self.own for quantity in self.quantities):
            return {}
        meanings = {place: headings.meaning(place, self.quantities) for place in places}
        return {
            place: meaning
            for place, meaning in meanings.items()
            if meaning
            and (
                meaning.year
                or re.search(
                    r"[\d#]",
                    "".join(self.sheet.columns[place].text[start : start + 400].to_pylist()),
                )
            )
        }

    def with_ages_across(self) -> list[Panel]:
        """A row for each year, as the US Social Security Administration prints its rates."""
        sheet = self.sheet
        for row, cells in enumerate(sheet.head[:30]):
            ages = {
                i: int(found[1])
                for i, cell in enumerate(cells)
                if (found := re.fullmatch(r"(\d{1,3})\+?", cell))
            }
            if len(ages) < 3 or min(ages) == 0 or (np.diff(list(ages.values())) != 1).any():
                continue
            headings = Headings.of(sheet.head[: row + 1], 0, sheet.delimiter == " ")
            keys = {"year": min(ages) - 1} | self._other_keys(headings, set())
            is_year = sheet.columns[keys["year"]].match(_A_YEAR)
            if not is_year[row + 1 :].any():
                continue
            meaning = Meaning(None, None, False, None)
            panel = Panel(
                headings,
                range(row + 1),
                np.arange(0),
                keys,
                tuple(ages),
                meaning,
                "age",
                tuple(ages.values()),
            )
            start = row + 1 + int(is_year[row + 1 :].argmax())
            rows, _ = self._rows_from(start, is_year | self._has_values([panel]), panel.header)
            return [replace(panel, rows=rows)]
        return []
