"""What the annuities pay while their claimants live, and what a treaty counts of it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Floats, Ints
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

    @property
    def expected_amounts(self) -> Floats:
        """By claimant and time, with each course weighted by its chance."""
        count, weighted = len(self.claims), self.amounts * self.chance[:, None]
        weighted[self.owner[count:]] += weighted[count:]
        return weighted[:count]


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
    The delay runs from settlement, and a claim that is past it has nothing more to count.
    """
    claims, owner = payments.claims, payments.owner
    start = np.broadcast_to(claims.years_until(delay).astype(np.int64), len(claims))
    published = basis.timing == "published"
    is_over = start < np.where(published & (claims.years_since_settlement > 0), 1, 0)
    start = np.maximum(start, 0)
    due = np.maximum(start - 1, 0) if published else start
    level = _later_value(q, rate, start, 1.0, published)
    amount = claims.annual_amount.copy()
    stepped = np.flatnonzero(~np.isnan(claims.step_ages).all(axis=1) & (level > 0))
    if len(stepped):  # the level amount of equal value, for a multiplier to apply to
        steps = claims.take(stepped).amounts(q.shape[1] + 1)
        steps = steps[:, :-1] if published else steps[:, 1:]
        value = _later_value(q[stepped], rate, start[stepped], steps, published)
        amount[stepped] = value / level[stepped]
    if multiplier is not None:
        level = np.where(np.isnan(multiplier), level, multiplier)
    capital = amount * level
    ordered = (np.arange(len(owner)) >= len(claims)) & (claims.variation_year <= due)[owner]
    capital = capital[owner] * np.where(ordered, 1 + claims.variation_increase[owner], 1)
    times, last = np.arange(min(due.max() + 1, payments.years)), due[owner, None]
    counted = payments.amounts[:, : len(times)] * (times <= last) + capital[:, None] * (
        times == last
    )
    return replace(payments, amounts=counted * ~is_over[owner, None])


def ogden_value(q: Floats, rate: float, amounts: Floats | float = 1.0) -> Floats:
    """A court's lump sum for yearly amounts spread over each year; by default, the multiplier."""
    return _later_value(q, rate, 0, amounts, spread=True)


def _later_value(
    q: Floats, rate: float, start: Ints | int, amounts: Floats | float, spread: bool
) -> Floats:
    """The value at `start`, to a life then alive, of an amount for each later year.

    Each is paid at its year's end, or is `spread` as half at either end. Working back from the
    last year needs no array as large as `q`, which is what keeps a large book quick.
    """
    value, yearly = np.zeros(q.shape[:-1]), np.broadcast_to(amounts, q.shape)
    for year in reversed(range(np.min(start), q.shape[-1])):
        early = yearly[..., year] / 2 if spread else 0.0
        earlier = early + (1 - q[..., year]) / (1 + rate) * (yearly[..., year] - early + value)
        value = np.where(year >= start, earlier, value)
    return value
