"""The one error that a user can mend, and helpers for wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file or parameter cannot be used. The message names the place and the cause."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence offering the nearest choice, or all of them if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(str(word).casefold(), by_folded, n=1)
    if near:
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    shown = ", ".join(str(item) for item in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def in_runs(numbers: Iterable[int]) -> str:
    """Rising numbers in full, with each unbroken run as its ends: `4, 7-9`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
