"""Workbook 01's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.graduation.closing import answer, checks, origins, published_case
from lifebooks.exhibits.graduation.finished import (
    expectation,
    improvement,
    improvement_factors,
    life_table,
    listing,
)
from lifebooks.exhibits.graduation.fits import (
    adherence,
    against_standard,
    crude_rates,
    curves,
    experience,
    goodness,
    laws,
    residuals,
    whittaker,
)

__all__ = [
    "adherence",
    "against_standard",
    "answer",
    "checks",
    "crude_rates",
    "curves",
    "expectation",
    "experience",
    "goodness",
    "improvement",
    "improvement_factors",
    "laws",
    "life_table",
    "listing",
    "origins",
    "published_case",
    "residuals",
    "whittaker",
]
