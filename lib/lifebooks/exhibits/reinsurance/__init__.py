"""Workbook 06's exhibits. Each shows one result in the `book`, and records it."""

from lifebooks.exhibits.reinsurance.closing import answer, buyers_table, checks, origins
from lifebooks.exhibits.reinsurance.edits import as_shortened, as_valued, shock_titles
from lifebooks.exhibits.reinsurance.in_force import in_force
from lifebooks.exhibits.reinsurance.published import published_case
from lifebooks.exhibits.reinsurance.reserve import (
    adjustments,
    basis,
    by_claim,
    claims,
    gross_cost,
    impairment,
    left_out,
    multipliers,
    other_bases,
)
from lifebooks.exhibits.reinsurance.risk import (
    future_capital,
    layers_alone,
    risk_margins,
    shocks,
    spread,
)
from lifebooks.exhibits.reinsurance.treaties import (
    accuracy,
    by_layer,
    by_loss,
    by_year,
    clauses,
    doubts,
    first_years,
    one_loss,
    recoveries,
    rough_totals,
    treaty_tables,
)

__all__ = [
    "accuracy",
    "adjustments",
    "answer",
    "as_shortened",
    "as_valued",
    "basis",
    "buyers_table",
    "by_claim",
    "by_layer",
    "by_loss",
    "by_year",
    "checks",
    "claims",
    "clauses",
    "doubts",
    "first_years",
    "future_capital",
    "gross_cost",
    "impairment",
    "in_force",
    "layers_alone",
    "left_out",
    "multipliers",
    "one_loss",
    "origins",
    "other_bases",
    "published_case",
    "recoveries",
    "risk_margins",
    "rough_totals",
    "shock_titles",
    "shocks",
    "spread",
    "treaty_tables",
]
