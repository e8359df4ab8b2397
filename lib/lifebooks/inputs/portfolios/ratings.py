"""A file of mortality ratings, such as workbook 00 writes, joined to annuitants by id."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks.capital.annuitants import SEXES, Annuitants
from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.records import Records, read_records
from lifebooks.source import Reference

_USUAL_AGE = 75
_ALIKE, _A_YEAR = 0.005, 0.02  # gaps in q: of rounding, and of a year's improvement
COLUMNS = (
    Column("id", "id"),
    Column("mortality_rating", "number", synonyms=("rating",), low=0.01, high=20),
    Column("rated_against", "text", False),
)


def read_ratings(reference: Reference) -> Records:
    return read_records(reference, COLUMNS)


def with_ratings(
    lives: Annuitants, reference: Reference, tables: Mapping[str, LifeTable]
) -> Annuitants:
    """`tables` are those that the ratings will multiply."""
    records = read_ratings(reference)
    if (lives.rating != 1).any():
        raise InputError("The annuitants have a mortality_rating of their own. Leave out ratings.")
    # A CSV file marks an id that looks like a formula with an apostrophe.
    ids = records.frame["id"].str.replace(r"^'(?=[=+\-@])", "", regex=True)
    rating = pd.Series(lives.id).map(records.frame["mortality_rating"].set_axis(ids))
    unrated = rating.isna().to_numpy()
    if unrated.all():
        raise InputError(f"{records.place} has none of the annuitants' ids.")
    if unrated.any():
        records.reading.warn(
            f"{records.place} has no rating for {unrated.sum():,} annuities, with "
            f"{lives.amount @ unrated / lives.amount.sum():.1%} of the amounts. They stay on the "
            f"table, where the others are at {rating.mean():.0%} of it on average."
        )
    mark = pd.Series(lives.id).map(records.frame["rated_against"].set_axis(ids))
    marks = pd.DataFrame({"mark": mark, "female": lives.female}).dropna().drop_duplicates()
    gaps = [_gap(text, tables[SEXES[int(female)]]) for text, female in marks.to_numpy()]
    if any(gaps):
        records.reading.warn(
            f"The ratings were measured against another table: this basis's rates differ from it "
            f"by {max(gaps, key=abs):+.1%}. Use one table, scale and table_year for both, or the "
            f"portfolio's own level may count twice. They are {rating.mean():.0%} on average."
        )
    return replace(lives, rating=rating.fillna(1).to_numpy(float))


def mark_of(table: LifeTable, year: int | None) -> str:
    """One rate, by which the table can be known again under any name."""
    age = int(np.clip(_USUAL_AGE, table.first_age, table.last_age - 1))
    return f"q({age}, {year}) = {table.at(age, year):.5g} on {table.source}"


def _gap(mark: str, table: LifeTable) -> float:
    """Nothing if the table has the mark's rate, or if the mark is not one of ours."""
    found = re.match(r"q\((\d+), (\d+)\) = ([\d.e-]+)", mark)
    if not found:
        return 0.0
    age, year = int(found[1]), int(found[2])
    later = max((table.first_year or 0) - year, 0)
    gap = float(table.at(max(age, table.first_age), year + later)) / float(found[3]) - 1
    return 0.0 if abs(gap) < _ALIKE + _A_YEAR * min(later, 2) else gap
