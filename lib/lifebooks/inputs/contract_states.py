"""The states of a contract file, and the moves between them."""

from collections.abc import Sequence
from difflib import get_close_matches

from lifebooks import kinds
from lifebooks.errors import suggest
from lifebooks.inputs.contract_entries import (
    MONEY,
    Entry,
    Parse,
    each,
    one_of,
    read_period,
    state_name,
)
from lifebooks.multistate.risks import RISKS
from lifebooks.multistate.shape import Move, Terms, steps_from

MAX_STATES = 50


def read_states(top: Entry, entries: Sequence[Entry]) -> tuple[tuple[str, ...], list[Move]]:
    """The states, the first being the start, and each transition's two states."""
    declared = top.get("states", each(state_name))
    known = one_of(declared) if declared else state_name
    moves = [(entry.get("from", known), entry.get("to", known)) for entry in entries]
    named = list(dict.fromkeys(state for move in moves for state in move))
    if len(named) > MAX_STATES:
        top.refuse(f"{len(named)} states are beyond the limit of {MAX_STATES}.")
    start = top.get("start", one_of(named))
    connected = steps_from(steps_from([start], [(b, a) for a, b in moves]), moves)
    for place, (entry, (source, target)) in enumerate(zip(entries, moves, strict=True)):
        if source == target:
            entry.refuse("a transition must lead to another state.")
        if (source, target) in moves[:place]:
            entry.refuse("this transition is given twice.")
        if source not in connected:
            entry.refuse(
                f"'{source}' is not a state that the contract can reach. "
                f"{suggest(source, sorted(connected))}"
            )
    return tuple(dict.fromkeys([start, *named])), moves


def doubts(top: Entry, states: Sequence[str], moves: Sequence[Move]) -> list[str]:
    """What may be a slip of the keys. A file that lists its `states` has ruled those out."""
    if "states" in top:
        return []
    reached, sources = steps_from(states[:1], moves), {source for source, _ in moves}
    found = [
        f"A life that starts in {states[0]} never reaches {state}. Check the spelling."
        for state in states
        if state not in reached
    ]
    for state in states:
        alike = get_close_matches(state.lower(), sorted(sources - {state}), n=1, cutoff=0.8)
        if alike and state not in sources:
            found.append(f"Nothing leaves the state {state}. Check that it is not {alike[0]}.")
    return sorted(found)


def read_terms(entry: Entry, age: Parse) -> Terms:
    """All of a transition but its states and its rates."""
    if "benefit" not in entry and ("from_age" in entry or "until_age" in entry):
        entry.refuse(
            "from_age and until_age limit a benefit, and there is none. To limit the move "
            "itself, use rate_from_age and rate_until_age."
        )
    return Terms(
        risk=entry.get("risk", kinds.choice(*RISKS).parse),
        benefit=entry.get("benefit", MONEY, 0.0),
        cover=read_period(entry, age),
        possible=read_period(entry, age, prefix="rate_"),
    )
