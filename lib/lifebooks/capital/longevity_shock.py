"""The standard formula's longevity capital, today and in every future year, and its margin."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.policies.sums import reserves
from lifebooks.capital.risk_margin import REGIMES, Regime, margin_by_duration, risk_margin, run_off
from lifebooks.core import Curve, Floats, survival_from
from lifebooks.core.life_table import scaled_rates

RUN_OFFS = {
    "cash_flows": "With the cash flows",
    "full": "Full recalculation",
    "best_estimate": "With the best estimate",
    "duration": "By duration",
}


def shocked_rates(liabilities: Liabilities, shock: float | Basis) -> Floats:
    """Each cohort's q on a shocked basis, or lower by the share `shock`."""
    if isinstance(shock, Basis):
        return liabilities.rates_on(shock)
    return scaled_rates(liabilities.q, 1 - shock)


def future_scr(liabilities: Liabilities, shock: float | Basis) -> Floats:
    """At each time 0, 1, ..., the cost then of shocking the lives expected to be left."""
    groups, alive = liabilities.groups, survival_from(liabilities.q)
    shocked = reserves(groups, alive, shocked_rates(liabilities, shock))
    cost = shocked - reserves(groups, alive, liabilities.q)
    return np.maximum(cost / liabilities.curve.discount(np.arange(liabilities.years)), 0)


def payments_as_a_driver(liabilities: Liabilities) -> Floats:
    """Deferment and instalments make the first year's small, so it stays level until their peak."""
    flows = liabilities.cash_flows()
    return flows if liabilities.lives.start_in_full else np.maximum.accumulate(flows[::-1])[::-1]


def run_off_drivers(liabilities: Liabilities, shock: float | Basis) -> dict[str, Floats]:
    """What the capital is taken to move with, under each method that follows it year by year."""
    return {
        "cash_flows": payments_as_a_driver(liabilities),
        "full": future_scr(liabilities, shock),
        "best_estimate": liabilities.curve.values_ahead(liabilities.cash_flows()),
    }


def regimes_with(
    regime: str, cost_of_capital: float | None, taper: float | None, floor: float | None
) -> tuple[dict[str, Regime], str]:
    """The regimes for life business, and the key of the chosen one: `own`, if a term is given."""
    regimes = {key: REGIMES[key] for key in ("eu", "eu_2027", "uk")}
    terms = {"cost_of_capital": cost_of_capital, "taper": taper, "floor": floor}
    given: dict[str, Any] = {name: each for name, each in terms.items() if each is not None}
    if not given:
        return regimes, regime
    return regimes | {"own": replace(regimes[regime], name="Your own terms", **given)}, "own"


def margin_per_unit(drivers: dict[str, Floats], method: str, curve: Curve, regime: Regime) -> float:
    """The risk margin for each unit of today's SCR, by one of `RUN_OFFS`."""
    if method == "duration":
        payments = drivers.get("duration", drivers["cash_flows"])
        return float(margin_by_duration(1.0, payments, curve, regime))
    return float(risk_margin(run_off(1.0, drivers[method]), curve, regime))


def margins_per_unit(
    drivers: pd.DataFrame, payments: Floats, curve: Curve, regimes: Mapping[str, Regime]
) -> pd.DataFrame:
    """`margin_per_unit`, with a row for each run-off and a column for each regime."""
    paths = {name: path.to_numpy() for name, path in drivers.items()} | {"duration": payments}
    return pd.DataFrame(
        {
            key: {method: margin_per_unit(paths, method, curve, regime) for method in RUN_OFFS}
            for key, regime in regimes.items()
        }
    )
