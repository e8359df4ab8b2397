"""The valuation date, and the calendar year whose rates lives meet first."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

from lifebooks import kinds
from lifebooks.errors import InputError
from lifebooks.source import Source

SAME_TIME_WITHIN_DAYS = 31


def year_after(day: datetime.date) -> int:
    """The year of the next day, so 31 December 2025 and 1 January 2026 both start in 2026."""
    return (day + datetime.timedelta(days=1)).year


@dataclass(frozen=True)
class Valuation:
    """With no `date`, nobody chose the `year`: it is a guess, or None if nothing hangs on it.

    `stale_ages` is the day on which the file of lives takes its ages, if that is another time.
    """

    date: datetime.date | None = None
    year: int | None = None
    stale_ages: datetime.date | None = None

    @classmethod
    def of(
        cls,
        valuation_date: datetime.date | None = None,
        valuation_year: int | None = None,
        lives: Source | None = None,
    ) -> Valuation:
        """From the date, else from 1 January of the year, else from the `as_of` of the lives."""
        as_of = _as_of(lives)
        if valuation_date is not None:
            year = year_after(valuation_date)
            if valuation_year not in (None, year):
                raise InputError(
                    f"valuation_year {valuation_year} disagrees with valuation_date "
                    f"{valuation_date}, after which lives meet the rates of {year}. Give "
                    "valuation_date alone."
                )
            apart = as_of and abs((as_of - valuation_date).days) > SAME_TIME_WITHIN_DAYS
            return cls(valuation_date, year, as_of if apart else None)
        if as_of is not None and valuation_year in (None, year_after(as_of)):
            return cls(as_of, year_after(as_of))
        if valuation_year is not None:
            return cls(datetime.date(valuation_year, 1, 1), valuation_year, as_of)
        return cls()

    @property
    def is_chosen(self) -> bool:
        return self.date is not None

    def or_guess(self, year: int | None) -> Valuation:
        """This valuation if someone chose it, and otherwise `year`."""
        return self if self.is_chosen else Valuation(year=year)

    def __str__(self) -> str:
        if self.is_chosen:
            return f"{self.date}, so lives start on the rates of {self.year}"
        if self.year is None:
            return "Not given, and no rate depends on it"
        return f"Not given. Lives start on the rates of {self.year}"


def _as_of(lives: Source | None) -> datetime.date | None:
    if lives is None:
        return None
    try:
        return kinds.optional(kinds.DATE).parse(lives.options.get("as_of"))
    except InputError as error:
        raise InputError(f"{lives.name}, option as_of: {error}") from None
