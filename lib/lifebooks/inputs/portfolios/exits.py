"""When each spell ended, and whether by death."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core import Bools, Floats, Ints
from lifebooks.errors import listed
from lifebooks.inputs.cells import looks_like_date
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.statuses import DEATH, has_ended
from lifebooks.inputs.meanings.unused import NOTHING, SECOND_LIFE, Unused
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.inputs.records import Records

NO_REASON = "no reason"
_LIKE_DEATH = rf"{DEATH}|deaths|mort|morte|muerte|fal+ecid[ao]|decedee?|overleden|^(d|dec|decd)$"
_LEAVING = (
    r"transfer\w*|laps\w+|surrender\w*|withdr\w+|commut\w+|cancel\w*|expir\w+|matur\w+|left|leav\w+"
    r"|buy ?out|bought out|emigrat\w+|moved|remarr\w+|retire\w*|increase\w*|censor\w*|exit|other"
)
_STILL_THERE = "active|alive|living|in ?force|in ?payment|censored|current|open|pensioner|^none$"
_MOSTLY = 0.8
_SOME = 0.01  # of the rows
_MANY = 0.05  # of the deaths


@dataclass(frozen=True, eq=False)
class Exits:
    """`day` is NaN for a spell that goes on. `faults` are the unusable rows, by cause."""

    day: Floats
    died: Bools
    reason: pd.Series
    faults: dict[str, Bools]


def read_exits(records: Records, days: Mapping[str, Floats], deaths: Sequence[str]) -> Exits:
    """A death has the reason `death` or one of `deaths`, or else a date_of_death.

    One that comes after an exit for another reason is outside the life's observation.
    """
    left, death = days["exit_date"], days["date_of_death"]
    day = np.fmin(left, death)
    reason = records.frame["exit_reason"].astype("string")
    reason = reason.mask(reason.isna() & (death == day), "date of death")
    reason = reason.fillna(NO_REASON).astype("category")
    by_reason = _among(reason, ["death", *deaths])
    died, is_dated = by_reason | (death == day), ~np.isnan(day)
    dated_share = pd.Series(~np.isnan(left)).groupby(reason, observed=True).mean()
    endings = [
        word
        for word, share in dated_share.items()
        if word != NO_REASON
        and not says(word, _STILL_THERE)
        and (share > _MOSTLY or has_ended(word, is_a_status=False) or says(word, _LIKE_DEATH))
    ]
    faults = {
        "the exit has a reason but no date": (by_reason | reason.isin(endings)) & ~is_dated,
        "the exit by death and the date_of_death differ": by_reason & (np.abs(left - death) > 0),
    }
    for unheard in (each for each in deaths if not _among(reason, [each]).any()):
        records.reading.warn(f"No row of {records.place} has the death_reasons '{unheard}'.")
    return Exits(day, died & is_dated, reason, {k: np.asarray(v) for k, v in faults.items()})


def _among(reason: pd.Series, words: Sequence[str]) -> Bools:
    """In any case and punctuation, so that a list needs no comma inside an item."""
    plain = {fold(word.removesuffix(".0")) for word in words}
    held = [word for word in reason.cat.categories if fold(word.removesuffix(".0")) in plain]
    return reason.isin(held).to_numpy()


def doubt_exits(
    records: Records,
    exits: Exits,
    days: Mapping[str, Floats],
    life: Ints,
    last_day: int,
    other_reasons: Sequence[str],
) -> None:
    """Warn of whatever could lose a death, or keep a life that has left."""
    goes_on, next_day = (_enters(life, days["entry_date"], exits.day + gap) for gap in (0, 1))
    leaves = (exits.day <= last_day) & ~exits.died & ~goes_on
    if (gaps := int(np.sum(leaves & next_day))) > _SOME * len(life):
        records.reading.warn(
            f"{records.place}: {gaps:,} spells start the day after the life's last one ended. An "
            "exit_date is the first day that is not observed, so each loses a day, and counts as "
            "an exit and an entry. Give both spells the same date."
        )
    leaves &= ~next_day
    if later := int(np.sum(leaves & (days["date_of_death"] <= last_day))):
        records.reading.warn(
            f"{records.place}: {later:,} spells have an exit_date before their date_of_death, so "
            "left alive, and those deaths are not counted. Where the exit_date is only the end of "
            "payments, clear it."
        )
    _doubt_reasons(records, exits, leaves & ~_among(exits.reason, other_reasons))
    block = records.block
    for column in (block.unused(place) for place in block.others if place not in block.settled):
        _doubt_column(records, exits, column)


def _enters(life: Ints, entry: Floats, day: Floats) -> Bools:
    """Whether each row's life has a spell that starts on that day."""
    found, rows = np.zeros(len(life), dtype=bool), np.bincount(life)[life] > 1
    found[rows] = np.isin(life[rows] * 1e7 + day[rows], life[rows] * 1e7 + entry[rows])
    return found


def _doubt_reasons(records: Records, exits: Exits, leaves: Bools) -> None:
    counts = {word: count for word, count in exits.reason[leaves].value_counts().items() if count}
    unexplained = counts.pop(NO_REASON, 0)
    suspects = {
        word: count
        for word, count in counts.items()
        if says(word, _LIKE_DEATH)
        or (count > _MANY * exits.died.sum() and not says(word, f"{_LEAVING}|{_STILL_THERE}"))
    }
    if suspects:
        found = listed(f"{count:,} '{word}'" for word, count in suspects.items())
        records.reading.warn(
            f"{records.place}: beside {exits.died.sum():,} deaths, some exits were not counted as "
            f"deaths ({found}). To count them, set death_reasons to "
            f"{','.join(word.replace(',', '') for word in suspects)}. If they are not, give them "
            "as other_reasons."
        )
    if unexplained and "date_of_death" not in records.given:
        letter = records.reading.columns["exit_date"].split()[0]
        every = f" If every exit is a death, {add(f'columns=date_of_death:@{letter}')}."
        records.reading.warn(
            f"{records.place}: {unexplained:,} exits have no reason, and were not counted as "
            f"deaths. Give each an exit_reason.{'' if counts or exits.died.any() else every}"
        )


def _doubt_column(records: Records, exits: Exits, column: Unused) -> None:
    """A status, a flag or a date that we do not read may know of exits that we do not."""
    if says(column.label, f"{SECOND_LIFE}|name|id"):
        return
    is_filled = ~column.cells.among([word for word in column.words if word.lower() in NOTHING])
    ignore = add(f"ignore={column.pointer}")
    if says(column.label, DEATH) and not says(column.label, "benefit|sum|amount|grant"):
        dead = is_filled
    else:
        dead = column.cells.among([word for word in column.words if says(word, DEATH)])
    if missed := int(np.sum(dead & ~exits.died)):
        records.reading.warn(
            f"{records.place}: the column '{column.label}' marks {missed:,} rows as dead that were "
            f"not counted as deaths. Name it as exit_reason or date_of_death with #columns, or "
            f"{ignore}."
        )
        return
    if column.said and all(map(looks_like_date, column.said)):
        gone = is_filled if says(column.label, _LEAVING) or not is_filled.all() else ~is_filled
    else:
        gone = column.cells.among([word for word in column.words if has_ended(word, False)])
    if missed := int(np.sum(gone & np.isnan(exits.day))):
        records.reading.warn(
            f"{records.place}: the column '{column.label}' was not used, but suggests an exit for "
            f"{missed:,} lives that are taken as still observed. If they left, give their dates as "
            f"exit_date, or name that column with #columns. If not, {ignore}."
        )
