"""A population by age and year: from one file of counts, from two, or from rates alone."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import Column
from lifebooks.inputs.experience import exposure_in_header
from lifebooks.inputs.records import read_records
from lifebooks.inputs.surface import AGE, SEX, Surface, choose_sex, read_surface, to_surface
from lifebooks.inputs.tables import death_probabilities
from lifebooks.mortality.poisson import to_central_rate
from lifebooks.mortality.population import Population
from lifebooks.source import Reference, Source

DEATHS = Column("deaths", "amount", gaps=True)
EXPOSURE = Column("exposure", "amount", gaps=True)
US_RATES = {"male": "soa:1501", "female": "soa:1502"}
NOMINAL_SIZE = 10_000_000


def read_population(reference: Reference, sex: str | None = None) -> Population:
    """From `year, age, deaths, exposure, [sex]`. The sexes add up unless one is chosen."""
    source = Source.of(reference)
    sex = kinds.optional(kinds.SEX).parse(source.options.get("sex", sex))
    year = Column("year", "whole", low=1600, high=2500)
    records = read_records(source, [year, AGE, DEATHS, EXPOSURE, SEX], options=["sex"])
    if exposure_in_header(records) == "initial":
        records.frame["exposure"] -= records.frame["deaths"] / 2
        records.reading.notes.append("The exposure is initial, so half the deaths were taken off.")
    records = choose_sex(records, sex, add_up=True)
    if sex in ("male", "female") and "sex" not in records.given:
        records.reading.notes.append(f"No column sex, so every row is taken as {sex}.")
    sexes = records.frame["sex"].astype(object).fillna("")
    parts = [
        _paired(*(to_surface(part, name, str(source)) for name in ("deaths", "exposure")))
        for part in (records.where(sexes == each) for each in sorted(sexes.unique()))
    ]
    return both_sexes(*parts) if len(parts) == 2 else parts[0]


def read_deaths_and_exposures(
    deaths: Reference, exposures: Reference, sex: str | None = None
) -> Population:
    """From two Human Mortality Database files, or two matrices with ages down and years across."""
    counts = read_surface(deaths, [DEATHS], sex), read_surface(exposures, [EXPOSURE], sex)
    for surface in counts:
        surface.reading.facts.append(f"totals {np.nansum(surface.values):,.2f}")
    if counts[0].reading.sha256 == counts[1].reading.sha256 and np.array_equal(
        counts[0].values, counts[1].values, equal_nan=True
    ):
        raise InputError(f"{counts[0].name} is given as both the deaths and the exposures.")
    return _paired(*counts)


def read_rates(
    reference: Reference, sex: str | None = None, size: float = NOMINAL_SIZE
) -> Population:
    """From a table by age and year, weighted by a nominal population of `size` lives."""
    surface = death_probabilities(reference, sex)
    if surface.years is None:
        raise InputError(f"{surface.name} is by age alone. A trend needs rates by age and year.")
    q = np.where(surface.values < 1, surface.values, np.nan)  # certain death is no observation
    made = Population.from_rates(
        surface.ages, surface.years, to_central_rate(q), size, surface.name
    )
    return replace(made, sex=surface.sex if surface.sex in US_RATES else None)


def read_us_rates(sex: str, size: float = NOMINAL_SIZE) -> Population:
    """The US Social Security Administration's rates for 1900-2007, which pymort ships."""
    if sex == "total":
        return both_sexes(*(read_rates(table, size=size / 2) for table in US_RATES.values()))
    return read_rates(US_RATES[sex], size=size)


def read_any_form(
    population: Reference | None,
    deaths: Reference | None,
    exposures: Reference | None,
    rates: Reference | None,
    sex: str | None,
    size: float = NOMINAL_SIZE,
) -> Population:
    """From whichever form was given, or else the US rates, which are men's unless `sex` is set."""
    if (deaths is None) != (exposures is None):
        raise InputError("The parameters deaths and exposures go together. Give both files.")
    if sum(each is not None for each in (population, deaths, rates)) > 1:
        raise InputError("Give only one history: population, deaths with exposures, or rates.")
    if population is not None:
        return read_population(population, sex)
    if deaths is not None and exposures is not None:
        return read_deaths_and_exposures(deaths, exposures, sex)
    return read_us_rates(sex or "male", size) if rates is None else read_rates(rates, sex, size)


def read_printed_portugal() -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The Lee-Carter parameters of Nkwenti (2015), Appendix 2: by age from 0, by year from 1940."""

    def columns(file: str, *names: str) -> dict[str, Floats]:
        frame = pd.read_csv(Source(f"sample:portugal_lee_carter_{file}.csv").path)
        return {name: frame[name].to_numpy() for name in names}

    return columns("ages", "poisson_ax", "poisson_bx"), columns("years", "svd_kt", "poisson_kt")


def both_sexes(one: Population, other: Population) -> Population:
    if not (np.array_equal(one.ages, other.ages) and np.array_equal(one.years, other.years)):
        raise InputError(f"{one.source}: the two sexes do not cover the same ages and years.")
    source = " and ".join(dict.fromkeys([one.source, other.source]))
    deaths, exposure = one.deaths + other.deaths, one.exposure + other.exposure
    return Population(one.ages, one.years, deaths, exposure, source, one.nominal)


def _paired(deaths: Surface, exposure: Surface) -> Population:
    name = " and ".join(dict.fromkeys([deaths.name, exposure.name]))
    if deaths.years is None or exposure.years is None:
        raise InputError(f"{name}: deaths and exposures are needed by age and year.")
    spans = [
        f"ages {each.ages[0]}-{each.ages[-1]} in {years[0]}-{years[-1]}"
        for each, years in ((deaths, deaths.years), (exposure, exposure.years))
    ]
    if spans[0] != spans[1]:
        raise InputError(f"{deaths.name} has {spans[0]}, but {exposure.name} has {spans[1]}.")
    if np.nansum(deaths.values) > np.nansum(exposure.values):
        raise InputError(f"{name}: there are more deaths than exposure. Are they swapped?")
    blank = np.isnan(deaths.values) | np.isnan(exposure.values)
    stranded = (deaths.values > 0) & (exposure.values == 0)
    for cells, what in ((blank, "are blank"), (stranded, "have deaths but no exposure")):
        if cells.any():
            where = listed(
                (f"{deaths.ages[x]} in {deaths.years[t]}" for x, t in np.argwhere(cells)), 3
            )
            deaths.reading.notes.append(
                f"{cells.sum():,} cells {what}, so get no weight: age {where}."
            )
    counts = (np.where(blank | stranded, 0.0, each.values) for each in (deaths, exposure))
    return Population(deaths.ages, deaths.years, next(counts), next(counts), name)
