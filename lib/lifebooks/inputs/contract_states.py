"""The states of a contract file, and which stress each transition belongs to."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from lifebooks import kinds
from lifebooks.errors import listed, suggest
from lifebooks.inputs.contract_entries import Entry, each, one_of, state_name

MAX_STATES = 50
RISKS = ("mortality", "disability", "recovery", "other")
_DEAD = re.compile(r"dead|death|died|deceased|^d$", re.IGNORECASE)
_NOT_BIOMETRIC = re.compile(r"laps|surrender|withdr|retire|paid.?up", re.IGNORECASE)

Move = tuple[str, str]


def read_states(top: Entry, entries: Sequence[Entry]) -> tuple[tuple[str, ...], list[Move]]:
    """The states, the first being the start, and each transition's two states."""
    declared = top.get("states", each(state_name))
    known = one_of(declared) if declared else state_name
    moves = [(entry.get("from", known), entry.get("to", known)) for entry in entries]
    named = list(dict.fromkeys(state for move in moves for state in move))
    if len(named) > MAX_STATES:
        top.refuse(f"{len(named)} states are beyond the limit of {MAX_STATES}.")
    start = top.get("start", one_of(named))
    connected = _reached(moves, _reached([(b, a) for a, b in moves], {start}))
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
    reached, sources = _reached(moves, {states[0]}), {source for source, _ in moves}
    found = [
        f"A life that starts in {states[0]} never reaches {state}. Check the spelling."
        for state in states
        if state not in reached
    ]
    for state in states:
        alike = get_close_matches(state.lower(), sorted(sources - {state}), n=1, cutoff=0.8)
        if alike and state not in sources:
            found.append(f"Nothing leaves the state {state}. Check that it is not {alike[0]}.")
    return found


def risks(entries: Sequence[Entry], moves: Sequence[Move]) -> tuple[list[str], list[str]]:
    """Each transition's risk, and a warning if some had to be guessed from the model's shape."""
    states = list(dict.fromkeys(state for move in moves for state in move))
    final = [state for state in states if all(source != state for source, _ in moves)]
    final = [state for state in final if not _NOT_BIOMETRIC.search(state)]
    dead = [state for state in states if _DEAD.search(state)]
    found, guesses = [], []
    for entry, (source, target) in zip(entries, moves, strict=True):
        if target in dead or (not dead and final == [target]):
            risk = "mortality"
        elif _NOT_BIOMETRIC.search(target):
            risk = "other"
        elif states.index(target) < states.index(source) and source in _reached(moves, {target}):
            risk = "recovery"
        else:
            risk = "disability"
        found.append(entry.get("risk", kinds.choice(*RISKS).parse, risk))
        if "risk" not in entry and target not in dead:
            guesses.append(f"{source} → {target} as {risk}")
    warning = f"The stresses treat {listed(guesses)}. If that is wrong, set the transition's risk."
    return found, [warning] if guesses else []


def _reached(moves: Sequence[Move], starts: set[str]) -> set[str]:
    found = set(starts)
    while new := {target for source, target in moves if source in found} - found:
        found |= new
    return found
