"""The standard formula's longevity capital, today and in every future year, and its margin."""

import numpy as np

from lifebooks.capital.liabilities import Liabilities, cohort_rates
from lifebooks.capital.risk_margin import Regime, margin_by_duration, risk_margin, run_off
from lifebooks.core import Curve, Floats

RUN_OFFS = {
    "cash_flows": "With the cash flows",
    "full": "Full recalculation",
    "best_estimate": "With the best estimate",
    "duration": "By duration",
}


def shocked_rates(liabilities: Liabilities, shock: float) -> Floats:
    """Each cohort's q, lower by the share `shock`. Certain death stays certain."""
    tables = [table.scaled(1 - shock) for table in liabilities.tables]
    return cohort_rates(liabilities.cohorts, tables, liabilities.year, liabilities.years)


def future_scr(liabilities: Liabilities, shock: float) -> Floats:
    """At each time 0, 1, ..., the cost then of shocking the lives expected to be left."""
    lighter = shocked_rates(liabilities, shock)
    times = np.arange(liabilities.years)
    shocked = [liabilities.cash_flows(np.where(times >= t, lighter, liabilities.q)) for t in times]
    extra = np.array(shocked) - liabilities.cash_flows()
    return np.maximum(np.diag(liabilities.curve.values_ahead(extra)), 0)


def run_off_drivers(liabilities: Liabilities, shock: float) -> dict[str, Floats]:
    """What the capital is taken to move with, under each method that follows it year by year."""
    flows = liabilities.cash_flows()
    return {
        "cash_flows": flows,
        "full": future_scr(liabilities, shock),
        "best_estimate": liabilities.curve.values_ahead(flows),
    }


def margin_per_unit(drivers: dict[str, Floats], method: str, curve: Curve, regime: Regime) -> float:
    """The risk margin for each unit of today's SCR, by one of `RUN_OFFS`."""
    if method == "duration":
        return float(margin_by_duration(1.0, drivers["cash_flows"], curve, regime))
    return float(risk_margin(run_off(1.0, drivers[method]), curve, regime))
