"""The standard formula's longevity capital, today and in every future year, and its margin."""

import numpy as np

from lifebooks.capital.liabilities import Liabilities, cohort_rates
from lifebooks.capital.risk_margin import Regime, margin_by_duration, risk_margin, run_off
from lifebooks.core import Curve, Floats, survival_from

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
    discount = liabilities.curve.discount(np.arange(liabilities.years))
    q, lighter = liabilities.q, shocked_rates(liabilities, shock)
    alive = survival_from(q)[:, :-1]
    own, spouse = liabilities.couples.T

    def reserves(p: Floats) -> Floats:
        single = alive * _if_alive(liabilities.by_cohort * discount, p)
        both = _if_alive(liabilities.by_couple * discount, p[own] * p[spouse])
        return (single.sum(axis=0) - (alive[own] * alive[spouse] * both).sum(axis=0)) / discount

    return np.maximum(reserves(1 - lighter) - reserves(1 - q), 0)


def _if_alive(amounts: Floats, p: Floats) -> Floats:
    """The amounts expected from each time on, given survival to it: A(t) = c(t) + p(t) A(t + 1)."""
    ahead = amounts.copy()
    for t in reversed(range(amounts.shape[1] - 1)):
        ahead[:, t] += p[:, t] * ahead[:, t + 1]
    return ahead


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
