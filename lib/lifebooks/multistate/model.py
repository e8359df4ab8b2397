"""A contract laid out in time: cut into pieces, with the rates and amounts of each as arrays.

In discrete time a piece is a year, with one node: its rate is that of the age at its start, and
its benefits are paid at its end. In continuous time a piece is a month at most, with five nodes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifebooks.core import Curve, Floats
from lifebooks.errors import InputError
from lifebooks.multistate import pieces
from lifebooks.multistate.contract import SAME_AGE, Contract, Payment

MAX_MATRIX_ENTRIES = 4_000_000
_MOST_EXITS_IN_A_PIECE = 0.5


@dataclass(frozen=True, eq=False)
class Model:
    """`edges` are the ages between pieces. `premium` is a year's level premium.

    `width` stretches the band about the best estimate: 0 leaves none, and 1 is the contract's.
    """

    contract: Contract
    curve: Curve
    edges: Floats
    premium: float = 0.0
    width: float = 1.0

    @classmethod
    def of(cls, contract: Contract, curve: Curve) -> Model:
        """The benefits alone, with a new piece wherever a rate or an amount can jump."""
        entry, end = contract.entry_age, contract.end_age
        if not contract.continuous:
            return cls(contract, curve, np.arange(entry, end + 1.0))
        payments = [*contract.payments, *filter(None, [contract.premium])]
        periods = [payment.period for payment in payments]
        periods += [each for move in contract.transitions for each in (move.cover, move.possible)]
        marks: list[Floats] = [
            entry + np.arange((end - entry) * 12) / 12,
            np.arange(np.ceil(entry), end),
            entry + curve.terms,
            np.ravel([(period.first, period.last) for period in periods]),
            *(payment.dates(entry, end) for payment in payments),
        ]
        monthly = cls(contract, curve, np.array([entry, end])).split_at(np.concatenate(marks))
        return monthly._finer_where_fast()

    def split_at(self, ages: Floats) -> Model:
        first, last = self.edges[[0, -1]]
        new = np.unique(ages[(ages > first) & (ages < last)])
        after = np.searchsorted(self.edges, new)
        gap = np.minimum(self.edges[after] - new, new - self.edges[after - 1])
        apart = (gap > SAME_AGE) & (np.diff(new, prepend=first) > SAME_AGE)
        return replace(self, edges=np.union1d(self.edges, new[apart]))

    def _finer_where_fast(self) -> Model:
        lengths = np.diff(self.edges)
        fastest = (self.band[2] @ self.contract.leaves).max(axis=(1, 2))
        parts = np.maximum(np.ceil(fastest * lengths / _MOST_EXITS_IN_A_PIECE), 1).astype(int)
        if parts.sum() * (len(self.contract.states) + 1) ** 2 > MAX_MATRIX_ENTRIES:
            raise InputError(
                f"{self.contract.name} needs {parts.sum():,} pieces of time for each of "
                f"{len(self.contract.states)} states, which is beyond the limit. Use fewer states "
                "or payment dates, an earlier end_age, or discrete time."
            )
        if parts.max() == 1:
            return self
        cuts = [
            self.edges[i] + lengths[i] * np.arange(1, parts[i]) / parts[i]
            for i in np.flatnonzero(parts > 1)
        ]
        return self.split_at(np.concatenate(cuts))

    @cached_property
    def ages(self) -> Floats:
        """`[piece, node]`: where the rates are taken."""
        nodes = pieces.NODES if self.contract.continuous else np.zeros(1)
        return self.edges[:-1, None] + np.diff(self.edges)[:, None] * nodes

    @property
    def claim_ages(self) -> Floats:
        """`[piece, node]`: when a transition's benefit is paid."""
        return self.ages if self.contract.continuous else self.ages + 1

    @property
    def weights(self) -> Floats:
        """`[piece, node]`: the years that each node stands for in a sum over time."""
        return np.diff(self.edges)[:, None] * (pieces.WEIGHTS if self.contract.continuous else 1)

    def discount(self, ages: Floats) -> Floats:
        return self.curve.discount(ages - self.contract.entry_age)

    @cached_property
    def band(self) -> Floats:
        """The lower, best and upper rates, each `[piece, node, transition]`."""
        lower, best, upper = given = self.contract.band(self.ages)
        if self.width == 1:
            return given
        lower, upper = (best + self.width * (bound - best) for bound in (lower, upper))
        return np.array([np.maximum(lower, 0), best, self.feasible(best, upper)])

    @property
    def best(self) -> Floats:
        return self.band[1]

    def feasible(self, base: Floats, wanted: Floats) -> Floats:
        """`wanted`, with its rises over `base` cut back where a state's exits would pass 1."""
        if self.contract.continuous:
            return wanted
        kept, leaves = np.minimum(base, wanted), self.contract.leaves
        room, rise = np.maximum(1 - kept @ leaves, 0), (wanted - kept) @ leaves
        share = np.divide(room, rise, out=np.ones_like(room), where=rise > room)
        return kept + (wanted - kept) * share[..., self.contract.sources]

    @cached_property
    def benefits(self) -> Floats:
        """`[piece, 1, transition]`: what each transition pays."""
        paid = [move.benefit * move.cover.covers(self.ages) for move in self.contract.transitions]
        return np.stack(paid, axis=-1)[:, None]

    @property
    def payments(self) -> list[Payment]:
        """What is paid in the states. The premium counts as a negative payment."""
        premium = self.contract.premium
        income = [replace(premium, amount=-self.premium)] if premium else []
        return [*self.contract.payments, *income]

    @cached_property
    def streams(self) -> Floats:
        """`[piece, 1, state]`: the yearly rate of continuous payments, in continuous time."""
        total = np.zeros((len(self.ages), len(self.contract.states)))
        for payment in self.payments:
            if payment.per_year is None and self.contract.continuous:
                total += payment.period.covers(self.ages)[:, None] * self._amounts(payment)
        return total[:, None]

    @cached_property
    def instalments(self) -> tuple[Floats, Floats]:
        """The ages of the dated payments, and the amounts as `[date, state]`."""
        ages, amounts = [np.zeros(0)], [np.zeros((0, len(self.contract.states)))]
        for payment in self.payments:
            if payment.per_year is None and not self.contract.continuous:
                points, weights = np.polynomial.legendre.leggauss(4)
                years = self.ages[payment.period.covers(self.ages)]
                dates, shares = (years + (1 + points) / 2).ravel(), np.tile(weights / 2, len(years))
            else:
                dates = payment.dates(self.contract.entry_age, self.contract.end_age)
                shares = np.full(len(dates), 1 / (payment.per_year or 1))
            ages.append(dates)
            amounts.append(shares[:, None] * self._amounts(payment))
        return np.concatenate(ages), np.concatenate(amounts)

    def _amounts(self, payment: Payment) -> Floats:
        return payment.amount * np.array([s in payment.states for s in self.contract.states])

    @property
    def scale(self) -> float:
        """The largest amount, against which rounding errors are judged."""
        amounts = [move.benefit for move in self.contract.transitions]
        return max(map(abs, amounts + [payment.amount for payment in self.payments])) or 1.0

    def generators(self, rates: Floats) -> Floats:
        """`[piece, node, from, to]`: the rates as matrices whose rows add up to zero."""
        size = len(self.contract.states)
        pattern = self.contract.leaves[:, :, None] * self.contract.moves[:, None, :]
        flat = rates.reshape(-1, len(pattern)) @ pattern.reshape(len(pattern), -1)
        return flat.reshape(*rates.shape[:2], size, size)
