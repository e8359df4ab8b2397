"""The records, their reconciliation, and signs that they are inexact or incomplete."""

import datetime

import numpy as np
import pandas as pd

from lifebooks.errors import listed
from lifebooks.exhibits.records import choose
from lifebooks.inputs.portfolios.spells import Histories
from lifebooks.plots import records as plots
from lifebooks.records import signs
from lifebooks.records.spells import Period
from lifebooks.workbook.book import Workbook

_HEADINGS = {
    "at_start": "Lives at the start",
    "entries": "Entries",
    "deaths": "Deaths",
    "other_exits": "Other exits",
    "at_end": "Lives at the end",
}
_SOME = 0.01  # of the rows


def records(book: Workbook, found: Histories, study: Period) -> None:
    p, spells = book.parameters, found.spells
    book.show_inputs()
    book.record({"study": {"start": study.start, "end": study.end}})
    book.say(f"The study runs from **{study}**, both days included.")
    if not (p.study_start or choose.is_sample(p)):
        book.warn(
            f"No study_start was given, so it is the first entry, {study.start}. If the file "
            "leaves out those who died before some later date, A/E is too low."
        )
    if not (p.study_end or choose.is_sample(p)):
        book.warn(
            f"No study_end was given, so it is the file's last date, {study.end}. Give the day up "
            "to which deaths are known."
        )
    _left_out(book, found.left_out, spells.died.mean())
    ended = study.holds(spells.exit)
    exits = pd.crosstab(found.reasons[ended].astype(str), spells.died[ended])
    exits = exits.reindex(columns=[True, False], fill_value=0).rename_axis("Reason")
    if 0 < len(exits) <= 30:
        book.table(exits.set_axis(["As deaths", "As other exits"], axis=1), "Exits counted", ",d")
    _doubt_the_rows(book, found, study)


def _left_out(book: Workbook, left_out: pd.DataFrame, share_dead: float) -> None:
    rows, deaths = (int(left_out[name].sum()) for name in ("rows", "deaths"))
    book.record({"left_out": {"rows": rows, "deaths": deaths, "by_cause": left_out["rows"]}})
    if rows:
        table = left_out.rename(columns=str.title).rename_axis("Left out since")
        book.table(table, "Records left out", ",d")
        book.warn(
            f"{rows:,} faulty rows were left out, with {deaths:,} deaths. That is "
            f"{deaths / rows:.0%} of them, against {share_dead:.0%} of the rows kept, so A/E may "
            f"be too {'low' if deaths / rows > share_dead else 'high'}."
        )


def _doubt_the_rows(book: Workbook, found: Histories, study: Period) -> None:
    spells = found.spells
    dead, seen = spells.deaths_in(study), spells.days_in(study) > 0
    empty = np.sum((spells.entry == spells.exit) & study.holds(spells.exit) & ~dead)
    if empty > _SOME * len(spells):
        book.warn(
            f"{empty:,} spells end on the day that they start, so have no exposure. If those lives "
            "are still observed, leave their exit_date blank."
        )
    if (unweighted := (spells.amount == 0) & (seen | dead)).any():
        book.warn(
            f"{unweighted.sum():,} spells have a blank or zero amount, and count only by lives. "
            f"They hold {np.sum(unweighted & dead):,} of the {dead.sum():,} deaths. If a pension "
            "is cleared at death, give its last amount, or A/E by amounts is too low."
        )
    if twins := signs.twin_deaths(spells, study):
        book.warn(
            f"{twins:,} deaths have the same sex and dates of birth and death as another. If these "
            "are one life under several ids, the intervals are too narrow."
        )


def reconciliation(book: Workbook, counts: pd.DataFrame) -> None:
    book.record({"reconciliation": counts.loc["All"]})
    table = counts.rename(columns=_HEADINGS).rename_axis("Year")
    book.table(table, "From lives at the start to lives at the end", ",d")


def birthdays(book: Workbook, counts: pd.Series, heaps: pd.Series) -> None:
    book.figure(plots.birthdays(counts), "The number of lives with a birthday on each day.")
    named = {f"{day.day} {day:%B}": count for day, count in heaps.items()}
    book.record({"heaped_birthdays": named})
    if not named:
        book.say("No birthday is commoner than chance allows.")
        return
    book.warn(
        f"Birthdays are heaped on {listed(named, 4)}: {heaps.sum() / counts.sum():.1%} of lives, "
        f"where {len(heaps) / 365:.1%} would be usual. Such dates often stand in for unknown ones. "
        "An age that is half a year out moves a life's expected deaths by about 5%."
    )


def months(book: Workbook, monthly: pd.DataFrame) -> None:
    late, early = signs.short_at_the_end(monthly), signs.short_at_the_end(monthly[::-1])
    book.record({"short_months": {"first": early and early.months, "last": late and late.months}})
    if late:
        end = monthly.index[-late.months].date() - datetime.timedelta(days=1)
        book.warn(
            f"The last {_short(late)}. They may be reported late. Setting study_end to {end} would "
            f"{_effect(monthly, monthly[: -late.months])}."
        )
    if early:
        book.warn(
            f"The first {_short(early)}. The file may leave out those who died early. Setting "
            f"study_start to {monthly.index[early.months].date()} would "
            f"{_effect(monthly, monthly[early.months :])}."
        )
    if not (late or early):
        book.say("Neither end of the study is clearly short of deaths.")


def _short(run: signs.Shortfall) -> str:
    months = "month has" if run.months == 1 else f"{run.months} months have"
    return f"{months} {run.deaths:,.0f} deaths, where the nearest years suggest {run.due:,.0f}"


def _effect(every: pd.DataFrame, kept: pd.DataFrame) -> str:
    before, after = (each["deaths"].sum() / each["expected"].sum() for each in (every, kept))
    return f"take A/E by lives from {before:.1%} to about {after:.1%}"
