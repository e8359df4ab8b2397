"""A book of annuity claims, and the path of the inflation that indexes them."""

import numpy as np

from lifebooks import kinds
from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.inputs.columns import Column, Holds
from lifebooks.inputs.portfolios.past_payments import complete_past
from lifebooks.inputs.records import Records, ValuedOn, read_records
from lifebooks.reinsurance.claims import Claims
from lifebooks.source import Reference

MAX_CLAIMS = 100_000
STEPS = range(1, 5)
_VARIATION = ("variation_probability", "variation_increase", "variation_year")


def _optional(name: str, holds: Holds, low: float, high: float, *synonyms: str) -> Column:
    return Column(name, holds, required=False, synonyms=synonyms, low=low, high=high)


COLUMNS = (
    Column("id", "id", synonyms=("claim", "claimant", "claimant id", "claim ref")),
    Column("sex", "sex"),
    Column("age", "age", synonyms=("age at settlement",)),
    Column("lump_sum", "amount", synonyms=("lump", "lump sum amount", "lump sum element")),
    Column("annual_amount", "amount", synonyms=("annuity", "annual payment", "periodic payment")),
    Column("loss_id", "text", required=False, synonyms=("accident id", "event id")),
    _optional(
        "life_expectancy_reduction",
        "number",
        0,
        150,
        "le reduction",
        "reduction in life expectancy",
    ),
    _optional("life_expectancy", "number", 0, 150, "expectation of life"),
    _optional("index_at_settlement", "number", 0.2, 20, "settlement index", "index today"),
    _optional("settlement_delay", "whole", 0, 60, "delay to settlement"),
    *(_optional(f"step_age_{n}", "whole", 0, 150, *["step age"] * (n == 1)) for n in STEPS),
    *(_optional(f"step_amount_{n}", "number", 0, 1e15, *["step amount"] * (n == 1)) for n in STEPS),
    _optional("variation_probability", "share", 0, 1),
    _optional("variation_increase", "number", 0, 5),
    _optional("variation_year", "whole", 1, 150),
    _optional("capitalised_multiplier", "number", 0, 500),
    _optional("delayed_multiplier", "number", 0, 500),
    Column("paid_to_date", "amount", False),
    Column("paid_to_date_deflated", "amount", False, synonyms=("deflated paid to date",)),
    _optional("years_since_settlement", "whole", 0, 100),
)


def read_claims(
    reference: Reference, valuation_year: ValuedOn = None, past_inflation: float = 0.0
) -> Claims:
    """One row for each claimant.

    A blank `index_at_settlement` is `past_inflation` compounded over the `settlement_delay`, or 1
    if there is no delay either.
    """
    records = read_records(reference, COLUMNS, valuation_year)
    frame, notes = records.frame, records.reading.notes
    if len(frame) > MAX_CLAIMS:
        raise InputError(f"{records.place} has {len(frame):,} claims. The limit is {MAX_CLAIMS:,}.")
    both = (frame["life_expectancy_reduction"] > 0) & frame["life_expectancy"].notna()
    records.refuse(both, "life_expectancy", "give this or life_expectancy_reduction, not both.")
    unstated = frame[["life_expectancy_reduction", "life_expectancy"]].isna().all(axis=1)
    if unstated.any():
        notes.append(f"{unstated.sum():,} with no expert's expectation: taken as unimpaired.")
    complete_past(records)
    _complete_index(records, past_inflation)
    _complete_variations(records)
    _check_steps(records)
    _name_losses(records)

    def numbers(names: str | list[str]) -> Floats:
        return frame[names].to_numpy(dtype=np.float64)

    plain = [
        *("lump_sum", "annual_amount", "life_expectancy_reduction", "life_expectancy"),
        *("index_at_settlement", "settlement_delay", *_VARIATION),
        *("capitalised_multiplier", "delayed_multiplier"),
        *("paid_to_date", "paid_to_date_deflated", "years_since_settlement"),
    ]
    return Claims(
        id=frame["id"].to_numpy(dtype=object),
        loss=frame["loss_id"].to_numpy(dtype=object),
        sex=frame["sex"].to_numpy(dtype=object),
        age=frame["age"].to_numpy(dtype=np.int64),
        step_ages=numbers([f"step_age_{n}" for n in STEPS]),
        step_amounts=numbers([f"step_amount_{n}" for n in STEPS]),
        **{name: numbers(name) for name in plain},
    )


