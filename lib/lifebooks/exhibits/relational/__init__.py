"""Workbook 03's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.relational.closing import answer, checks, origins, published_case
from lifebooks.exhibits.relational.cost import (
    band,
    basis_and_doubts,
    credibility,
    dynamic_table,
    expectations,
    impacts,
    one_pension,
)
from lifebooks.exhibits.relational.fits import (
    against_reference,
    both_methods,
    curves,
    goodness,
    portfolio,
    relations,
    say_of_ages,
    what_is_left,
)

__all__ = [
    "against_reference",
    "answer",
    "band",
    "basis_and_doubts",
    "both_methods",
    "checks",
    "credibility",
    "curves",
    "dynamic_table",
    "expectations",
    "goodness",
    "impacts",
    "one_pension",
    "origins",
    "portfolio",
    "published_case",
    "relations",
    "say_of_ages",
    "what_is_left",
]
