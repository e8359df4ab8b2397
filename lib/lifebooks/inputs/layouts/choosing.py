"""Which of a sheet's tables is meant, and its cells as one block."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifebooks.core import Ints
from lifebooks.errors import InputError
from lifebooks.inputs.block import Block, note_columns
from lifebooks.inputs.columns import Column, own_names
from lifebooks.inputs.formats.grid import Cells, Sheet, letter
from lifebooks.inputs.layouts import rows as body
from lifebooks.inputs.layouts.panels import Panel
from lifebooks.inputs.layouts.totals import TOTAL
from lifebooks.inputs.meanings.ages import LIKE_AN_AGE, bare_ages
from lifebooks.inputs.meanings.options import add, chosen_part
from lifebooks.inputs.meanings.words import sex_of, sexes_in, split_unit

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
    plain = [panel for panel in panels if not panel.meaning.vague]
    for quantity in quantities:
        found = [panel for panel in plain if (panel.meaning.quantity or quantities[0]) == quantity]
        if found:  # L is the years lived, where there is also an l
            lower = [
                panel
                for panel in found
                if not panel.label.split(" ")[-1].strip("[(").startswith(("Lx", "L("))
            ]
            return lower or found
    return list(panels)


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
    if first.headings.own(first.values[0])[:1] != then.headings.own(then.values[0])[:1]:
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
    for i, panel in enumerate(firsts):
        hers = panel.headings.own(panel.values[0])[:1]
        labels = (other.headings.own(other.values[0])[:1] for other in firsts)
        if (
            not panel.meaning.sex
            and hers
            and "x" in hers[0]
            and [hers[0].replace("x", "y")] in labels
        ):
            sexes[i] = "male"
    headed = {sex for row in firsts[0].headings.rows for sex in sexes_in(" ".join(row))}
    if len(tables) > 1 and not headed <= set(
        sexes
    ):  # headings that do not start over their columns
        return [None] * len(tables)
    return sexes


def cut_table(sheet: Sheet, table: Table, quantity: str) -> Block:
    """A row for each value, with the keys that it has."""
    blocks = [_cut_panel(sheet, panel, quantity) for panel in table]
    first = table[0]
    rows = np.concatenate([block.rows for block in blocks])
    labels = [first.headings.label(place) for place in range(len(sheet.columns))]
    taken = {place for panel in table for place in (*panel.keys.values(), *panel.values)}
    positions = {**first.keys, quantity: first.values[0]}
    others = note_columns(sheet, labels, positions, first.rows, taken)
    if first.across:
        span = f"{letter(first.values[0])}-{letter(first.values[-1])}"
        sheet.reading.columns[quantity] = f"{span}, one for each {first.across}"
    left = sheet.filled.copy()
    for panel in table:
        left[panel.rows] = left[panel.header] = False
    body.note_left_out(sheet, np.flatnonzero(left), "as notes, headers or other tables")
    cells = {
        name: Cells.joined([block.cells[name] for block in blocks]) for name in blocks[0].cells
    }
    return replace(blocks[0], cells=cells, rows=rows, others=others)


def _cut_panel(sheet: Sheet, panel: Panel, quantity: str) -> Block:
    labels = [panel.headings.label(place) for place in range(len(sheet.columns))]
    header = range(panel.header.start, panel.header.stop)
    body.check_widths(
        sheet, _filled(sheet, header), panel.rows, [*panel.keys.values(), *panel.values]
    )
    rows, _ = body.kept_rows(sheet, labels, panel.keys, panel.rows)
    down = sheet.columns[panel.keys.get("age", panel.keys.get("year", 0))].take(rows)
    is_total = down.match(TOTAL)
    body.note_left_out(sheet, rows[is_total], "as totals")
    has_any = down.filled | np.any([sheet.columns[at].take(rows).filled for at in panel.values], 0)
    rows = rows[has_any & ~is_total]
    if not len(rows):
        raise InputError(f"{sheet.place} has a header but no data.")
    if "age" in panel.keys:
        _require_ages(sheet, panel, rows)
    count = len(panel.values)
    cells = {
        key: Cells.joined([sheet.columns[at].take(rows)] * count) for key, at in panel.keys.items()
    }
    cells[quantity] = Cells.joined([sheet.columns[at].take(rows) for at in panel.values])
    if panel.across:
        if len(set(panel.marks)) < count:
            raise InputError(
                f"{sheet.place}: a {panel.across} heads more than one column. For one table, "
                f"{add(f'columns={quantity}:@{letter(panel.values[0])}-@LETTER')}."
            )
        cells[panel.across] = Cells.joined([Cells.of([mark] * len(rows)) for mark in panel.marks])
    headers = dict.fromkeys(cells, "") | {quantity: _unit_label(panel)}
    return Block(sheet, headers, cells, np.tile(rows + 1, count))


def _filled(sheet: Sheet, rows: range) -> range:
    """Up to the last row that holds anything."""
    held = [row for row in rows if sheet.filled[row]]
    return range(held[0], held[-1] + 1) if held else range(0)


def _unit_label(panel: Panel) -> str:
    """The nearest heading that gives the values a unit."""
    over = panel.headings.over(panel.values[0])
    own = panel.headings.own(panel.values[0])
    for label in over if panel.across or panel.meaning.own_sex else own:
        if label.replace(",", "").replace(" ", "").startswith("1000") and not label.isdecimal():
            return "(per 100000)" if "100000" in label.replace(",", "").replace(" ", "") else "‰"
        if split_unit(label)[1] != 1 and not re.search(r"\d\s*%", label):
            return label
    return ""


def _require_ages(sheet: Sheet, panel: Panel, rows: Ints) -> None:
    ages = sheet.columns[panel.keys["age"]].take(rows)
    is_age = ages.match(LIKE_AN_AGE)
    end = len(rows) - int(is_age[::-1].argmax())
    if is_age.any() and end < len(rows):
        raise InputError(
            f"{sheet.place}, row {rows[end] + 1}, column age: '{ages[end]}' is not an age. If the "
            f"table ends above it, {add(f'rows={rows[0] + 1}-{rows[end - 1] + 1}')}."
        )
    is_bare = not panel.headings.own(panel.keys["age"]) and "age" not in own_names(sheet.source)
    if is_bare and not panel.across and ages[0] in ("0", "1"):
        place = letter(panel.keys["age"])
        sheet.reading.warn(
            f"{sheet.place}: column {place} has no heading, and was taken as the age. If it is, "
            f"and not a count of the rows, {add(f'columns=age:@{place}')}."
        )