def _complete_index(records: Records, past_inflation: float) -> None:
    frame, notes = records.frame, records.reading.notes
    blank, delay = frame["index_at_settlement"].isna(), frame["settlement_delay"]
    if derived := (blank & delay.notna()).sum():
        notes.append(
            f"{derived:,} with no index_at_settlement: taken as {past_inflation * 100:g}% a year "
            "over the settlement_delay."
        )
    if flat := (blank & delay.isna()).sum():
        notes.append(f"{flat:,} with no index_at_settlement: taken as 1.")
    frame.loc[blank, "index_at_settlement"] = (1 + past_inflation) ** delay[blank].fillna(0)


def _complete_variations(records: Records) -> None:
    frame = records.frame
    described = (frame["variation_probability"] > 0) | (frame["variation_increase"] > 0)
    for name in _VARIATION:
        cause = f"a variation order needs all of {', '.join(_VARIATION)}."
        records.refuse(described & frame[name].isna(), name, cause)
        frame[name] = frame[name].fillna(0)


def _check_steps(records: Records) -> None:
    frame = records.frame
    previous = frame["age"]
    for age, amount in ((f"step_age_{n}", f"step_amount_{n}") for n in STEPS):
        records.refuse(frame[age].isna() & frame[amount].notna(), age, f"{amount} needs its age.")
        records.refuse(
            frame[age].notna() & frame[amount].isna(), amount, f"{age} needs its amount."
        )
        cause = "a step must come after the claimant's age, and after the step before it."
        records.refuse(frame[age] <= previous, age, cause)
        previous = frame[age].fillna(previous)


def _name_losses(records: Records) -> None:
    """A claim with no `loss_id` is a loss of its own, under its own id."""
    frame = records.frame
    named = frame["loss_id"].astype(object)
    clash = named.isna() & frame["id"].isin(named.dropna())
    records.refuse(clash, "loss_id", "it is blank, but another row has this id as its loss_id.")
    frame["loss_id"] = named.where(named.notna(), frame["id"])
    for name in ("index_at_settlement", "settlement_delay"):
        differs = frame.groupby("loss_id")[name].transform("nunique", dropna=False) > 1
        records.refuse(differs, name, "the claimants of one loss settle together, so must agree.")


def read_inflation(reference: Reference | float, valuation_year: int | None = None) -> Floats:
    """The rates of years 1, 2, ... after settlement, from one rate or a file `year, inflation`.

    The file's years count from 1, or are calendar years, of which the first that counts is the
    one after `valuation_year`.
    """
    return inflation_path(reference, valuation_year)[0]


def inflation_path(
    reference: Reference | float, valuation_year: int | None
) -> tuple[Floats, float | None]:
    """Those rates, and the file's own for `valuation_year` if starting there would differ."""
    source = kinds.RATE_OR_FILE.parse(reference)
    if isinstance(source, float):
        return np.array([source]), None
    columns = [
        Column("year", "whole", synonyms=("term", "t"), low=1),
        Column("inflation", "rate", synonyms=("rate", "inflation rate")),
    ]
    records = read_records(source, columns)
    records.refuse(records.frame["year"].duplicated(keep=False), "year", "the year repeats.")
    rates = records.frame.set_index("year")["inflation"].sort_index()
    first = 1
    if rates.index[0] > 1000:
        if valuation_year is None:
            raise InputError(
                f"{records.place} has calendar years, so set valuation_year or valuation_date."
            )
        first = valuation_year + 1
    if rates.index[0] < first:
        records.reading.notes.append(
            f"The first rise is that of {first}. Earlier years are not used."
        )
    unused = rates.get(first - 1)
    rates = rates.loc[first:]
    missing = np.setdiff1d(np.arange(first, first + max(len(rates), 1)), rates.index)
    if len(missing):
        raise InputError(f"{records.place} has no inflation for year {missing[0]}.")
    records.reading.notes.append(f"After year {rates.index[-1]} the last rate holds.")
    differs = unused is not None and (rates != unused).any()
    return rates.to_numpy(dtype=np.float64), float(unused) if differs else None
