"""Premiums by equivalence, on the best estimate of the rates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from lifebooks.core import Curve
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError
from lifebooks.multistate import terms
from lifebooks.multistate.contract import Contract
from lifebooks.multistate.kolmogorov import CashFlows, cash_flows
from lifebooks.multistate.model import Model


@dataclass(frozen=True)
class Price(Shown):
    """`premium` is a year's level premium, or the single premium.

    `model` is ready for reserving: it holds a level premium, but not a single one, which is
    already paid. `technical_rate` is None where the curve itself did the pricing.
    """

    premium: float
    technical_rate: float | None
    model: Model

    def to_frame(self) -> pd.DataFrame:
        """The benefits and the premium."""
        return terms.amounts(self.model.contract, self.premium)


def price(contract: Contract, curve: Curve) -> Price:
    model = Model.of(contract, curve)
    benefits = cash_flows(model, model.best)
    rate = technical_rate(model, benefits)
    basis = curve if rate is None else Curve.flat(rate)
    premium = benefits.value(basis) / premium_annuity(model, benefits, basis)
    return Price(premium, rate, replace(model, premium=premium) if contract.premium else model)


def technical_rate(model: Model, benefits: CashFlows) -> float | None:
    """The flat rate at which the contract is priced, or None if it is priced on the curve."""
    contract = model.contract
    if contract.implied_margin is None:
        return contract.technical_rate
    return _implied_rate(benefits, model.curve, contract.name) + contract.implied_margin


def premium_annuity(model: Model, benefits: CashFlows, curve: Curve) -> float:
    """The value of a premium of 1: a year if it is level, or else once at entry."""
    if model.contract.premium is None:
        return 1.0
    net = cash_flows(replace(model, premium=1.0), model.best)
    annuity = CashFlows(net.times, benefits.amounts - net.amounts).value(curve)
    if annuity < 1e-9:
        raise InputError(
            f"{model.contract.name}, premium: none would ever be paid. "
            "Check its state and its ages."
        )
    return annuity


def _implied_rate(benefits: CashFlows, curve: Curve, name: str) -> float:
    """The flat rate that gives the benefits the same value as the curve does."""
    value = benefits.value(curve)

    def excess(rate: float) -> float:
        return benefits.value(Curve.flat(rate)) - value

    low, high = np.min(curve.spots) - 0.001, np.max(curve.spots) + 0.001
    if excess(low) * excess(high) >= 0:
        raise InputError(
            f"{name}, technical_rate: the benefits imply no rate within the curve's range. "
            "Give the rate as a number."
        )
    return brentq(excess, low, high, xtol=1e-14)
