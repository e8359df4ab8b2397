"""What the annuities pay while their claimants live, and what a treaty counts of it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats, Ints, survival_from
from lifebooks.reinsurance.claims import Basis, Claims


@dataclass(frozen=True, eq=False)
class Payments:
    """`amounts` at times 0, 1, ..., in the money of settlement, for each course a claim can take.

    The first rows are the claimants in order, with no variation. A claim with a variation order
    has a further row. Each row has its `owner` and its `chance`.
    """

    claims: Claims
    owner: Ints
    chance: Floats
    amounts: Floats

    @property
    def years(self) -> int:
        return self.amounts.shape[1]


def promised(claims: Claims, basis: Basis) -> Payments:
    """Every payment until death: what the insurer owes, and an uncapitalised treaty counts."""
    varied = np.flatnonzero(claims.variation_probability > 0)
    owner = np.r_[np.arange(len(claims)), varied]
    chance = np.r_[1 - claims.variation_probability, claims.variation_probability[varied]]
    amounts = claims.amounts(basis.years)[owner]
    ordered = np.arange(basis.years) >= claims.variation_year[varied, None]
    amounts[len(claims) :] *= 1 + ordered * claims.variation_increase[varied, None]
    if basis.timing == "arrears":
        amounts[:, 0] = 0
    return Payments(claims, owner, chance, amounts)


def capitalised(
    payments: Payments,
    basis: Basis,
    q: Floats,
    rate: float,
    delay: ArrayLike = 0,
    multiplier: Floats | None = None,
) -> Payments:
    """The payments for `delay` years, the last of them with a capital sum for all the rest.

    The capital is the value of the later payments on the treaty's mortality `q`, at its real
    `rate`. A claimant's `multiplier`, unless NaN, replaces the value of 1 a year. A variation
    counts only if it has been ordered by then. Under the `published` timing the multiplier is
    Ogden's, and a delayed capital sum comes with the payment that opens the last year of the delay.
    """
    claims, owner = payments.claims, payments.owner
    start = np.broadcast_to(np.asarray(delay, dtype=np.int64), len(claims))
    published = basis.timing == "published"
    due = np.maximum(start - 1, 0) if published else start
    # Column k is the year from k to k + 1, whose payment is spread over it or due at its end.
    later = np.arange(q.shape[1]) >= start[:, None]
    worth = _worth(q * later, rate)
    weights = (_spread(worth) if published else worth[:, 1:]) * later
    weights *= (1 + rate) ** start[:, None]
    amounts = claims.amounts(q.shape[1] + 1)
    capital = np.einsum("ij,ij->i", weights, amounts[:, :-1] if published else amounts[:, 1:])
    if multiplier is not None:
        level = weights.sum(axis=1)
        mean_amount = np.divide(capital, level, out=amounts[:, -1].copy(), where=level > 0)
        capital = np.where(np.isnan(multiplier), capital, multiplier * mean_amount)
    ordered = (np.arange(len(owner)) >= len(claims)) & (claims.variation_year <= due)[owner]
    capital = capital[owner] * np.where(ordered, 1 + claims.variation_increase[owner], 1)
    times, last = np.arange(min(due.max() + 1, payments.years)), due[owner, None]
    counted = payments.amounts[:, : len(times)] * (times <= last) + capital[:, None] * (
        times == last
    )
    return replace(payments, amounts=counted)


def ogden_value(q: Floats, rate: float, amounts: Floats | float = 1.0) -> Floats:
    """A court's lump sum for yearly amounts spread over each year; by default, the multiplier."""
    return (_spread(_worth(q, rate)) * amounts).sum(axis=-1)


def _worth(q: Floats, rate: float) -> Floats:
    """The value of 1 at times 0, 1, ... to each life that is then alive."""
    return survival_from(q) * Curve.flat(rate).discount(np.arange(q.shape[-1] + 1))


def _spread(worth: Floats) -> Floats:
    """The value of 1 paid evenly through each year, from the values at its two ends."""
    return (worth[..., :-1] + worth[..., 1:]) / 2
