"""Which columns under some headings are keys, which are values, and which belong together."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column, ignored_places, own_names, places_named
from lifebooks.inputs.formats.grid import Sheet, letter
from lifebooks.inputs.layouts.headings import Headings, Meaning, is_age_label, year_within
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.meanings.words import fold, split_unit

_DATED = r".*\b(1[6-9]|2[0-4])\d\d([^\d].*)?"


class Legend:
    """`keys` are the age, and then the optional columns that may run down beside it."""

    def __init__(self, sheet: Sheet, keys: Sequence[Column], quantities: Sequence[Column]) -> None:
        self.sheet, self.quantities = sheet, quantities
        self.age, *self.optional_keys = keys
        self.own = own_names(sheet.source)
        self.width = len(sheet.columns)

    def age_places(self, row: Sequence[str]) -> list[int]:
        if "age" in self.own:
            return [place for place in places_named(self.own["age"], row) if place < len(row)]
        worded = (place for place, cell in enumerate(row) if cell[:1].isalpha())
        return [place for place in worded if is_age_label(row[place], self.age)]

    def panels(self, headings: Headings, header: range, age_place: int) -> list[Panel]:
        """The tables under some headings, as yet with no rows."""
        ignored = {at for row in headings.rows for at in ignored_places(row, self.sheet.source)}
        labelled = {at for row in headings.rows for at in self.age_places(row)} - ignored
        if labelled and age_place not in labelled:
            return []
        ages = sorted(labelled | {age_place})
        self._refuse_neighbours(ages)
        keys = self.other_keys(headings, ignored | {age_place})
        taken = {*ages, *keys.values(), *ignored}
        if any(quantity.name in self.own for quantity in self.quantities):
            meanings = self._pointed(headings)
        else:
            meanings = self._recognised(headings, taken, header.stop)
        if "sex" in keys:  # a heading such as Total then names the values, not a sex
            meanings = {at: replace(m, sex=None, own_sex=False) for at, m in meanings.items()}
        panels = []
        for beside, places in _grouped(headings, meanings, ages, "year" in keys):
            meaning = meanings[places[0]]
            panel = Panel(headings, header, {"age": beside, **keys}, tuple(places), meaning)
            is_a_bare_year = meaning.year and not (meaning.quantity or meaning.own_sex)
            if len(places) > 1 or is_a_bare_year:
                years = tuple(meanings[place].year or 0 for place in places)
                panel = replace(panel, across="year", marks=years)
            panels.append(panel)
        is_surely_age = age_place in labelled or not headings.label(age_place)
        return [panel for panel in panels if is_surely_age or len(panel.marks) > 1]

    def other_keys(self, headings: Headings, taken: set[int]) -> dict[str, int]:
        keys = {}
        for column in self.optional_keys:
            if column.name in self.own:
                places = self._named(column.name, headings)
                if not places:
                    raise self._no_such(column.name)
            else:
                free = {at: headings.nearest(at) for at in range(self.width) if at not in taken}
                places = [at for at in free if split_unit(free[at])[0] in column.spellings]
                places = [at for at in places if fold(free[at]) == column.name] or places
                if column.name == "year":  # and not a unit, as of an expectation of life
                    places = [at for at in places if self.sheet.columns[at].match(_DATED).any()]
            if places:
                keys[column.name] = places[0]
        return keys

    def _refuse_neighbours(self, ages: Sequence[int]) -> None:
        for left, right in pairwise(ages):
            if right == left + 1 and "age" not in self.own:
                raise InputError(
                    f"{self.sheet.place}: more than one column could be age. Add #columns=age:"
                    f"@{letter(left)} or #columns=age:@{letter(right)} to the file's name."
                )

    def _named(self, ours: str, headings: Headings) -> list[int]:
        rows = [*headings.rows, [headings.label(place) for place in range(self.width)]]
        places = next(filter(None, (places_named(self.own[ours], row) for row in rows)), [])
        if max(places, default=0) >= self.width:
            raise self._no_such(ours)
        return places

    def _no_such(self, ours: str) -> InputError:
        return InputError(
            f"{self.sheet.place}: there is no column '{self.own[ours]}' to use as {ours}."
        )

    def _pointed(self, headings: Headings) -> dict[int, Meaning]:
        """The columns that the user named. A range of them has its years in the headings."""
        found = {}
        for quantity in (each for each in self.quantities if each.name in self.own):
            places = self._named(quantity.name, headings)
            for place in places:
                year = headings.year(place) or year_within(headings.nearest(place))
                read = headings.meaning(place, self.quantities)
                sex = read.sex if read else headings.sex(place)
                found[place] = Meaning(quantity, sex, False, year if len(places) > 1 else None)
        return found

    def _recognised(self, headings: Headings, taken: set[int], start: int) -> dict[int, Meaning]:
        found = {}
        for place in (place for place in range(self.width) if place not in taken):
            meaning = headings.meaning(place, self.quantities)
            if meaning and (meaning.year or self._has_numbers(place, start)):
                found[place] = meaning
        return found

    def _has_numbers(self, place: int, start: int) -> bool:
        cells = self.sheet.columns[place].text[start : start + 400].to_pylist()
        return bool(re.search(r"[\d#]", "".join(cells)))


def _grouped(
    headings: Headings, meanings: dict[int, Meaning], ages: Sequence[int], years_run_down: bool
) -> list[tuple[int, list[int]]]:
    """Each table's age column and its value columns, which differ in their year alone."""
    groups: dict[tuple[int, object], list[int]] = defaultdict(list)
    for place, meaning in meanings.items():
        beside = max((at for at in ages if at < place), default=ages[0])
        if meaning.year is None or years_run_down:
            groups[beside, place].append(place)
            continue
        # With no sex to tell two matrices apart, the heading over their years does.
        words = [label for label in headings.over(place) if not year_within(label)]
        heading = words[0] if words and meaning.quantity and not meaning.sex else None
        groups[beside, (replace(meaning, year=None), heading)].append(place)
    return [(beside, places) for (beside, _), places in groups.items()]
