"""Values by age, or by age and year, from any of the layouts in which they are published."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from lifebooks import kinds
from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.block import Block
from lifebooks.inputs.cells import Numbers
from lifebooks.inputs.columns import Column, require_known
from lifebooks.inputs.formats.grid import letter, pointer
from lifebooks.inputs.journal import Reading
from lifebooks.inputs.layouts.choosing import one_of
from lifebooks.inputs.layouts.locating import Located, locate
from lifebooks.inputs.meanings import generations
from lifebooks.inputs.meanings.codes import SEXES
from lifebooks.inputs.meanings.options import add, option
from lifebooks.inputs.meanings.words import BOTH_SEXES, fold, sex_of
from lifebooks.inputs.records import Records, typed
from lifebooks.inputs.sheets import Document
from lifebooks.inputs.soa import soa_block
from lifebooks.source import Reference

AGE = Column("age", "age")
YEAR = Column("year", "whole", required=False, low=1600, high=2500)
POPULATIONS = {**SEXES, "total": ("t", *BOTH_SEXES)}
SEX = Column("sex", "sex", required=False, choices=POPULATIONS)
_KEYS = (AGE, replace(YEAR, synonyms=generations.YEAR_OF_BIRTH), SEX)


@dataclass(frozen=True)
class Surface:
    """`values[age, year]` of `quantity`, NaN where a cell is blank. By age alone, one column.

    `sex` is the one that the file says the values are for, if it says. The years are those of
    birth if it is `by_birth`.
    """

    values: Floats
    ages: Ints
    years: Ints | None
    quantity: str
    name: str
    reading: Reading
    sex: str | None = None
    by_birth: bool = False


def read_surface(
    reference: Reference, quantities: Sequence[Column], sex: str | None = None
) -> Surface:
    """The first of `quantities` that the file has, by calendar year."""
    surface = read_as_laid_out(Document(reference), quantities, sex)
    if surface.by_birth:
        raise InputError(f"{surface.name} is by year of birth. Use the period file.")
    return surface


def read_as_laid_out(
    document: Document,
    quantities: Sequence[Column],
    sex: str | None,
    takes_year: bool = False,
    or_other_sex: bool = False,
) -> Surface:
    """Unlabelled values are the first of `quantities`, unless they can only be survivors.

    With `or_other_sex`, a file of one sex serves either, and it is for the caller to warn.
    """
    source = document.source
    document.takes("sex", "part", "years_are", *(["year"] if takes_year else []))
    require_known(source, [column.name for column in (*_KEYS, *quantities)])
    sex = option(source, "sex", kinds.SEX) or kinds.optional(kinds.SEX).parse(sex)
    quantities = [replace(quantity, gaps=True) for quantity in quantities]
    if standard := soa_block(document, quantities[0].name):
        found = Located(standard[0], None, standard[1], standard[2])
    else:
        found = locate(document, _KEYS, quantities, sex)
    if or_other_sex and "sex" not in source.options and not _has_several_sexes(found.block):
        sex = None
    sheet = found.block.sheet
    by_birth = generations.says_birth(sheet, found.over_years, found.titles)
    year = option(source, "year", kinds.YEAR) if takes_year and not by_birth else None
    surface = _as_survivors(found, quantities, sex, year) or _as(
        found, found.quantity or quantities[0], quantities[0].name, sex, year
    )
    if surface.years is not None and by_birth is None:
        by_birth = generations.starts_later_for_the_earlier(surface.values)
        if not by_birth and not standard:
            generations.warn_if_hinted(sheet, [*found.titles, sheet.name, source.name])
    if sex and surface.sex in SEXES and surface.sex != sex:
        text = f"{surface.name} says that it is for {surface.sex}s, but it is used for {sex}s."
        surface.reading.warn(text)
    surface = replace(surface, by_birth=bool(by_birth) and surface.years is not None)
    _record(surface)
    file_name = PureWindowsPath(source.location).name
    whose = surface.sex or option(source, "sex", kinds.SEX) or sex_of(file_name)
    return replace(surface, sex=whose)


def _has_several_sexes(block: Block) -> bool:
    return "sex" in block.cells and len({*map(fold, block.cells["sex"].counts())}) > 1


def _as(
    found: Located, quantity: Column, held_as: str, sex: str | None, year: int | None
) -> Surface:
    block, name = found.block, quantity.name
    if name not in block.cells:
        cells = block.cells | {name: block.cells[held_as]}
        block = replace(block, cells=cells, headers=block.headers | {name: block.headers[held_as]})
        if held_as in block.sheet.reading.columns:
            block.sheet.reading.columns[name] = block.sheet.reading.columns.pop(held_as)
    records = choose_sex(typed(block, [AGE, YEAR, SEX, quantity]), sex)
    if year is not None and "year" in records.given and _has_gaps(records.frame["year"]):
        is_that_year = records.frame["year"] == year
        if not is_that_year.any():
            years = listed(np.unique(records.frame["year"]), 30)
            raise InputError(f"{records.place} has no rates for the year {year}, but for {years}.")
        records = records.where(is_that_year)
    surface = _matrix(records, name, found.name)
    held = records.frame["sex"].iloc[0] if "sex" in records.given else found.sex
    return replace(surface, ages=surface.ages + found.age_offset, sex=held)


def _has_gaps(years: pd.Series) -> bool:
    return bool(years.nunique() <= years.max() - years.min())


def _as_survivors(
    found: Located, quantities: Sequence[Column], sex: str | None, year: int | None
) -> Surface | None:
    """Unlabelled values that start from 1, or 100 or more, and only fall."""
    lx = next((each for each in quantities if each.name == "lx"), None)
    if found.quantity or lx is None or "unit" in found.block.sheet.source.options:
        return None
    numbers = Numbers.where_possible(found.block.cells[quantities[0].name])
    values = np.fmax(numbers.with_point, numbers.with_comma)
    first = next(iter(values[values > 0]), 0)
    if first != 1 and first < 100:
        return None
    with suppress(InputError):
        surface = _as(found, lx, quantities[0].name, sex, year)
        alive = np.where(surface.values > 0, surface.values, np.nan)
        steps = np.diff(alive, axis=0)
        if (steps < 0).sum() > 9 * (steps > 0).sum():
            surface.reading.notes.append("The values only fall, so they were taken as survivors.")
            return surface
    return None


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
    chosen = one_of(sex, held, records.place)
    if len(held) > 1:
        records.reading.notes.append(f"Only the rows for {chosen} were used.")
    return records.where(sexes == chosen)


def refuse_grouped(held: Ints, what: str, place: str) -> None:
    """Ages that mostly step by more than one are the first ages of groups."""
    if len(held) > 2 and np.median(np.diff(held)) > 1:
        one_year = f" For a table of one year, {add(f'year={held[-1]}')}." if what == "year" else ""
        raise InputError(
            f"{place}: the {what}s go {listed(held, 4)}, so they are grouped (abridged). "
            f"Single {what}s are needed.{one_year}"
        )


def _consecutive(values: Any, what: str, place: str) -> Ints:
    """The distinct ages or years, which may have no gaps."""
    held = np.unique(values)
    every = np.arange(held[0], held[-1] + 1)
    refuse_grouped(held, what, place)
    if len(held) < len(every):
        missing = f"{place}: {what} {listed(np.setdiff1d(every, held))} is missing."
        advice = " A history with no data for a year needs its rows, with the values left blank."
        raise InputError(missing + advice * (what == "year"))
    return every


def to_surface(records: Records, quantity: str, name: str) -> Surface:
    """One row for each age, or each age and year, as a matrix."""
    surface = _matrix(records, quantity, name)
    _record(surface)
    return surface


def _matrix(records: Records, quantity: str, name: str) -> Surface:
    frame = records.frame
    keys = ["age", "year"] if "year" in records.given else ["age"]
    records.refuse(frame[keys[-1]].isna(), keys[-1], "the cell is blank.")
    if (repeats := frame.duplicated(keys, keep=False)).any():
        cause = f"the {' and '.join(keys)} repeat.{advice_to_keep(records, keys)}"
        records.refuse(repeats, "age", cause)
    ages = _consecutive(frame["age"], "age", records.place)
    years = _consecutive(frame["year"], "year", records.place) if len(keys) == 2 else None
    grid = pd.MultiIndex.from_product([ages] if years is None else [ages, years])
    absent = grid.difference(pd.MultiIndex.from_frame(frame[keys]))
    if len(absent):
        cells = listed(f"{age} in {year}" for age, year in absent)
        cause = f"{records.place} has no row for age {cells}."
        if len(frame) == len(ages) and (column := records.reading.columns.get("year")):
            cause += f" If the table is by age alone, {add(f'ignore=@{column.split()[0]}')}."
        raise InputError(cause)
    values = frame.sort_values(keys)[quantity].to_numpy(dtype=float).reshape(len(ages), -1)
    return Surface(values, ages, years, quantity, name, records.reading)


def advice_to_keep(records: Records, keys: list[str]) -> str:
    """Where a column that is not used tells the repeats apart, how to choose by it."""
    columns = records.block.sheet.columns
    for place, label in records.block.others.items():
        words, codes = columns[place].distinct
        parts = codes[records.rows - 1]
        is_a_label = len(np.unique(parts)) <= len(parts) / 2
        if is_a_label and not records.frame[keys].assign(part=parts).duplicated().any():
            values = [words[code].as_py() for code in np.unique(parts)]
            choice = add(f"keep={pointer(label, place)}:{values[0]}")
            held = f" The column '{label}' has {listed(values, 12)}."
            if values == ["1", "2"] and "age" in keys:
                held += f" If that is the sex, {add(f'columns=sex:@{letter(place)}')}."
            return f"{held} For the first, {choice}."
    return ""


def _record(surface: Surface) -> None:
    ages, years = surface.ages, surface.years
    span = f"{surface.quantity} at ages {ages[0]}-{ages[-1]}"
    if years is not None:
        span += f"{' for those born' if surface.by_birth else ''} in {years[0]}-{years[-1]}"
    surface.reading.facts.append(span)
    labels = [surface.quantity] if years is None else years[:6]
    shown = pd.DataFrame(surface.values[:, :6], pd.Index(ages, name="age"), labels)
    surface.reading.first_rows = shown.dropna(how="all").head(5).reset_index()
