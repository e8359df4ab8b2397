"""Shocks, future capital, the hierarchy of risk margins, and the cost of a reinsurer's default."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.capital.risk_margin import Regime, margin_by_duration, risk_margin, run_off
from lifebooks.capital.standard_formula import aggregate
from lifebooks.core import Curve, Floats, Ints, scaled_rates
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.reinsurance.claims import Basis
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.payments import Payments
from lifebooks.reinsurance.valuation import annuity_flows, later_flows

Shock = Callable[[Basis, int], Basis]


def longevity_shock(fall: float | Callable[[int], float], ages: Ints | None = None) -> Shock:
    """Every q falls by this share for good, from a given time on.

    A function gives the fall at each age reached, and needs the claimants' `ages` at settlement.
    """
    if callable(fall) and ages is None:
        raise InputError(
            "A shock by age needs the claimants' ages: longevity_shock(fall, lives.age)."
        )

    def kept(start: int, years: int) -> float | Floats:
        if not callable(fall):
            return 1 - fall
        reached = np.asarray(ages)[:, None] + np.arange(start, years)
        return 1 - np.array([fall(age) for age in range(reached.max(initial=0) + 1)])[reached]

    def shocked(basis: Basis, start: int) -> Basis:
        later = scaled_rates(basis.q[:, start:], kept(start, basis.years))
        return replace(basis, q=np.hstack([basis.q[:, :start], later]))

    return shocked


def inflation_shock(rise: float) -> Shock:
    """Every year's inflation rises by this much, from a given time on."""

    def shocked(basis: Basis, start: int) -> Basis:
        growth = basis.index[1:] / basis.index[:-1]
        growth[start:] += rise
        return replace(basis, index=np.r_[1.0, growth.cumprod()])

    return shocked


def discount_shock(fall: float) -> Shock:
    """Every spot rate falls by this much. No payment changes, so the clause shares nothing."""
    return lambda basis, _: replace(basis, curve=basis.curve.shifted(-fall))


def future_impacts(
    flows_on: Callable[[Basis], Floats], years: int, basis: Basis, shock: Shock
) -> Floats:
    """The rise in value at each time if the shock strikes then, all having gone as expected.

    `flows_on` gives expected flows by year on a basis. None falls due after the first `years`.
    """
    return _impacts(lambda basis, _: flows_on(basis), years, basis, shock)


def _impacts(
    flows_from: Callable[[Basis, int], Floats], years: int, basis: Basis, shock: Shock
) -> Floats:
    before = basis.curve.values_ahead(flows_from(basis, 0))
    impacts = np.zeros_like(before)
    for start in range(years):
        after = shock(basis, start)
        ahead = after.curve.values_ahead(flows_from(after, start))
        impacts[..., start] = (ahead - before)[..., start]
    return impacts


def outstanding(flows: Floats, curve: Curve) -> Floats:
    """At each time, the value of the flows still to come once those due then are settled."""
    return curve.values_ahead(flows) - flows


@dataclass(frozen=True, eq=False)
class Position(Shown):
    """One party's expected `flows`, and what each of the two shocks would cost it, all by year."""

    flows: Floats
    longevity: Floats
    economic: Floats

    def __sub__(self, other: "Position") -> "Position":
        return Position(
            self.flows - other.flows,
            self.longevity - other.longevity,
            self.economic - other.economic,
        )

    def to_frame(self) -> pd.DataFrame:
        columns = {"flows": self.flows, "longevity": self.longevity, "economic": self.economic}
        return pd.DataFrame(columns).rename_axis("year")

    def scr(self, correlation: float) -> Floats:
        risks = {"longevity": self.longevity, "economic": self.economic}
        return aggregate(risks, [[1, correlation], [correlation, 1]])


def gross_position(payments: Payments, basis: Basis, longevity: Shock, economic: Shock) -> Position:
    """The annuities from the ground up."""

    def flows_on(basis: Basis) -> Floats:
        return annuity_flows(payments, basis).sum(axis=0)

    impacts = (future_impacts(flows_on, basis.years, basis, s) for s in (longevity, economic))
    return Position(flows_on(basis), *impacts)


def layer_positions(
    treaty: Payments, layers: Sequence[Layer], basis: Basis, longevity: Shock, economic: Shock
) -> list[Position]:
    """The reinsurer's side of each layer."""

    def flows_from(basis: Basis, start: int) -> Floats:
        return later_flows(treaty, layers, basis, start)

    impacts = (_impacts(flows_from, treaty.years, basis, s) for s in (longevity, economic))
    return [Position(*each) for each in zip(flows_from(basis, 0), *impacts, strict=True)]


def mean_mortality(payments: Payments, basis: Basis) -> Floats:
    """The book's q in each year, weighted by the payments at stake."""
    weights = annuity_flows(payments, basis)
    weights[:, 0] += payments.claims.annual_amount * (basis.timing == "arrears")
    return (weights * basis.q).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)


def risk_margins(
    position: Position,
    curve: Curve,
    mortality: Floats,
    correlation: float,
    regime: Regime,
    margin_share: float,
    risk_factor: float,
) -> dict[str, float | None]:
    """The margin at the five levels of QIS5's hierarchy, and with Elamrani's flat risk factor.

    A shortcut that leans on a reserve is None where the position has no positive reserve.
    """
    scr = position.scr(correlation)
    later = np.r_[0.0, position.flows[1:]]
    reserve = np.maximum(outstanding(later, curve), 0)

    def sensitivity(yearly: Floats) -> Floats:
        """At each time, the later flows weighted by the sum of `yearly` until they fall due."""
        to_date = np.r_[0.0, yearly[:-1].cumsum()]
        weighted = curve.values_ahead(later * to_date) - to_date * curve.values_ahead(later)
        return np.maximum(weighted, 0)

    by_risk = Position(
        later,
        run_off(position.longevity[0], sensitivity(mortality)),
        run_off(position.economic[0], sensitivity(np.ones_like(mortality))),
    )
    shortcuts = {
        "by_risk": risk_margin(by_risk.scr(correlation), curve, regime),
        "proportional": risk_margin(run_off(scr[0], reserve), curve, regime),
        "duration": margin_by_duration(scr[0], later, curve, regime),
        "percentage": margin_share * reserve[0],
        "risk_factor": risk_margin(risk_factor * reserve, curve, regime),
    }
    usable = reserve[0] > 1e-6 or not later.any()
    return {"full": float(risk_margin(scr, curve, regime))} | {
        name: float(margin) if usable else None for name, margin in shortcuts.items()
    }


def default_loss(flows: Floats, curve: Curve, probability: float, loss_given: float) -> float:
    """The expected value of recoveries lost to a reinsurer that may fail in any year."""
    failed = 1 - (1 - probability) ** np.arange(len(flows))
    return float(loss_given * curve.value(flows * failed))
