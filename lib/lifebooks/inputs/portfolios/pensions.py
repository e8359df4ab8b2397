"""An annuity's optional terms: deferment, instalments, a rating, marriage and an index."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lifebooks.capital.annuitants import ALWAYS, IN_PAYMENT
from lifebooks.core import Ints
from lifebooks.errors import InputError, listed, suggest
from lifebooks.inputs.journal import Fact
from lifebooks.inputs.meanings.frequencies import times_paid
from lifebooks.inputs.meanings.statuses import DEFERRED
from lifebooks.inputs.meanings.words import fold, says
from lifebooks.inputs.records import Records

FREQUENCIES = (1, 2, 3, 4, 6, 12, 13, 24, 26, 52)
_FIELDS = {
    "retirement_age": "retirement_age",
    "revaluation": "revaluation",
    "mortality_rating": "rating",
    "proportion_married": "married",
}


def pension_terms(records: Records, payments_per_year: int) -> dict[str, Any]:
    """The fields of `Annuitants` that the file has columns for."""
    frame = records.frame
    terms = {
        field: frame[name].to_numpy() for name, field in _FIELDS.items() if name in records.given
    }
    if "retirement_age" in records.given:
        waiting = f"{(frame['retirement_age'] > frame['age']).sum():,}"
        records.reading.facts.append(Fact.of("Rows deferred", waiting, f"{waiting} deferred"))
    _warn_of_members_taken_as_retired(records)
    if "mortality_rating" in records.given:
        words, codes = records.block.cells["mortality_rating"].distinct
        records.refuse(
            np.asarray(pc.starts_with(words, "+"))[codes],
            "mortality_rating",
            "a plus sign suggests extra mortality or years of age. Give the multiplier on q, "
            "such as 1.5 or 150% for half as much again.",
        )
    if "proportion_married" in records.given:
        records.refuse(
            frame["proportion_married"].between(0, 1, "neither") & frame["spouse_share"].isna(),
            "spouse_share",
            "there is a proportion_married, so the spouse's share and age are needed.",
        )
    return terms | _index(records) | {"per_year": _frequencies(records, payments_per_year)}


def column_named(records: Records, name: str) -> pd.Series:
    """By the file's header or by our name for it. Asking for it changes no reading."""
    block = records.block
    for ours, header in block.headers.items():
        if fold(name) in (fold(ours), fold(header)):
            return records.frame[ours]
    for place, label in block.others.items():
        if fold(label) == fold(name):
            return block.unused(place).cells.text.to_pandas().replace("", None)
    headers = [*block.headers.values(), *block.others.values()]
    raise InputError(
        f"Parameter by: {records.place} has no column {name}. {suggest(name, headers)}"
    )


def _warn_of_members_taken_as_retired(records: Records) -> None:
    """A row that says it is deferred, or that is revalued, needs a retirement age still to come."""
    frame = records.frame
    is_paid = (frame["retirement_age"] <= frame["age"]).to_numpy()
    signs = {"a revaluation": (frame["revaluation"] != 0) & (frame["retirement_age"] == 0)}
    for place, label in records.block.others.items():
        column = records.block.unused(place)
        if words := [word for word in column.words if says(word, DEFERRED)]:
            signs[f"'{words[0]}' as its {label}"] = column.cells.among(words)
    for sign, rows in signs.items():
        if (who := np.asarray(rows) & is_paid).any():
            records.reading.warn(
                f"{records.place}: {listed(frame['id'][who])} has {sign}, but no retirement_age "
                "that is still to come, so is valued as in payment."
            )


def _frequencies(records: Records, usual: int) -> Ints:
    if "payments_per_year" not in records.given:
        return np.array([usual])
    words, codes = records.block.cells["payments_per_year"].distinct
    texts = [text.removesuffix(".0") for text in words.to_pylist()]
    counts = np.array([(times_paid(text, "") or 0) if text else usual for text in texts], np.int64)
    records.refuse(
        np.array([says(text, "arrears?") for text in texts])[codes],
        "payments_per_year",
        "pensions are valued in advance. To accept that, give the frequency alone.",
    )
    records.refuse(
        ~np.isin(counts, FREQUENCIES)[codes],
        "payments_per_year",
        f"the frequency is not known. Give {listed(FREQUENCIES, 12)}, or a word such as monthly.",
    )
    if "" in texts:
        records.reading.notes.append(f"A blank payments_per_year was taken as {usual}.")
    return counts[codes]


def _index(records: Records) -> dict[str, Any]:
    frame = records.frame
    if not records.given & {"indexed", "floor", "cap"}:
        return {}
    floor, cap = (frame[name].to_numpy(float) for name in ("floor", "cap"))
    records.refuse(cap < floor, "cap", "it is below the floor.")
    indexed = IN_PAYMENT * (frame["indexed"] == "yes") + ALWAYS * (frame["indexed"] == "always")
    is_indexed = (indexed > 0).to_numpy()
    records.refuse(
        is_indexed & (frame["escalation"] != 0),
        "escalation",
        "the pension is indexed, so it cannot have a fixed rise too. Give a least rise as floor.",
    )
    records.refuse(
        (indexed == ALWAYS) & (frame["revaluation"] != 0),
        "revaluation",
        "the pension is always indexed, so it cannot have a fixed revaluation too.",
    )
    records.refuse(
        pd.isna(frame["indexed"]) & ((floor > 0) | (cap > 0)),
        "indexed",
        "there is a floor or a cap, so say whether the pension is indexed: yes or no.",
    )
    if (unused := ~is_indexed & ((floor > 0) | (cap > 0))).any():
        records.reading.notes.append(
            f"{unused.sum():,} pensions are not indexed, so their floor and cap have no effect."
        )
    count = f"{is_indexed.sum():,}"
    records.reading.facts.append(Fact.of("Rows indexed", count, f"{count} indexed"))
    return {
        "indexed": indexed.to_numpy(np.int64),
        "floor": np.where(is_indexed & ~np.isnan(floor), floor, -np.inf),
        "cap": np.where(is_indexed & ~np.isnan(cap), cap, np.inf),
    }
