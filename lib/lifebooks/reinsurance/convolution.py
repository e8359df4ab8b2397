"""The distribution of a loss with many claimants, year by year, on a grid of deflated totals.

A layer has recovered C s(D) / D, where C is the total paid, D its deflated value and s the layer's
slice. With k the first value of C / D and X = C - k D, that is k s(D) + X s(D) / D. It is
linear in X, so two measures on D are enough: the chance of each total, and the mean of X there.
Both follow from the claimants' own by convolution.

Round amounts under the full clause have a common unit, and a grid of that step is exact. Otherwise
each claimant's total is shared between its two nearest points so as to keep its mean. The grid is
the same in every year, and depends on neither the layers nor the rates of mortality. So layers add
up exactly, and a longevity shock is measured on one grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from lifebooks.core import Bools, Floats
from lifebooks.reinsurance.layers import Layer

POINTS_EACH = 320  # of the grid, for each claimant
CELLS = 150_000  # points times years: a short treaty can afford a finer grid, and needs one
MAX_POINTS = 32_000
_ROUNDING = 1e-13  # of the transforms, as a share of the most that can be paid


@dataclass(frozen=True, eq=False)
class Claimant:
    """Running totals by course of the claim and number of payments received, from none up.

    `paying` is by course and time: the chance of that course and of receiving what is then due.
    """

    chance: Floats
    paying: Floats
    paid: Floats
    deflated: Floats

    @cached_property
    def stopping(self) -> Floats:
        """By course and time, the chance that this is the first payment to be missed."""
        return -np.diff(self.paying, prepend=self.chance[:, None])

    @cached_property
    def payments(self) -> int:
        """The most that the claimant can live to receive."""
        return int(np.count_nonzero(self.paying.any(axis=0)))

    @cached_property
    def lowest(self) -> float:
        """The deflated total that is certain once time 0 has passed."""
        return float(self.deflated[:, 0 if self.stopping[:, 0].any() else 1].min())

    @cached_property
    def highest(self) -> float:
        return float(self.deflated[:, self.payments].max())

    @cached_property
    def gains(self) -> Floats:
        """The deflated totals over the lowest. One that cannot arise takes the nearest that can."""
        return self.deflated.clip(self.lowest, self.highest) - self.lowest


class Grid:
    """One loss. It `is_exact` if every total that can arise is one of its points."""

    def __init__(self, claimants: Sequence[Claimant]) -> None:
        self.claimants = sorted(claimants, key=lambda each: each.highest - each.lowest)
        self.years = claimants[0].paying.shape[1]
        self.lowest = sum(each.lowest for each in self.claimants)
        self.highest = sum(each.highest for each in self.claimants)
        self.factor = self._first_factor()
        self.step, self.is_exact = self._step()

    def _first_factor(self) -> float:
        paid = sum(each.paid.sum(axis=0) for each in self.claimants)
        deflated = sum(each.deflated.sum(axis=0) for each in self.claimants)
        return next((float(c / d) for c, d in np.column_stack([paid, deflated]) if d > 0), 1.0)

    def _step(self) -> tuple[float, bool]:
        span = self.highest - self.lowest
        if span == 0:
            return 1.0, True
        points = max(POINTS_EACH * len(self.claimants), CELLS / self.years)
        # With no clause, inflation stretches the span until a step would pass over whole years.
        amounts = (np.diff(each.deflated).max(axis=0) for each in self.claimants)
        first_payment = np.mean([each[each > 0][0] for each in amounts if each.any()])
        step = float(max(min(span / points, first_payment), span / MAX_POINTS))
        gains = np.concatenate([each.gains.ravel() for each in self.claimants])
        unit = _common_unit(gains[gains > 0], step / 2)
        return (step, False) if unit is None else (unit, True)

    def recovered(self, layers: Sequence[Layer], start: int = 0) -> Floats:
        """By layer, the expected recoveries to date after each time from `start` on."""
        excess = [each.paid - self.factor * each.deflated for each in self.claimants]
        chance, moment = self._measures([(each, each) for each in excess], start)
        totals = self._totals(chance)
        slices = np.zeros((len(layers), len(totals)))
        for row, layer in zip(slices, layers, strict=True):
            # The grid reaches a little beyond what can be paid. An edge out there is never met.
            if layer.attachment < self.highest:
                limit = layer.limit if layer.top < self.highest else np.inf
                row[:] = (totals - layer.attachment).clip(0, limit)
        shares = slices / np.maximum(totals, 1e-300)
        if self.lowest == 0:
            shares[:, 0] = [layer.attachment == 0 for layer in layers]
        return np.maximum(self.factor * slices @ chance.T + shares @ moment.T, 0)

    def errors(self, layers: Sequence[Layer]) -> Floats:
        """By layer and time, a bound on how far `recovered` is from the truth.

        The grid moves D to D + e, where e has a mean of 0 in every outcome. By Jensen's inequality
        that adds to the mean excess over an edge A, and it adds at most E[e; D + e > A].
        """
        drift = self._drift()
        rounding = _ROUNDING * self.highest * (self.factor + drift)
        if self.is_exact:
            return np.outer([layer.attachment < self.highest for layer in layers], rounding)
        moves = [self._position(each) % 1 * self.step for each in self.claimants]
        chance, moved = self._measures([(-each, self.step - each) for each in moves], 0)
        totals, reach = self._totals(chance), len(self.claimants) * self.step
        variance = reach * self.step / 4

        def at(edge: float) -> Floats:
            if not 0 < edge < self.highest:
                return np.zeros(self.years)
            corner = np.abs(moved @ (totals > edge)) * (self.factor + drift * (1 + reach / edge))
            # Above the edge X (1 - A / D) is curved as well, by 2 A X / D³.
            nearest = np.maximum(totals - 2 * reach, max(edge, self.lowest))
            curved = (totals > edge - 2 * reach) * (totals + reach) * edge / nearest**3
            return corner + drift * variance * np.abs(chance @ curved) + rounding

        bounds = [at(layer.attachment) + at(layer.top) for layer in layers]
        return np.reshape(bounds, (len(layers), self.years))

    def _drift(self) -> Floats:
        """By time, the most by which C / D can have left its first value."""
        drift = np.zeros(self.years)
        for each in self.claimants:
            excess = np.abs(each.paid - self.factor * each.deflated)
            own = (excess / np.maximum(each.deflated, 1e-300)).max(axis=0)[1:]
            drift[: each.payments] = np.maximum(drift, own)[: each.payments]
        return np.maximum.accumulate(drift)

    def _totals(self, measure: Floats) -> Floats:
        return self.lowest + self.step * np.arange(measure.shape[-1], dtype=np.float64)

    def _position(self, claimant: Claimant) -> Floats:
        position = claimant.gains / self.step
        return np.rint(position) if self.is_exact else position

    def _measures(self, carried: Sequence[tuple[Floats, Floats]], start: int) -> Floats:
        """By time and point: the chance, and the first moment of a sum over the claimants.

        `carried` is each claimant's term of that sum, at the point below its total and above.
        """
        pairs = zip(self.claimants, carried, strict=True)
        return _convolved([self._own(each, *terms)[:, start:] for each, terms in pairs])

    def _own(self, claimant: Claimant, below: Floats, above: Floats) -> Floats:
        whole, part = np.divmod(self._position(claimant), 1)
        point, times = whole.astype(np.int64), np.arange(self.years)
        shared = np.array([[1 - part, (1 - part) * below], [part, part * above]])
        measures = np.zeros((2, self.years, point.max() + 2))
        sides = [(course, side) for course in range(len(point)) for side in (0, 1)]
        for course, side in sides:
            dying = shared[side, :, course, :-1] * claimant.stopping[course]
            measures[:, times, point[course, :-1] + side] += dying
        measures.cumsum(axis=1, out=measures)
        for course, side in sides:
            living = shared[side, :, course, 1:] * claimant.paying[course]
            measures[:, times, point[course, 1:] + side] += living
        return measures


def _common_unit(amounts: Floats, least: float) -> float | None:
    """The largest unit of which all the amounts are whole multiples, unless it is under `least`."""
    smallest = amounts.min()
    units = smallest / np.arange(1, smallest // least + 1)

    def is_whole(multiples: Floats) -> Bools:
        return np.abs(multiples - np.rint(multiples)) <= 1e-12 * multiples

    likely = units[is_whole(amounts.max() / units)]
    return next((float(unit) for unit in likely if is_whole(amounts / unit).all()), None)


def _convolved(parts: Sequence[Floats]) -> Floats:
    """The chance and first moment of a sum of independent parts, from those of each."""
    if len(parts) == 1:
        return parts[0]
    if len(parts) > 4:  # in groups, most of the transforms are short
        parts = [_convolved(parts[first::3]) for first in range(3)]
    points = sum(each.shape[-1] - 1 for each in parts) + 1
    size = fft.next_fast_len(points, real=True)
    joint = np.empty((*parts[0].shape[:-1], points))
    block = max(1, 16_000 // size)  # years whose transforms stay in the processor's cache
    for first in range(0, joint.shape[1], block):
        years = slice(first, first + block)
        total = fft.rfft(parts[0][:, years], size)
        for part in parts[1:]:
            chance, moment = fft.rfft(part[:, years], size)
            moment *= total[0]
            total *= chance
            total[1] += moment
        joint[:, years] = fft.irfft(total, size)[..., :points]
    return joint
