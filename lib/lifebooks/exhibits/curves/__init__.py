"""Workbook 09's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.curves.building import both, liquid_forward, market, smith_wilson
from lifebooks.exhibits.curves.closing import answer, checks, origins
from lifebooks.exhibits.curves.valuing import by_term, durations, guesses, phasing, ultimate, values

__all__ = [
    "answer",
    "both",
    "by_term",
    "checks",
    "durations",
    "guesses",
    "liquid_forward",
    "market",
    "origins",
    "phasing",
    "smith_wilson",
    "ultimate",
    "values",
]
