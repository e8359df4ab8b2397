"""Which of a sheet's tables is meant."""

from collections.abc import Sequence

import numpy as np

from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.layouts.panel import Panel
from lifebooks.inputs.meanings.ages import LIKE_AN_AGE, bare_ages
from lifebooks.inputs.meanings.options import chosen_part
from lifebooks.inputs.meanings.words import sex_of, sexes_in

Table = list[Panel]  # more than one where a table carries on in another column or on another page


def one_of(sex: str | None, held: Sequence[str], place: str) -> str:
    if sex is None and len(held) == 1:
        return held[0]
    if sex is None or sex not in held:
        raise InputError(
            f"{place} has {' and '.join(held)}{f', but not {sex}' if sex else ''}. "
            f"Choose one with the parameter sex, or add #sex={held[0]} to the file's name."
        )
    return sex


def choose_table(
    sheet: Sheet, panels: Sequence[Panel], quantities: Sequence[Column], sex: str | None
) -> tuple[Table, str | None]:
    """The one table for a sex, and the sex that the sheet gives it."""
    tables = _joined(sheet, _of_the_best_quantity(panels, quantities))
    sexes = _sexes(tables)
    held = sorted(set(filter(None, sexes)))
    among = list(range(len(tables)))
    is_numbered = str(sheet.source.options.get("part", "")).isdecimal()
    is_by_sex = len(held) > 1 or (len(held) == 1 and tables[0][0].meaning.own_sex)
    if is_by_sex and None not in sexes and not is_numbered:
        has_one_each = len(held) == len(tables)
        if sex is not None or (has_one_each and "part" not in sheet.source.options):
            chosen = one_of(sex or ("total" if "total" in held else None), held, sheet.place)
            among = [i for i in among if sexes[i] == chosen]
    is_clear = len(among) == 1 and not tables[among[0]][0].meaning.vague
    if is_clear and "part" not in sheet.source.options:
        return tables[among[0]], sexes[among[0]]
    names = [f"{table[0].name}, from {table[0].where}" for table in tables]
    index = chosen_part(sheet.source, names, sheet.place, "possible tables", among)
    return tables[index], sexes[index]


def _of_the_best_quantity(panels: Sequence[Panel], quantities: Sequence[Column]) -> list[Panel]:
    """A life table's q, l and m are one table. Columns with no quantity count with the first."""
    if not any(panel.meaning.quantity for panel in panels):
        return list(panels)
    plain = [panel for panel in panels if not panel.meaning.vague]
    for quantity in quantities:
        found = [panel for panel in plain if (panel.meaning.quantity or quantities[0]) == quantity]
        if found:
            return [panel for panel in found if not _is_years_lived(panel)] or found
    return list(panels)


def _is_years_lived(panel: Panel) -> bool:
    """That is L, beside the survivors l."""
    return panel.label.split(" ")[-1].strip("[(").startswith(("Lx", "L("))


def _joined(sheet: Sheet, panels: Sequence[Panel]) -> list[Table]:
    tables: list[Table] = []
    for panel in panels:
        before = next((table for table in tables if _carries_on(sheet, table[-1], panel)), None)
        if before is None:
            tables.append([panel])
        else:
            before.append(panel)
    return tables


def _carries_on(sheet: Sheet, first: Panel, then: Panel) -> bool:
    """The same label and sex, from the very next age."""
    if "age" not in first.keys or first.meaning != then.meaning or first.marks != then.marks:
        return False
    if first.nearest_label != then.nearest_label:
        return False
    titled = sex_of(*then.headings.titles)
    if titled and titled != sex_of(*first.headings.titles):
        return False
    ends = []
    for panel, end in ((first, -1), (then, 0)):
        ages = sheet.columns[panel.keys["age"]].take(panel.rows)
        is_age = np.flatnonzero(ages.match(LIKE_AN_AGE))
        ends.append(bare_ages(ages.take(is_age))[end] if len(is_age) else "")
    return all(map(str.isdecimal, ends)) and int(ends[1]) == int(ends[0]) + 1


def _sexes(tables: Sequence[Table]) -> list[str | None]:
    """By each table's own headings, or else its title. Beside a `qy`, a `qx` is the men's."""
    firsts = [table[0] for table in tables]
    sexes = [panel.meaning.sex or sex_of(*panel.headings.titles) for panel in firsts]
    labels = [panel.nearest_label for panel in firsts]
    for i, label in enumerate(labels):
        if not firsts[i].meaning.sex and "x" in label and label.replace("x", "y") in labels:
            sexes[i] = "male"
    headed = {sex for row in firsts[0].headings.rows for sex in sexes_in(" ".join(row))}
    is_out_of_line = not headed <= set(sexes)  # as when a heading is centred over its columns
    if len(tables) > 1 and is_out_of_line:
        return [None] * len(tables)
    return sexes
