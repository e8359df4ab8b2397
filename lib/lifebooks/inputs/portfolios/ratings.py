"""A file of mortality ratings, such as workbook 00 writes, joined to annuitants by id."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from lifebooks.capital.annuitants import Annuitants
from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column
from lifebooks.inputs.records import Records, read_records
from lifebooks.source import Reference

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
    records, names = read_ratings(reference), [table.source for table in tables.values()]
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
    against = set(records.frame["rated_against"][ids.isin(lives.id)].dropna()) - set(names)
    if against:
        records.reading.warn(
            f"The ratings were measured against {' and '.join(sorted(against))}, but multiply "
            f"{' and '.join(names)}. Use one table for both, or the portfolio's own level may "
            f"count twice. They are {rating.mean():.0%} on average."
        )
    return replace(lives, rating=rating.fillna(1).to_numpy(float))
