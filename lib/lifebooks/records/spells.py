"""Spells of observation, and the period in which they are studied. A day is a count from 1970."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core import Bools, Floats, Ints
from lifebooks.errors import InputError

OPEN = 10**6  # the exit of a spell that has not ended


def day_of(date: datetime.date) -> int:
    return (date - datetime.date(1970, 1, 1)).days


def date_of(day: int) -> datetime.date:
    return datetime.date(1970, 1, 1) + datetime.timedelta(days=int(day))


def counted_in(unit: str, days: ArrayLike) -> Ints:
    """The year (`Y`) or month (`M`) of each day, counted from January 1970."""
    return np.asarray(days).astype("M8[D]").astype(f"M8[{unit}]").astype(np.int64)


def first_days(unit: str, counts: ArrayLike) -> Ints:
    return np.asarray(counts).astype(f"M8[{unit}]").astype("M8[D]").astype(np.int64)


def birthdays(born: Ints, age: ArrayLike) -> Ints:
    """The day on which each life reaches an age. 29 February falls on 1 March in other years."""
    month = counted_in("M", born)
    return first_days("M", month + 12 * np.asarray(age)) + born - first_days("M", month)


def ages_on(born: Ints, day: ArrayLike) -> Ints:
    """Ages last birthday."""
    years = counted_in("Y", day) - counted_in("Y", born)
    return years - (np.asarray(day) < birthdays(born, years))


@dataclass(frozen=True)
class Period:
    """Both dates are included."""

    start: datetime.date
    end: datetime.date

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise InputError(f"The study_end, {self.end}, is before the study_start, {self.start}.")

    @property
    def first(self) -> int:
        return day_of(self.start)

    @property
    def after(self) -> int:
        return day_of(self.end) + 1

    def holds(self, days: Ints) -> Bools:
        return (days >= self.first) & (days < self.after)

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"


@dataclass(frozen=True, eq=False, repr=False)
class Spells:
    """A life is observed from the start of its `entry` day to the start of its `exit` day.

    `life` numbers the ids. `classes` has the sex, and each column that results are split by.
    Where the file has no amounts, every `amount` is 1.
    """

    life: Ints
    born: Ints
    entry: Ints
    exit: Ints
    died: Bools
    amount: Floats
    classes: pd.DataFrame

    def __len__(self) -> int:
        return len(self.life)

    def __repr__(self) -> str:
        return f"{len(self):,} spells of {len(np.unique(self.life)):,} lives"

    def where(self, keep: Any) -> Spells:
        kept = {each.name: getattr(self, each.name)[keep] for each in fields(self)[:-1]}
        return Spells(**kept, classes=self.classes.iloc[keep].reset_index(drop=True))

    def classed(self, **columns: Any) -> Spells:
        return replace(self, classes=self.classes.assign(**columns))

    def at_ages(self, ages: tuple[int, int] | None) -> Spells:
        """A life enters on reaching the first age, and leaves alive on passing the last."""
        if ages is None:
            return self
        young, old = birthdays(self.born, ages[0]), birthdays(self.born, ages[1] + 1)
        cut = replace(
            self,
            entry=np.maximum(self.entry, young),
            exit=np.minimum(self.exit, old),
            died=self.died & (self.exit < old),
        )
        return cut.where((cut.entry <= cut.exit) & (cut.entry < old))

    def days_in(self, period: Period) -> Ints:
        start, stop = np.maximum(self.entry, period.first), np.minimum(self.exit, period.after)
        return np.maximum(stop - start, 0)

    def deaths_in(self, period: Period) -> Bools:
        return self.died & period.holds(self.exit)

    def in_order(self) -> Ints:
        """The rows by life, and within a life by time."""
        return np.lexsort((self.died, self.exit, self.entry, self.life))

    def latest(self) -> Spells:
        """Each life's last spell."""
        order = self.in_order()
        return self.where(order[np.diff(self.life[order], append=-1) != 0])


def reconciliation(spells: Spells, period: Period) -> pd.DataFrame:
    """Lives by year, with each column counted on its own.

    A life whose next spell starts on the day that one ends has neither left nor entered.
    """
    ordered = spells.where(spells.in_order())
    goes_on = (np.diff(ordered.life) == 0) & (ordered.exit[:-1] == ordered.entry[1:])
    entry, is_last = ordered.entry[np.r_[True, ~goes_on]], np.r_[~goes_on, True]
    exit, died = ordered.exit[is_last], ordered.died[is_last]
    entry = np.where(entry == period.first, entry - 1, entry)  # there from the study's first day

    def counts(part: Period) -> dict[str, Any]:
        return {
            "at_start": np.sum((entry < part.first) & (exit >= part.first)),
            "entries": np.sum(part.holds(entry)),
            "deaths": np.sum(part.holds(exit) & died),
            "other_exits": np.sum(part.holds(exit) & ~died),
            "at_end": np.sum((entry < part.after) & (exit >= part.after)),
        }

    parts = {
        str(year): Period(
            max(period.start, datetime.date(year, 1, 1)),
            min(period.end, datetime.date(year, 12, 31)),
        )
        for year in range(period.start.year, period.end.year + 1)
    }
    return pd.DataFrame({name: counts(part) for name, part in (parts | {"All": period}).items()}).T
