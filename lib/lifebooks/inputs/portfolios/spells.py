"""A file of policy records: each life's dates, checked before anything is counted."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core import Bools
from lifebooks.errors import InputError, listed
from lifebooks.inputs.cells import looks_like_date
from lifebooks.inputs.columns import SYNONYMS, Column
from lifebooks.inputs.journal import Fact, depends_on_the_day
from lifebooks.inputs.meanings.frequencies import is_a_frequency
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.statuses import CURRENCY
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.inputs.portfolios.dates import UNREADABLE, read_days
from lifebooks.inputs.portfolios.exits import doubt_exits, read_exits
from lifebooks.inputs.portfolios.pensions import column_named
from lifebooks.inputs.records import Records, read_records
from lifebooks.records.exposure import MEASURES
from lifebooks.records.faults import REPEAT, impossible, repeats
from lifebooks.records.ratios import TOTALS
from lifebooks.records.spells import OPEN, Spells, day_of
from lifebooks.source import Reference

MAX_VALUES = 60
ALWAYS_SHOWN = ("sex", "age", "year", "amount", "amount_band")
_BIRTH = ("birth date", "birth", "geburtsdatum", "date de naissance", *SYNONYMS["birth_date"])
_ENTRY = (
    *("entry", "date of entry", "start", "start date", "commencement date", "inception date"),
    *("issue date", "date of commencement"),
)
_EXIT = ("exit", "date of exit", "end date", "termination date", "date of leaving", "date left")
_REASON = ("reason", "exit type", "exit cause", "reason for exit", "termination reason", "status")
_AMOUNT = ("annual amount", "pension", "annual pension", "annuity", "annual annuity", "benefit")
COLUMNS = (
    Column("id", "id", synonyms=("life id", "life", "member"), repeats=True),
    Column("sex", "sex", gaps=True),
    Column("date_of_birth", "text", synonyms=_BIRTH, gaps=True),
    Column("entry_date", "text", synonyms=_ENTRY, gaps=True),
    Column("exit_date", "text", False, synonyms=_EXIT),
    Column("exit_reason", "text", False, synonyms=_REASON),
    Column("date_of_death", "text", False, synonyms=("death date", "dod", "date died")),
    Column("amount", "amount", False, synonyms=_AMOUNT),
)
_MONEY = r"amount|pension|annuity|benefit|sum (assured|insured)|\w*rente|montant|importe|pensao"
_DATES = ("date_of_birth", "entry_date", "exit_date", "date_of_death")
_TAKEN = {"age", "ages", "year", "all", *MEASURES, *TOTALS}  # the cells' own columns


@dataclass(frozen=True, eq=False)
class Histories:
    """The spells that can be used. `ids` are by `life`, and `reasons` by spell.

    `left_out` has the rows and the deaths that were dropped for each cause.
    """

    spells: Spells
    ids: pd.Index
    reasons: pd.Series
    has_amounts: bool
    left_out: pd.DataFrame


def read_histories(
    reference: Reference,
    by: Sequence[str] = (),
    death_reasons: Sequence[str] = (),
    leave_out: bool = False,
    until: datetime.date | None = None,
    other_reasons: Sequence[str] = (),
) -> Histories:
    """A faulty record is refused, unless `leave_out` drops its life. `until` ends the study."""
    records = read_records(reference, COLUMNS)
    frame, days = records.frame, read_days(records, _DATES)
    exits = read_exits(records, days, death_reasons)
    life, ids = pd.factorize(frame["id"])
    faults = {
        f"the {name} is blank": np.asarray(pd.isna(days.get(name, frame[name])))
        for name in ("sex", "date_of_birth", "entry_date")
    }
    for name in _DATES:
        faults[f"the {name} is not a date with a four-digit year"] = days[name] == UNREADABLE
    faults |= exits.faults
    is_whole = ~np.any(list(faults.values()), axis=0)

    born, entry, exit = (
        np.where(np.isfinite(each), each, OPEN).astype(np.int64)
        for each in (days["date_of_birth"], days["entry_date"], exits.day)
    )
    amount = frame["amount"].fillna(0) if "amount" in records.given else np.ones(len(frame))
    classes = _classes(records, by)
    spells = Spells(life, born, entry, exit, exits.died, np.asarray(amount, np.float64), classes)
    faults[REPEAT] = is_whole & repeats(spells)
    faults |= _impossible(spells, is_whole & ~faults[REPEAT], until)
    faults = {cause: rows for cause, rows in faults.items() if rows.any()}
    kept, left_out = _without(records, spells, faults, leave_out)

    doubt_exits(records, exits, days, life, day_of(until or datetime.date.today()), other_reasons)
    _doubt_amounts(records)
    lives = f"{len(ids):,}"
    records.reading.facts.append(Fact.of("Different ids", lives, f"{lives} ids"))
    reasons = exits.reason[kept].reset_index(drop=True)
    return Histories(spells.where(kept), ids, reasons, "amount" in records.given, left_out)


def _impossible(spells: Spells, among: Bools, until: datetime.date | None) -> dict[str, Bools]:
    part, today = spells.where(among), day_of(datetime.date.today())
    dates = np.r_[part.entry, part.exit]
    if ((dates > today) & (dates < OPEN)).any():
        depends_on_the_day()
    last_day = day_of(until) if until else int(dates[dates <= today].max(initial=-OPEN))
    found = {}
    for cause, rows in impossible(part, last_day, today).items():
        found[cause] = among.copy()
        found[cause][among] = rows
    return found


def _without(
    records: Records, spells: Spells, faults: Mapping[str, Bools], leave_out: bool
) -> tuple[Bools, pd.DataFrame]:
    """A repeat costs its own row, and any other fault every row of that life."""
    if faults and not leave_out:
        raise InputError(
            f"{records.place}: {' '.join(_by_id(records, *each) for each in faults.items())} "
            "Correct the file, or set bad_records to leave_out to drop such lives and count them."
        )
    kept, counts = np.ones(len(spells), dtype=bool), {}
    for cause, rows in faults.items():
        lost = kept & (rows if cause == REPEAT else np.isin(spells.life, spells.life[rows]))
        kept &= ~lost
        if lost.any():
            counts[cause] = lost.sum(), spells.died[lost].sum()
            shown = listed(records.rows[lost], 200)
            records.reading.notes.append(f"Left out since {cause}: row {shown}.")
    if not kept.any():
        raise InputError(f"{records.place}: every life is left out, since {' or '.join(faults)}.")
    return kept, pd.DataFrame.from_dict(counts, "index", columns=["rows", "deaths"])


def _by_id(records: Records, cause: str, rows: Bools) -> str:
    at = np.flatnonzero(rows)
    named = [f"{records.rows[i]} (id {records.frame['id'].iloc[i]})" for i in at[:8]]
    advice = ""
    if "date_of_birth is not" in cause:
        advice = f" For two-digit years of birth, {add('century=1900')}."
    elif "overlap" in cause:
        advice = " Add up a life's policies first, or give each its own id."
    return f"In {'row' if len(at) == 1 else 'rows'} {listed([*named, *at[8:]])}, {cause}.{advice}"


def _classes(records: Records, by: Sequence[str]) -> pd.DataFrame:
    block, classes = records.block, {"sex": pd.Categorical(records.frame["sex"])}
    ours = {fold(name): each for each, header in block.headers.items() for name in (each, header)}
    theirs = {fold(label) for label in block.others.values()}
    for name in by:
        if ours.get(fold(name), name) in ALWAYS_SHOWN and fold(name) not in theirs:
            continue
        if fold(name) in ours:
            raise InputError(f"Parameter by: {name} is personal, or an outcome, so is no class.")
        if name in _TAKEN:
            raise InputError(f"Parameter by: the study has its own {name}. Rename that column.")
        values = column_named(records, name).astype("string").fillna("blank")
        distinct = list(values.unique())
        if len(distinct) > MAX_VALUES or any(map(looks_like_date, distinct)):
            raise InputError(
                f"Parameter by: {name} must have at most {MAX_VALUES} values, and no dates. It has "
                f"{len(distinct):,}. Group them first."
            )
        if len({each.casefold() for each in distinct}) < len(distinct):
            records.reading.warn(f"Some values of {name} differ only in case, and are kept apart.")
        is_numeric = all(each.isdecimal() for each in distinct)
        classes[name] = pd.Categorical(values, sorted(distinct, key=int if is_numeric else str))
    if own := list(classes)[1:]:
        records.reading.notes.append(f"Of those, results are split by {', '.join(own)}.")
    return pd.DataFrame(classes)


def _doubt_amounts(records: Records) -> None:
    """Amounts weigh lives against each other, so must share a currency and a period."""
    block = records.block
    for column in (block.unused(place) for place in block.others if place not in block.settled):
        if "amount" not in records.given:
            if says(column.label, _MONEY) and not says(column.label, "type|date|no|number|code"):
                records.reading.warn(
                    f"{records.place} has no amount. If '{column.label}' is it, "
                    f"{add(f'columns=amount:{column.pointer}')}."
                )
        elif len(column.said) > 1 and (says(column.label, CURRENCY) or is_a_frequency(column)):
            records.reading.warn(
                f"{records.place}: the column {column} suggests that the amounts are in different "
                "units. Give each as a year's, in one currency. If they are, "
                f"{add(f'ignore={column.pointer}')}."
            )
