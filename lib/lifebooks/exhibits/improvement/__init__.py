"""Workbook 08's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.improvement.closing import answer, checks, origins, published_case
from lifebooks.exhibits.improvement.future import backtest, bands, choices, expectation, tables
from lifebooks.exhibits.improvement.model import heat_map, li_lee, pace, population, surprises

__all__ = [
    "answer",
    "backtest",
    "bands",
    "checks",
    "choices",
    "expectation",
    "heat_map",
    "li_lee",
    "origins",
    "pace",
    "population",
    "published_case",
    "surprises",
    "tables",
]
