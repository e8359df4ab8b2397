"""Workbook 05's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.longevity.closing import answer, checks, origins, published_case
from lifebooks.exhibits.longevity.history import correlations, if_possible, trend_models, waves
from lifebooks.exhibits.longevity.policies import short_cuts, terms, values
from lifebooks.exhibits.longevity.reliance import by_model, windows
from lifebooks.exhibits.longevity.reserve import (
    best_estimate,
    doubt_the_run_off,
    margin_curve,
    menus_of_rules,
    one_annuity,
    portfolio,
    risk_margins,
    run_offs,
    standard_formula,
)
from lifebooks.exhibits.longevity.simulated import (
    by_size,
    cause_of_death,
    convergence,
    economic_capital,
    one_year,
    prices,
    requirements,
    sources,
    total_assets,
)
from lifebooks.exhibits.shocks import own_shock

__all__ = [
    "answer",
    "best_estimate",
    "by_model",
    "by_size",
    "cause_of_death",
    "checks",
    "convergence",
    "correlations",
    "doubt_the_run_off",
    "economic_capital",
    "if_possible",
    "margin_curve",
    "menus_of_rules",
    "one_annuity",
    "one_year",
    "origins",
    "own_shock",
    "portfolio",
    "prices",
    "published_case",
    "requirements",
    "risk_margins",
    "run_offs",
    "short_cuts",
    "sources",
    "standard_formula",
    "terms",
    "total_assets",
    "trend_models",
    "values",
    "waves",
    "windows",
]
