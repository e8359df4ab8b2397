"""Values by age, or by age and year, from any of the layouts in which they are published."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from lifebooks import kinds
from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.block import cut_block, cut_positions, find_header, on_one_sheet
from lifebooks.inputs.columns import Column, fold, match_header, own_names
from lifebooks.inputs.journal import Reading
from lifebooks.inputs.records import SEXES, Records, typed
from lifebooks.inputs.sheets import HEADER_WITHIN, Document, Sheet
from lifebooks.inputs.soa import soa_sheet
from lifebooks.source import Reference, Source

AGE = Column("age", "age")
YEAR = Column("year", "whole", required=False, low=1600, high=2500)
POPULATIONS = {**SEXES, "total": ("both", "all", "persons", "t", "both sexes")}
SEX = Column("sex", "sex", required=False, choices=POPULATIONS)
_SEX_WORDS = {
    "male": {"male", "males", "men", "mltper", "hommes", "homens", "hombres", "männer"},
    "female": {"female", "females", "women", "fltper", "femmes", "mulheres", "mujeres", "frauen"},
}


@dataclass(frozen=True)
class Surface:
    """`values[age, year]` of `quantity`, NaN where a cell is blank. By age alone, one column.

    `sex` is the one that the file says the values are for, if it says.
    """

    values: Floats
    ages: Ints
    years: Ints | None
    quantity: str
    name: str
    reading: Reading
    sex: str | None = None


def read_surface(
    reference: Reference, quantities: Sequence[Column], sex: str | None = None
) -> Surface:
    """The first of `quantities` that the file has. Unlabelled values are taken as the first."""
    document = Document(reference)
    source = document.source
    sex = kinds.optional(kinds.SEX).parse(source.options.get("sex", sex))
    quantities = [replace(quantity, gaps=True) for quantity in quantities]
    standard = soa_sheet(document, quantities[0].name)
    sheets, name = ([standard[0]], standard[1]) if standard else (document.sheets(), str(source))
    sheet, layout, row, quantity = on_one_sheet(
        sheets, lambda sheet: _find(sheet, quantities), [AGE, quantities[0]]
    )
    records = choose_sex(layout(sheet, row, quantity, sex), sex)
    if "sex" in records.given:
        held = records.frame["sex"].iloc[0]
    elif standard:
        held = _sex_in(standard[1], standard[2])
    else:
        file_name = PureWindowsPath(source.location).name
        held = _sex_in(sheet.rows[:row], sheet.name, source.options.get("sex"), file_name)
    return replace(to_surface(records, quantity.name, name), sex=held)


def _sex_in(*labels: Any) -> str | None:
    """The sex of the first label to name any. One that names both, or a blend, has none."""
    for label in labels:
        words = set(re.findall(r"[^\W\d_]+", str(label).lower()))
        named = [sex for sex, its_words in _SEX_WORDS.items() if words & its_words]
        if len(named) == 2 or words & {"unisex", "blend", "blended"}:
            return None
        if named:
            return named[0]
    return None


def _of_sex(records: Records, sex: str) -> Records:
    """The same rows with a column for their sex, which the file gave in a heading."""
    return replace(records, frame=records.frame.assign(sex=sex), given=records.given | {"sex"})


def _find(sheet: Sheet, quantities: Sequence[Column]) -> tuple[Sheet, Any, int, Column] | None:
    mapped = [quantity for quantity in quantities if quantity.name in own_names(sheet.source)]
    for quantity in mapped or quantities:
        row = find_header(sheet, [AGE, YEAR, SEX, quantity])
        if row is not None:
            return sheet, _long, row, quantity
    for row, header in enumerate(sheet.rows[:HEADER_WITHIN]):
        if len(_year_positions(header)) > 1:
            return sheet, _years_across, row, quantities[0]
        if _sex_positions(header, quantities[0]) and _age_positions(header, sheet.source):
            return sheet, _sexes_across, row, _titled_quantity(sheet, row, quantities)
    return None


def _age_positions(header: Sequence[Any], source: Source) -> list[int]:
    own = {ours: theirs for ours, theirs in own_names(source).items() if ours == "age"}
    return match_header(header, [AGE], Source(source.location, {"columns": own})).get("age", [])


def _long(sheet: Sheet, row: int, quantity: Column, sex: str | None) -> Records:
    """A row for each age; or, as the ONS prints them, a table for each sex side by side."""
    starts = _age_positions(sheet.rows[row], sheet.source)
    titles = [cells for cells in sheet.rows[max(row - 2, 0) : row] if len(cells) > starts[-1]]
    sides = {
        _sex_named(cells[start]): slice(start, end)
        for cells in titles
        for start, end in zip(starts, [*starts[1:], None], strict=True)
    }
    columns = [AGE, YEAR, SEX, quantity]
    if len(starts) > 1 and {"male", "female"} <= sides.keys():
        chosen = _one_of(sex, ["female", "male"], sheet.place)
        sheet.reading.facts.append(f"{chosen}s")
        sheet = replace(sheet, rows=[cells[sides[chosen]] for cells in sheet.rows])
        return _of_sex(typed(cut_block(sheet, row, columns), columns), chosen)
    if row and sex and (titled := _sex_named(sheet.rows[0])) not in (None, sex):
        sheet.reading.notes.append(f"Its title says {titled}s, but it is used for {sex}s.")
    return typed(cut_block(sheet, row, columns), columns)


def _sex_named(title: Any) -> str | None:
    named = set(re.findall(r"\b(female|male)s?\b", str(title).lower()))
    return named.pop() if len(named) == 1 else None


def _year_positions(header: Sequence[Any]) -> dict[int, int]:
    """Where each year stands, if the row is one label at most and then years alone."""
    texts = {i: str(cell).strip() for i, cell in enumerate(header) if str(cell).strip()}
    matches = {i: re.fullmatch(r"[Xx]?((1[6-9]|2[0-4])\d\d)(\.0)?", t) for i, t in texts.items()}
    others = [i for i, match in matches.items() if not match]
    if others and (others != [min(texts)] or texts[others[0]][0].isdigit()):
        return {}
    return {i: int(match[1]) for i, match in matches.items() if match}


def _years_across(sheet: Sheet, row: int, quantity: Column, sex: str | None) -> Records:
    years = _year_positions(sheet.rows[row])
    if min(years) == 0:
        raise InputError(
            f"{sheet.place}, row {row + 1}: put 'age' before the years, over the ages."
        )
    if len(set(years.values())) < len(years):
        raise InputError(f"{sheet.place}, row {row + 1}: a year heads more than one column.")
    block = cut_positions(
        sheet, row, {"age": min(years) - 1} | {str(y): i for i, y in years.items()}
    )
    wide = typed(block, [AGE, *(replace(quantity, name=str(year)) for year in years.values())])
    frame = wide.frame.melt("age", var_name="year", value_name=quantity.name).astype({"year": int})
    rows = np.tile(wide.rows, len(years))
    return replace(wide, frame=frame, rows=rows, given=frozenset(frame.columns))


def _sex_positions(header: Sequence[Any], quantity: Column) -> dict[str, int]:
    return {
        sex: i
        for i, cell in enumerate(header)
        for sex in POPULATIONS
        if fold(cell).replace(quantity.name, "") in (sex, f"{sex}s")
    }


def _titled_quantity(sheet: Sheet, row: int, quantities: Sequence[Column]) -> Column:
    """What a Human Mortality Database file holds: by its title, or else by what was asked for."""
    is_hmd = [fold(c) for c in sheet.rows[row]] == ["year", "age", "female", "male", "total"]
    title = fold(sheet.rows[0]) if row else ""
    held = {"deathrates": "mx", "deaths": "deaths", "exposuretorisk": "exposure"}
    titled = next((name for words, name in held.items() if words + "period" in title), None)
    if "cohort1x1" in title:
        raise InputError(f"{sheet.place} is by year of birth. Use the period file.")
    by_name = {quantity.name: quantity for quantity in quantities}
    if titled and titled not in by_name:
        raise InputError(f"{sheet.place} holds {titled}, by its title, not {quantities[0].name}.")
    return by_name.get("mx", quantities[0]) if is_hmd else quantities[0]


def _sexes_across(sheet: Sheet, row: int, quantity: Column, sex: str | None) -> Records:
    header = sheet.rows[row]
    sexes = _sex_positions(header, quantity)
    chosen = _one_of(sex or ("total" if "total" in sexes else None), list(sexes), sheet.place)
    sheet.reading.facts.append(f"column {chosen}")
    years = match_header(header, [YEAR], Source(sheet.source.location)).get("year")
    positions = {"age": _age_positions(header, sheet.source)[0], quantity.name: sexes[chosen]}
    block = cut_positions(sheet, row, positions | ({"year": years[0]} if years else {}))
    return _of_sex(typed(block, [AGE, YEAR, quantity]), chosen)


def _one_of(sex: str | None, held: Sequence[str], place: str) -> str:
    if sex is None and len(held) == 1:
        return held[0]
    if sex is None or sex not in held:
        raise InputError(
            f"{place} has {' and '.join(held)}{f', but not {sex}' if sex else ''}. "
            f"Choose one with the parameter sex, or add #sex={held[0]} to the file's name."
        )
    return sex


def choose_sex(records: Records, sex: str | None, add_up: bool = False) -> Records:
    """The rows of one sex. Counts can `add_up` to a total that the file does not hold."""
    if "sex" not in records.given:
        return records
    sexes = records.frame["sex"]
    records.refuse(sexes.isna(), "sex", "the cell is blank.")
    held = sorted(sexes.unique())
    if sex in (None, "total") and "total" in held:
        sex = "total"
    elif sex in (None, "total") and add_up:
        return records
    chosen = _one_of(sex, held, records.place)
    if len(held) > 1:
        records.reading.notes.append(f"Only the rows for {chosen} were used.")
    return records.where(sexes == chosen)


def refuse_grouped(held: Ints, what: str, place: str) -> None:
    """Ages that mostly step by more than one are the first ages of groups."""
    if len(held) > 2 and np.median(np.diff(held)) > 1:
        raise InputError(
            f"{place}: the {what}s go {listed(held, 4)}, so they are grouped (abridged). "
            f"Single {what}s are needed."
        )


def _consecutive(values: Any, what: str, place: str) -> Ints:
    """The distinct ages or years, which may have no gaps."""
    held = np.unique(values)
    every = np.arange(held[0], held[-1] + 1)
    refuse_grouped(held, what, place)
    if len(held) < len(every):
        raise InputError(f"{place}: {what} {listed(np.setdiff1d(every, held))} is missing.")
    return every


def to_surface(records: Records, quantity: str, name: str) -> Surface:
    """One row for each age, or each age and year, as a matrix."""
    frame = records.frame
    keys = ["age", "year"] if "year" in records.given else ["age"]
    records.refuse(frame[keys[-1]].isna(), keys[-1], "the cell is blank.")
    records.refuse(frame.duplicated(keys, keep=False), "age", f"the {' and '.join(keys)} repeat.")
    ages = _consecutive(frame["age"], "age", records.place)
    years = _consecutive(frame["year"], "year", records.place) if len(keys) == 2 else None
    grid = pd.MultiIndex.from_product([ages] if years is None else [ages, years])
    absent = grid.difference(pd.MultiIndex.from_frame(frame[keys]))
    if len(absent):
        cells = listed(f"{age} in {year}" for age, year in absent)
        raise InputError(f"{records.place} has no row for age {cells}.")
    values = frame.sort_values(keys)[quantity].to_numpy(dtype=float).reshape(len(ages), -1)
    span = f"{quantity} at ages {ages[0]}-{ages[-1]}"
    records.reading.facts.append(span + ("" if years is None else f" in {years[0]}-{years[-1]}"))
    return Surface(values, ages, years, quantity, name, records.reading)
