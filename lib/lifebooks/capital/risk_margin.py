"""The cost-of-capital risk margin, its regimes, and the simplified run-offs of the SCR."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats


@dataclass(frozen=True)
class Regime:
    """Year t's capital costs `cost_of_capital` × max(`taper`ᵗ, `floor`)."""

    name: str
    cost_of_capital: float
    taper: float = 1.0
    floor: float = 0.0


REGIMES = {
    "eu": Regime("EU to January 2027", 0.06),
    "eu_2027": Regime("EU from 30 January 2027", 0.0475, 0.96, 0.5),
    "uk": Regime("UK, life", 0.04, 0.9, 0.25),
    "uk_non_life": Regime("UK, non-life", 0.04, 1.0, 0.25),
}


def risk_margin(
    future_scr: ArrayLike, curve: Curve, regime: Regime = REGIMES["eu"], lag: int = 1
) -> Floats:
    """CoC Σ max(λᵗ, floor) SCR(t) v(t + lag), for SCRs at t = 0, 1, ... on the last axis.

    The regulation's lag is 1: each year's cost falls due at its end.
    """
    scr = np.asarray(future_scr, dtype=np.float64)
    times = np.arange(scr.shape[-1])
    weights = np.maximum(regime.taper**times, regime.floor) * curve.discount(times + lag)
    return regime.cost_of_capital * (scr @ weights)


def run_off(scr: ArrayLike, driver: ArrayLike) -> Floats:
    """Today's SCR carried forward in proportion to a driver, such as the best estimate by year."""
    path = np.asarray(driver, dtype=np.float64)
    start = path[..., :1]
    share = np.divide(path, start, out=np.zeros_like(path), where=start != 0)
    return np.asarray(scr, dtype=np.float64)[..., None] * share


def modified_duration(cash_flows: ArrayLike, curve: Curve) -> Floats:
    """The relative fall in value for a unit rise in every spot rate; zero where nothing is paid."""
    flows = np.asarray(cash_flows, dtype=np.float64)
    times = np.arange(flows.shape[-1])
    value = curve.value(flows)
    return curve.value(flows * times / (1 + curve.spot(times))) / np.where(value == 0, 1, value)


def margin_by_duration(
    scr: ArrayLike, cash_flows: ArrayLike, curve: Curve, regime: Regime = REGIMES["eu"]
) -> Floats:
    """CoC × modified duration × SCR(0) × v(1), times the taper's mean over the run-off."""
    reserves = curve.values_ahead(cash_flows)
    untapered = risk_margin(reserves, curve, Regime("untapered", 1.0))
    cost = risk_margin(reserves, curve, regime) / np.where(untapered == 0, 1, untapered)
    return cost * modified_duration(cash_flows, curve) * np.asarray(scr) * curve.discount(1)
