"""Where a contract file's tables and dates run out, and what follows from that."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lifebooks.inputs.contract_entries import Entry
from lifebooks.inputs.contract_rates import RateReader
from lifebooks.multistate.contract import Contract, Payment, Period, Transition
from lifebooks.multistate.rates import MAX_AGE


def natural_end(
    top: Entry, transitions: Sequence[Transition], payments: Sequence[Payment], reader: RateReader
) -> float:
    """The age after which nothing is paid: the dates run out, or else the tables do."""
    emptied = {move.source: math.inf for move in transitions}
    for move in transitions:
        if move.risk == "mortality" and move.possible.last == math.inf:
            emptied[move.source] = min(emptied[move.source], reader.certain_from(move.lower) + 1)
    last_move = max(emptied.values())
    ends = [min(move.cover.last, last_move) for move in transitions if move.benefit]
    for payment in payments:
        can_be_left = emptied.keys() >= set(payment.states)
        ends.append(min(payment.period.last, last_move if can_be_left else math.inf))
    if max(ends) > MAX_AGE:
        top.refuse(
            "end_age is needed, as something is paid for life and not every living state has a "
            "table of deaths to end it."
        )
    return max(ends)


def yield_to_certain_death(moves: Sequence[Transition], reader: RateReader) -> list[Transition]:
    """From the age at which a table makes death certain, a state has no other exit."""
    kept = list(moves)
    deaths = [(i, move) for i, move in enumerate(moves) if move.risk == "mortality"]
    for state in {move.source for move in moves}:
        ends = [(reader.certain_from(m.upper), i) for i, m in deaths if m.source == state]
        end, winner = min(ends, default=(math.inf, None))
        for i, move in enumerate(moves):
            if move.source == state and i != winner and end < move.possible.last:
                kept[i] = replace(move, possible=replace(move.possible, last=end))
    return kept


def never_paid(contract: Contract, moves: Sequence[Entry], paying: Sequence[Entry]) -> list[str]:
    first, last = contract.entry_age, contract.end_age

    def outside(period: Period) -> bool:
        return period.last <= first or period.first >= last

    idle = [e for e, move in zip(moves, contract.transitions, strict=True) if outside(move.cover)]
    idle += [
        entry
        for entry, each in zip(paying, contract.payments, strict=True)
        if (not len(each.dates(first, last)) if each.per_year else outside(each.period))
    ]
    return [f"{e.place} pays nothing between ages {first:g} and {last:g}." for e in idle]


def capped(contract: Contract, entries: Sequence[Entry], reader: RateReader) -> list[str]:
    """A note for each band whose multiple takes a table's probability to 1."""
    notes = []
    for entry, move in zip(entries, contract.transitions, strict=True):
        age = reader.certain_from(move.upper)
        if "band" in entry and age < min(reader.certain_from(move.best), contract.end_age):
            notes.append(f"{entry.place}: the upper bound reaches 1 at age {age:g}, and is capped.")
    return notes
