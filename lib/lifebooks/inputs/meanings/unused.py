"""Columns of a file of lives that we do not read, but that would change its value if we did."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifebooks.errors import listed
from lifebooks.inputs.cells import BLANKS, looks_like_date
from lifebooks.inputs.columns import Column
from lifebooks.inputs.formats.grid import Cells, Sheet, pointer
from lifebooks.inputs.meanings.options import add
from lifebooks.inputs.meanings.words import says

NOTHING = {*BLANKS, "0", "0%", "0.0", "n", "no", "none", "false", "9999-12-31", "31/12/9999"}
NAMES_A_PERSON = r"\w*name|title|initials|nino|ssn|id|ref|address|postcode"
SECOND_LIFE = (
    r"(spouse|widow|survivor|reversion|dependant|partner|beneficiar|contingent|witwe|"
    r"hinterblieben|conjoint|conjuge|conyuge|coniuge)\w*|joint|life ?2|(second|2nd) life"
)
_MOST_CODES = 100
_MONEY = (
    r"pensions?|annuity|amount|benefit|gmp|tranche|supplement|\w*rente|pensao|importe|montant|"
    "liability|contributory|share|disability|ipp|number of (lives|policies|members)|count|weight"
)
# What a header hints at, and the column of ours that would hold it.
_HINTS = {
    SECOND_LIFE: "spouse_share",
    r"(esc|escal\w+|increases?|index(ed|ation)|cola|rpi|cpi|lpi)(?! date)": "escalation",
    r"guarant\w+|gtee|certain": "guarantee_years",
    r"defer\w+|vesting|retirement|nra|nrd|(end|expiry|maturity) (date|age)|term|temporary": None,
    r"rating|rated|loading|impair\w+|enhanced|death benefit|currency factor": None,
    "married": "proportion_married",
    r"multiplier|(min|max)\w* (increase|rise)|revaluation": None,
    r"(cumulative|total) paid|paid|year settled|settlement year": "paid_to_date",
    "sum (assured|insured)|cover|size": "scale",
    "settlement date|date of settlement": "settlement_delay",
}


@dataclass(frozen=True)
class Unused:
    label: str
    place: int
    cells: Cells

    @property
    def pointer(self) -> str:
        return pointer(self.label, self.place)

    @cached_property
    def words(self) -> list[str]:
        """Its first different texts, which are all of them if it holds codes."""
        words = self.cells.text[:10_000].unique()
        if len(words) < _MOST_CODES:
            words = self.cells.distinct[0]
        return list(words[:_MOST_CODES].to_pylist())

    @property
    def said(self) -> list[str]:
        return [word for word in self.words if word.lower() not in NOTHING]

    @property
    def is_filled_throughout(self) -> bool:
        return not self.cells.among({*NOTHING, *map(str.upper, NOTHING)}).any()

    def __str__(self) -> str:
        counts = (f"{n:,} {text or 'blank'}" for text, n in self.cells.counts().items())
        return f"'{self.label or self.pointer}' ({listed(counts, 5)})"


def warn_of_hints(
    sheet: Sheet, unused: Sequence[Unused], columns: Sequence[Column], given: Collection[str]
) -> None:
    missing = {None, *(column.name for column in columns if column.name not in given)}
    hinting = [each for each in unused if _hints(each, missing)]
    if "guarantee_years" in given:  # which are the years still to run, not those at the start
        hinting += [each for each in unused if says(each.label, "commence\\w*|start|inception")]
    if hinting:
        sheet.reading.warn(
            f"{sheet.place}: the column {', '.join(repr(each.label) for each in hinting)} was not "
            "used, but looks as if it would change the value. Say with #columns which of ours it "
            "is, choose rows by it with #keep, or "
            f"{add('ignore=' + ','.join(each.pointer for each in hinting))}."
        )


def _hints(column: Unused, missing: set[str | None]) -> bool:
    label, said = column.label, column.said
    if not said or says(label, NAMES_A_PERSON):
        return False
    if any(says(label, words) and ours in missing for words, ours in _HINTS.items()):
        return True
    if any(says(word, "arrears|[rc]pih?|lpi") and len(word) < 20 for word in said):
        return True
    if says(label, SECOND_LIFE) and says(label, "death|died|dod|dead|alive|deceased|status"):
        return True
    if all(map(looks_like_date, said)):  # a date that only some have, as of a death, in any tongue
        return not (column.is_filled_throughout or says(label, "birth|dob|born|increase|updated?"))
    is_numeric = Cells.of_text(said).match(r"[^\pL]*\d[^\pL]*")
    return says(label, _MONEY) and not says(label, "no|number$|code") and bool(np.all(is_numeric))
