"""Workbook 02's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.projection.closing import answer, checks, origins, published_case
from lifebooks.exhibits.projection.doubts import (
    backtest_dates,
    effect_of_years,
    flagged_years,
    second_opinion,
    trust,
)
from lifebooks.exhibits.projection.fits import (
    comparisons,
    first_pattern,
    formulas,
    population,
    residual_maps,
    residuals,
    three_ways,
)
from lifebooks.exhibits.projection.future import (
    as_projected,
    bands,
    expectation,
    expectations,
    fans,
    past_pace,
    refits,
    tables,
    trend,
)

__all__ = [
    "answer",
    "as_projected",
    "backtest_dates",
    "bands",
    "checks",
    "comparisons",
    "effect_of_years",
    "expectation",
    "expectations",
    "fans",
    "first_pattern",
    "flagged_years",
    "formulas",
    "origins",
    "past_pace",
    "population",
    "published_case",
    "refits",
    "residual_maps",
    "residuals",
    "second_opinion",
    "tables",
    "three_ways",
    "trend",
    "trust",
]
