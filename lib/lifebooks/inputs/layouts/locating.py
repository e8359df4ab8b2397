"""The one table by age that a file is asked for, and what its headings say of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lifebooks.errors import InputError
from lifebooks.inputs.block import Block, on_one_sheet
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.layouts.choosing import choose_table
from lifebooks.inputs.layouts.cutting import cut_table
from lifebooks.inputs.layouts.headings import is_select
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.layouts.panels import find_panels
from lifebooks.inputs.layouts.rivals import warn_of_other_tables
from lifebooks.inputs.meanings.words import fold, says, sex_of, with_sexes_in_words
from lifebooks.inputs.sheets import Document

_HMD_TITLES = {"deathrates": "mx", "deaths": "deaths", "exposuretorisk": "exposure"}
_HMD_HEADER = ["year", "age", "female", "male", "total"]
_A_SCALE = "^(mortality |projection )?(improvements?|scale)"
_OTHER_EXITS = r"lapses?|withdrawals?|surrenders?|incidence|remarriage|storno\w*|morbidity"
_Hit = tuple[Sheet, list[Panel]]


@dataclass(frozen=True)
class Located:
    """A table's cells, whose values are under the first quantity's name if it has no `quantity`."""

    block: Block
    quantity: Column | None
    name: str
    sex: str | None
    over_years: Sequence[str] = ()
    titles: Sequence[str] = ()
    age_offset: int = 0


def locate(
    document: Document, keys: Sequence[Column], quantities: Sequence[Column], sex: str | None
) -> Located:
    def find(sheet: Sheet) -> list[Panel] | None:
        return find_panels(sheet, keys, quantities) or None

    def narrow(hits: list[_Hit]) -> list[_Hit]:
        wants_a_scale = quantities[0].name == "improvement"
        of_its_kind = [hit for hit in hits if _is_a_scale(*hit) == wants_a_scale]
        return _for_one_sex(sex, of_its_kind or hits)

    sheet, panels = on_one_sheet(document.sheets(), find, [keys[0], quantities[0]], narrow)
    table, held = choose_table(sheet, panels, quantities, sex)
    first, headings = table[0], table[0].headings
    quantity = first.meaning.quantity or _titled_quantity(sheet, first, quantities)
    block = cut_table(sheet, table, (quantity or quantities[0]).name)
    warn_of_other_tables(block, panels, quantities[0].name)
    _note_the_column(sheet, first)
    if len(panels) > len(table) and held:
        sheet.reading.facts.append("both sexes" if held == "total" else f"{held}s")
    over_years = [*headings.over(first.values[0]), *map(headings.label, first.keys.values())]
    held = held or sex_of(*headings.everything, sheet.name)
    titles = [*headings.everything, *sheet.remarks]
    if quantities[0].name == "qx":
        _warn_if_not_deaths(sheet, [*headings.titles, sheet.name])
    return Located(block, quantity, str(document.source), held, over_years, titles, first.offset)


def _warn_if_not_deaths(sheet: Sheet, titles: Sequence[str]) -> None:
    for text in titles:
        if says(text, _OTHER_EXITS) and not says(text, "mortality|deaths?|life tables?"):
            sheet.reading.warn(f"{sheet.place} is used as rates of death, but says '{text}'.")


def _note_the_column(sheet: Sheet, panel: Panel) -> None:
    """What may be other than it seems."""
    if panel.offset:
        text = f"{sheet.place}: '{panel.label}' is taken as the rate at age x + {panel.offset}."
        has_select = any(is_select(label) for row in panel.headings.rows for label in row)
        if has_select:
            sheet.reading.notes.append(text)
        else:
            sheet.reading.warn(f"{text} If it is the rate at the row's own age, head it qx.")
    first = sheet.columns[panel.values[0]][panel.rows[0]]
    if panel.nearest_label in ("Lx", "L(x)") and not re.fullmatch(r"1[0,. ]*", first):
        sheet.reading.warn(f"{sheet.place}: Lx was taken as the survivors lx, not the years lived.")


def _is_a_scale(sheet: Sheet, panels: list[Panel]) -> bool:
    """A workbook of tables often holds their rates of improvement too."""
    return any(says(name, _A_SCALE) for name in (sheet.name, *panels[0].headings.titles))


def _for_one_sex(sex: str | None, hits: list[_Hit]) -> list[_Hit]:
    """Its sheets alone if every sheet names a sex. Otherwise they only come first."""
    if sex is None:
        return hits
    names = with_sexes_in_words([sheet.name for sheet, _ in hits])
    sexes = [
        sex_of(name, *panels[0].headings.titles) or (name if name == "total" else None)
        for name, (_, panels) in zip(names, hits, strict=True)
    ]
    own = [hit for hit, its in zip(hits, sexes, strict=True) if its == sex]
    others = [hit for hit, its in zip(hits, sexes, strict=True) if its != sex]
    return own if own and None not in sexes else own + others


def _titled_quantity(sheet: Sheet, panel: Panel, quantities: Sequence[Column]) -> Column | None:
    """What a Human Mortality Database file holds: by its title, or else by what was asked for."""
    title = fold(" ".join(panel.headings.titles))
    by_name = {quantity.name: quantity for quantity in quantities}
    for words, name in _HMD_TITLES.items():
        if (f"{words}period" in title or f"{words}cohort" in title) and name not in by_name:
            raise InputError(f"{sheet.place} holds {name}, by its title, not {quantities[0].name}.")
    header = [fold(cell) for cell in next(iter(panel.headings.rows), ()) if cell]
    return by_name.get("mx") if header == _HMD_HEADER else None
