"""Premiums by equivalence, on the best estimate of the rates."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from lifebooks.core import Curve
from lifebooks.errors import InputError
from lifebooks.multistate.contract import Contract
from lifebooks.multistate.kolmogorov import CashFlows, cash_flows
from lifebooks.multistate.model import Model


@dataclass(frozen=True)
class Price:
    """`premium` is a year's level premium, or the single premium.

    `model` is ready for reserving: it holds a level premium, but not a single one, which is
    already paid. `technical_rate` is None where the curve itself did the pricing.
    """

    premium: float
    technical_rate: float | None
    model: Model


def price(contract: Contract, curve: Curve) -> Price:
    model = Model.of(contract, curve)
    benefits = cash_flows(model, model.best)
    rate = contract.technical_rate
    if contract.implied_margin is not None:
        rate = _implied_rate(benefits, curve, contract.name) + contract.implied_margin
    basis = curve if rate is None else Curve.flat(rate)
    if contract.premium is None:
        return Price(benefits.value(basis), rate, model)
    net = cash_flows(replace(model, premium=1.0), model.best)
    annuity = CashFlows(net.times, benefits.amounts - net.amounts).value(basis)
    if annuity < 1e-9:
        raise InputError(
            f"{contract.name}, premium: none would ever be paid. Check its state and its ages."
        )
    premium = benefits.value(basis) / annuity
    return Price(premium, rate, replace(model, premium=premium))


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
