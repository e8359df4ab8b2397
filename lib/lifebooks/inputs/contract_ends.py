"""Where a contract file's tables and dates run out, and what follows from that."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lifebooks.inputs.contract_entries import Entry
from lifebooks.inputs.contract_rates import RateReader
from lifebooks.multistate.contract import Contract, Payment, Period, Transition
from lifebooks.multistate.rates import MAX_AGE
from lifebooks.multistate.shape import Move, Shape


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


def end_of_cover(shape: Shape) -> float:
    """The age after which a life that pays the premium can bring about no more benefits."""
    benefits = [(each.states, each.period.last) for each in shape.payments if each.amount > 0]
    last_use = shape.last_use(benefits)
    ends = [last_use[state] for state in shape.premium.states] if shape.premium else []
    last = max(ends, default=math.inf)
    return last if last > shape.entry_age else math.inf


def needed_until(shape: Shape, end_age: float) -> dict[Move, float]:
    """For each move, the age after which its rate can change no payment."""

    def last_paid(payment: Payment) -> float:
        last = min(payment.period.last, end_age)
        if payment.per_year is None or last == math.inf:
            return last
        return max(payment.dates(shape.entry_age, last), default=-math.inf)

    payments = [*shape.payments, *filter(None, [shape.premium])]
    last_use = shape.last_use((each.states, last_paid(each)) for each in payments)
    return {
        move: min(last_use[move[0]], terms.possible.last, end_age)
        for move, terms in shape.moves.items()
    }


def yield_to_certain_death(moves: Sequence[Transition], reader: RateReader) -> list[Transition]:
    """From the age at which a table makes death certain, a state has no other exit."""

    def certain_from(move: Transition) -> float:
        age = max(reader.certain_from(move.upper), move.possible.first)
        return age if move.risk == "mortality" and age < move.possible.last else math.inf

    def precedence(move: Transition) -> tuple[float, float, float, str]:
        """Of two causes that end together, the commoner in the year before takes the last lives."""
        before = np.nan_to_num(move.best.yearly[max(int(certain_from(move)) - 1, 0)])
        return certain_from(move), -before, -move.benefit, move.target

    kept = []
    for move in moves:
        ending = [m for m in moves if m.source == move.source and certain_from(m) < math.inf]
        winner = min(ending, key=precedence, default=move)
        last = math.inf if winner is move else certain_from(winner)
        kept.append(
            replace(move, possible=replace(move.possible, last=min(move.possible.last, last)))
        )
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
