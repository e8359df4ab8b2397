"""Tables whose years are years of birth, and how they become tables by calendar year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks import kinds
from lifebooks.core import Floats, Ints
from lifebooks.inputs.formats.grid import Sheet
from lifebooks.inputs.meanings.options import add, option
from lifebooks.inputs.meanings.words import says

YEAR_OF_BIRTH = (
    *("year of birth", "birth year", "birth cohort", "yob", "cohort", "generation", "born"),
    *("annee de naissance", "geburtsjahr", "geburtsjahrgang", "jahrgang", "ano de nacimiento"),
    *("ano de nascimento", "anno di nascita", "geboortejaar", "generacion", "generazione"),
    *("fodelsear", "fødselsar", "geracao"),
)
_IN_A_TITLE = (
    "years? of birth|birth (years?|cohorts?)|cohort 1x1|annees? de naissance|geburtsjahr\\w*|"
    "anos? de nas?cimi?ento|ann[oi] di nascita|geboortejaar|fodelsear|fødselsar"
)
_PERHAPS = r"coh|cohort\w*|ge(ne)?ra[tcz]i\w+|geracao|kohort\w*|coort\w+"
_CALENDAR = "calendar|period|calendaire|kalenderjahr"


def says_birth(sheet: Sheet, over_years: Sequence[str], titles: Sequence[str]) -> bool | None:
    """By the user's word, else by the labels on the years, else by the titles. None if none say."""
    stated = option(sheet.source, "years_are", kinds.choice("birth", "calendar"))
    if stated:
        return bool(stated == "birth")
    on_the_years = "|".join(f"{each}s?" for each in YEAR_OF_BIRTH)
    labels = [label for label in over_years if len(label.split()) <= 5]
    labels += [title for title in titles if says(title, f"^({on_the_years})$")]
    for texts, of_birth in ((labels, on_the_years), ([*over_years, *titles], _IN_A_TITLE)):
        birth, calendar = (any(says(t, words) for t in texts) for words in (of_birth, _CALENDAR))
        if birth != calendar:
            return birth
    return None


def starts_later_for_the_earlier(values: Floats) -> bool:
    """Where each generation's rates begin in one calendar year, the blanks make a staircase."""
    first = np.argmax(np.nan_to_num(values) > 0, axis=0)
    return len(first) > 3 and bool((np.diff(first[:4]) == -1).all())


def warn_if_hinted(sheet: Sheet, texts: Sequence[str]) -> None:
    if any(says(text, f"{_PERHAPS}|{_IN_A_TITLE}") for text in texts):
        sheet.reading.warn(
            f"{sheet.place} speaks of generations, but its years were taken as calendar years. If "
            f"they are years of birth, {add('years_are=birth')}, and if not, #years_are=calendar."
        )


def by_calendar_year(values: Floats, ages: Ints, births: Ints) -> tuple[Floats, Ints]:
    """Those born in b are x in year b + x. It starts with the first year that has any value."""
    age, birth = np.nonzero(~np.isnan(values))
    year = ages[age] + births[birth]
    years = np.arange(year.min(), ages[-1] + births[-1] + 1)
    sheared = np.full((len(ages), len(years)), np.nan)
    sheared[age, year - years[0]] = values[age, birth]
    return sheared, years


def from_the_nearest_generation(values: Floats) -> Floats:
    """A table by year has cells for those born before or after the generations that were given."""
    return pd.DataFrame(values).ffill(axis=1).bfill(axis=1).to_numpy()
