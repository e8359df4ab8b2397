"""The one table by age that a file is asked for, and what its headings say of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from lifebooks.errors import InputError
from lifebooks.inputs.block import Block, on_one_sheet
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.layouts.choosing import choose_table
from lifebooks.inputs.layouts.cutting import cut_table
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.layouts.panels import find_panels
from lifebooks.inputs.layouts.rivals import warn_of_other_tables
from lifebooks.inputs.meanings.words import fold, says, sex_of
from lifebooks.inputs.sheets import Document

_HMD_TITLES = {"deathrates": "mx", "deaths": "deaths", "exposuretorisk": "exposure"}
_HMD_HEADER = ["year", "age", "female", "male", "total"]
_A_SCALE = "^(mortality |projection )?(improvements?|scale)"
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
    if first.offset:
        note = f"'{first.label}' is the rate {first.offset} years after each age."
        sheet.reading.notes.append(note)
    if len(panels) > len(table) and held:
        sheet.reading.facts.append("both sexes" if held == "total" else f"{held}s")
    over_years = [*headings.over(first.values[0]), *map(headings.label, first.keys.values())]
    held = held or sex_of(*headings.everything, sheet.name)
    name = str(document.source)
    return Located(block, quantity, name, held, over_years, headings.everything, first.offset)


def _is_a_scale(sheet: Sheet, panels: list[Panel]) -> bool:
    """A workbook of tables often holds their rates of improvement too."""
    return any(says(name, _A_SCALE) for name in (sheet.name, *panels[0].headings.titles))


def _for_one_sex(sex: str | None, hits: list[_Hit]) -> list[_Hit]:
    """Its sheets alone if every sheet names a sex. Otherwise they only come first."""
    if sex is None:
        return hits
    sexes = [sex_of(*panels[0].headings.titles, sheet.name) for sheet, panels in hits]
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
