"""Workbook 00's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.records.checking import birthdays, months, reconciliation, records
from lifebooks.exhibits.records.closing import answer, checks, origins, published_case
from lifebooks.exhibits.records.factors import effects, ratings, truth
from lifebooks.exhibits.records.ratios import basis, exposure, one_life, overall, reserve, segments

__all__ = [
    "answer",
    "basis",
    "birthdays",
    "checks",
    "effects",
    "exposure",
    "months",
    "one_life",
    "origins",
    "overall",
    "published_case",
    "ratings",
    "reconciliation",
    "records",
    "reserve",
    "segments",
    "truth",
]
