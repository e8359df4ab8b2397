"""Workbook 07's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.multistate.capital import (
    against_worst_case,
    cautions_on_the_scr,
    standard_formula,
)
from lifebooks.exhibits.multistate.closing import answer, checks, origins, published_cases
from lifebooks.exhibits.multistate.contract import (
    band,
    best_estimate,
    premium,
    sums_at_risk,
    terms_and_basis,
)
from lifebooks.exhibits.multistate.methods import (
    at_entry,
    bounds_taken,
    gradient,
    interval,
    no_other_band,
    own_band,
    reserves,
    rounds,
    side_by_side,
    signs,
    sum_at_risk_method,
)
from lifebooks.exhibits.multistate.portfolio import doubts_of_the_policies, no_portfolio, portfolio

__all__ = [
    "against_worst_case",
    "answer",
    "at_entry",
    "band",
    "best_estimate",
    "bounds_taken",
    "cautions_on_the_scr",
    "checks",
    "doubts_of_the_policies",
    "gradient",
    "interval",
    "no_other_band",
    "no_portfolio",
    "origins",
    "own_band",
    "portfolio",
    "premium",
    "published_cases",
    "reserves",
    "rounds",
    "side_by_side",
    "signs",
    "standard_formula",
    "sum_at_risk_method",
    "sums_at_risk",
    "terms_and_basis",
]
