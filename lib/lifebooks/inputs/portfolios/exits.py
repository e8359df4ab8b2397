"""When each spell ended, and whether by death."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.core import Bools, Floats
from lifebooks.errors import listed
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.statuses import DEATH, has_ended
from lifebooks.inputs.meanings.unused import NOTHING, SECOND_LIFE
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.inputs.records import Records

NO_REASON = "no reason"
_LIKE_DEATH = rf"{DEATH}|deaths|mort|morte|muerte|fal+ecid[ao]|decedee?|overleden|^(d|dec|decd)$"
_STILL_THERE = "active|alive|living|in ?force|in ?payment|censored|current|open|^none$"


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
    reason = records.frame["exit_reason"].astype("string").fillna(NO_REASON).astype("category")
    words = list(reason.cat.categories)
    stated = {"death", *map(_plain, deaths)}
    by_reason = reason.isin([word for word in words if _plain(word) in stated]).to_numpy()
    day = np.fmin(left, death)
    died, is_dated = by_reason | (death == day), ~np.isnan(day)
    dated = set(reason[~np.isnan(left)])
    endings = [
        word
        for word in words
        if word != NO_REASON
        and not says(word, _STILL_THERE)
        and (word in dated or has_ended(word, is_a_status=False) or says(word, _LIKE_DEATH))
    ]
    faults = {
        "the exit has a reason but no date": (by_reason | reason.isin(endings)) & ~is_dated,
        "the exit by death and the date_of_death differ": by_reason & (np.abs(left - death) > 0),
    }
    exits = Exits(day, died & is_dated, reason, {k: np.asarray(v) for k, v in faults.items()})
    if later := int(np.sum(left < death)):
        records.reading.warn(
            f"{records.place}: {later:,} lives have an exit_date before their date_of_death, so "
            f"left alive. If the death should count, {add('ignore=' + _header(records))}."
        )
    for unheard in (each for each in deaths if _plain(each) not in map(_plain, words)):
        records.reading.warn(f"No row of {records.place} has the death_reasons '{unheard}'.")
    _doubt_other_exits(records, exits)
    _doubt_unused_columns(records, exits)
    return exits


def _plain(word: str) -> str:
    return fold(word.removesuffix(".0"))


def _header(records: Records) -> str:
    return f"@{records.reading.columns['exit_date'].split()[0]}"


def _doubt_other_exits(records: Records, exits: Exits) -> None:
    counts = exits.reason[~np.isnan(exits.day) & ~exits.died].value_counts()
    counts = counts[counts > 0]
    like_death = counts[[says(str(word), _LIKE_DEATH) for word in counts.index]]
    if len(like_death):
        found = listed(f"{count:,} '{word}'" for word, count in like_death.items())
        records.reading.warn(
            f"{records.place}: exits that were not counted as deaths look like them ({found}). To "
            f"count them, set death_reasons to {','.join(like_death.index)}."
        )
    if NO_REASON in counts and "date_of_death" not in records.given:
        records.reading.warn(
            f"{records.place}: {counts[NO_REASON]:,} exits have no reason, and were not counted as "
            "deaths. Give each an exit_reason, or if every exit is a death, "
            f"{add('columns=date_of_death:' + _header(records))}."
        )


def _doubt_unused_columns(records: Records, exits: Exits) -> None:
    """A status or a flag may know of deaths that the reasons do not."""
    block = records.block
    for column in (block.unused(place) for place in block.others if place not in block.settled):
        if says(column.label, f"{SECOND_LIFE}|name|id"):
            continue
        if says(column.label, DEATH) and not says(column.label, "benefit|sum|amount|grant"):
            dead = ~column.cells.among([w for w in column.words if w.lower() in NOTHING])
        else:
            dead = column.cells.among([word for word in column.words if says(word, DEATH)])
        if missed := int(np.sum(dead & ~exits.died)):
            records.reading.warn(
                f"{records.place}: the column '{column.label}' marks {missed:,} rows as dead that "
                "were not counted as deaths. Name it as exit_reason or date_of_death with "
                f"#columns, or {add(f'ignore={column.pointer}')}."
            )
