"""What the longevity workbook reads: annuities, a history of both sexes, a cause's share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks.capital.annuitants import MAX_GUARANTEE, SEXES, Annuitants
from lifebooks.core import Floats, Ints
from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import Column
from lifebooks.inputs.journal import Fact
from lifebooks.inputs.population import read_any_form
from lifebooks.inputs.portfolios.pensions import column_named, pension_terms
from lifebooks.inputs.records import Records, ValuedOn, read_records
from lifebooks.inputs.surface import read_surface
from lifebooks.kinds import MAX_AGE
from lifebooks.mortality.population import Population
from lifebooks.source import Reference

_AMOUNT = ("amount", "annuity", "annual annuity", "pension", "annual pension", "annual benefit")
_ESCALATION = ("escalation rate", "indexation", "increase", "annual increase", "increase rate")
_SPOUSE_AGE = ("partner age", "age of spouse")
_SHARE = (
    "reversion",
    "survivor share",
    "spouse pct",
    "spouse percent",
    "spouse percentage",
    "spouse proportion",
)
_GUARANTEE = ("guarantee", "guarantee period", "guaranteed years", "years certain")
_RETIREMENT = (
    "normal retirement age",
    "nra",
    "npa",
    "ret age",
    "pension age",
    "normal pension age",
    "vesting age",
)
_INDEXED = {
    "no": ("n", "false", "0", "fixed", "level"),
    "yes": ("y", "true", "1"),
    "always": (),
}
_YOUNGEST_SPOUSE = 16
COLUMNS = (
    Column("id", "id"),
    Column("sex", "sex"),
    Column("age", "age", exact=True),
    Column("annual_amount", "amount", synonyms=_AMOUNT),
    Column("escalation", "rate", False, 0.0, _ESCALATION),
    Column("spouse_age", "age", False, synonyms=_SPOUSE_AGE, exact=True),
    Column("spouse_share", "share", False, synonyms=_SHARE),
    Column("spouse_sex", "sex", False, synonyms=("spouse gender", "partner sex")),
    Column("guarantee_years", "whole", False, 0, _GUARANTEE, low=0, high=MAX_GUARANTEE),
    Column("retirement_age", "whole", False, 0, _RETIREMENT, low=0, high=MAX_AGE, quiet=True),
    Column("revaluation", "rate", False, 0.0, ("revaluation rate",), quiet=True),
    Column("payments_per_year", "text", False),
    Column(
        "mortality_rating",
        "number",
        False,
        1.0,
        ("mortality multiplier",),
        low=0.01,
        high=20,
        quiet=True,
    ),
    Column(
        "proportion_married",
        "share",
        False,
        1.0,
        ("married proportion", "percent married", "pct married"),
        quiet=True,
    ),
    Column("indexed", "choice", False, synonyms=("index linked",), choices=_INDEXED),
    Column("floor", "rate", False),
    Column("cap", "rate", False),
)


def read_annuitants(
    reference: Reference, valuation_year: ValuedOn = None, payments_per_year: int = 1
) -> Annuitants:
    """`id, sex, age, annual_amount`, and any of the optional `COLUMNS`."""
    return read_annuitants_by(reference, (), valuation_year, payments_per_year)[0]


def read_annuitants_by(
    reference: Reference, by: Sequence[str], valuation_year: ValuedOn, payments_per_year: int
) -> tuple[Annuitants, pd.DataFrame]:
    """The annuities, and the columns that are named in `by`."""
    records = read_records(reference, COLUMNS, valuation_year)
    segments = pd.DataFrame({name: column_named(records, name) for name in by})
    return _annuitants(records, payments_per_year), segments


def _annuitants(records: Records, payments_per_year: int) -> Annuitants:
    frame = records.frame
    share, spouse_age = (frame[name].to_numpy(float) for name in ("spouse_share", "spouse_age"))
    records.refuse(
        (share > 0) & np.isnan(spouse_age),
        "spouse_age",
        "there is a spouse_share, so the spouse's age is needed. For a single life, give share 0.",
    )
    records.refuse(
        (spouse_age > 0) & np.isnan(share),
        "spouse_share",
        "there is a spouse_age, so the spouse's share is needed. Give 0 if nothing is payable, or "
        "name the column that holds it, as in #columns=spouse_share:@F.",
    )
    records.refuse(
        (share > 0) & (spouse_age == 0),
        "spouse_age",
        "a spouse of 0 is an age that was not known. Give the age, or share 0 for a single life.",
    )
    if (young := (share > 0) & (spouse_age < _YOUNGEST_SPOUSE)).any():
        records.reading.warn(
            f"{records.place}: the spouse of {listed(frame['id'][young])} is under "
            f"{_YOUNGEST_SPOUSE}, and is paid for life. Is spouse_age a difference in age?"
        )
    if not frame["annual_amount"].any():
        raise InputError(f"{records.place}: every annual_amount is zero, so nothing is payable.")
    female = (frame["sex"] == "female").to_numpy()
    stated = frame["spouse_sex"].notna().to_numpy()
    couples = f"{(share > 0).sum():,}"
    records.reading.facts.append(Fact.of("Rows with a spouse", couples, f"{couples} with a spouse"))
    if ((share > 0) & ~stated).any():
        records.reading.notes.append("A spouse with no spouse_sex is of the other sex.")
    age, months = _years_and_months(frame["age"].to_numpy(float))
    spouse_age, spouse_months = _years_and_months(np.nan_to_num(spouse_age))
    return Annuitants(
        id=records.block.cells["id"].as_strings(),
        female=female,
        age=age,
        amount=frame["annual_amount"].to_numpy(float),
        escalation=frame["escalation"].to_numpy(float),
        guarantee=frame["guarantee_years"].to_numpy(np.int64),
        spouse_female=np.where(stated, frame["spouse_sex"] == "female", ~female),
        spouse_age=spouse_age,
        spouse_share=np.nan_to_num(share),
        months=months,
        spouse_months=spouse_months,
        **pension_terms(records, payments_per_year),
    )


def _years_and_months(ages: Floats) -> tuple[Ints, Ints]:
    years = ages.astype(np.int64)
    if (years == ages).all():
        return years, np.zeros(1, np.int64)
    return years, np.round(12 * (ages - years)).astype(np.int64)


def read_history(
    population: Reference | None = None,
    deaths: Reference | None = None,
    exposures: Reference | None = None,
    rates: Reference | None = None,
) -> list[Population]:
    """The men's and the women's history, from one kind of source or else from the US rates."""
    return [read_any_form(population, deaths, exposures, rates, sex) for sex in SEXES]


def read_cause_shares(reference: Reference) -> tuple[tuple[Ints, Ints], tuple[Floats, Floats]]:
    """From `age, share, [sex]`: the ages and the shares of deaths, for men and for women."""
    column = Column("share", "share", synonyms=("cancer share", "share of deaths", "proportion"))
    men, women = (read_surface(reference, [column], sex) for sex in SEXES)
    for surface in (men, women):
        if surface.values.shape[1] > 1:
            raise InputError(f"{surface.name}: give one share for each age, not one for each year.")
        if len(wrong := np.argwhere(np.isnan(surface.values))):
            row, _ = wrong[0]
            raise InputError(f"{surface.name}: the share at age {surface.ages[row]} is blank.")
    return (men.ages, women.ages), (men.values[:, 0], women.values[:, 0])
