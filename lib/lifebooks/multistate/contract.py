"""A contract as data: its states, the moves between them, and what is paid."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Bools, Curve, Floats, Ints
from lifebooks.multistate.rates import CERTAIN_INTENSITY, Rate, middles

SAME_AGE = 1e-9  # ages this close differ by rounding alone
STATED, GUESSED = "the file", "a guess"


@dataclass(frozen=True)
class Period:
    """The ages from `first` up to `last`."""

    first: float = -math.inf
    last: float = math.inf

    def covers(self, ages: Floats) -> Bools:
        """Which pieces of `ages[piece, node]` lie in the period."""
        middle = middles(ages)
        return (self.first <= middle) & (middle < self.last)


@dataclass(frozen=True)
class Transition:
    """A move that can happen while `possible`, and that pays `benefit` during `cover`.

    `risk` is mortality, disability, recovery or other, and says which stress moves the rate.
    `told_by` says how the risk is known.
    """

    source: str
    target: str
    risk: str
    lower: Rate
    best: Rate
    upper: Rate
    benefit: float = 0.0
    cover: Period = Period()
    possible: Period = Period()
    told_by: str = STATED

    @property
    def name(self) -> str:
        return f"{self.source} → {self.target}"

    def benefit_before(self, ages: ArrayLike) -> Floats:
        """What the move pays if it is made just before each age."""
        covered = self.cover.covers(np.asarray(ages)[:, None] - 2 * SAME_AGE)
        return np.where(covered, self.benefit, 0.0)


@dataclass(frozen=True)
class Payment:
    """`amount` a year to a life in one of `states`, in `per_year` parts; None is continuously."""

    states: tuple[str, ...]
    amount: float
    period: Period
    per_year: int | None = 1
    in_arrears: bool = False

    @classmethod
    def once(cls, states: tuple[str, ...], amount: float, age: float) -> Payment:
        return cls(states, amount, Period(age, age))

    @property
    def is_lump_sum(self) -> bool:
        return self.period.first == self.period.last

    def dates(self, entry_age: float, end_age: float) -> Floats:
        """The ages at which an instalment falls due. A continuous payment has none."""
        first, last = self.period.first, min(self.period.last, end_age)
        if self.is_lump_sum:
            return np.array([first] if entry_age <= first <= end_age else [])
        if self.per_year is None:
            return np.zeros(0)
        ages = first + np.arange(max(last - first, 0) * self.per_year + 1) / self.per_year
        if self.in_arrears:
            return ages[(ages > max(first, entry_age) + SAME_AGE) & (ages < last + SAME_AGE)]
        return ages[(ages > entry_age - SAME_AGE) & (ages < last - SAME_AGE)]


@dataclass(frozen=True, eq=False)
class Covariance:
    """Of estimated parameters, each a transition's place and `level`, `a`, `b` or `c`."""

    parameters: tuple[tuple[int, str], ...]
    matrix: Floats


@dataclass(frozen=True, eq=False)
class Contract:
    """The life enters in the first of `states`.

    `premium` is the pattern of a level premium of 1 a year, and None means a single premium. It
    is priced at `technical_rate`, or at the curve's implied rate plus `implied_margin`, or else on
    the curve. `curve` is the file's own choice, and `notes` are for whoever reads the results.
    """

    name: str
    continuous: bool
    entry_age: float
    end_age: float
    states: tuple[str, ...]
    transitions: tuple[Transition, ...]
    payments: tuple[Payment, ...] = ()
    premium: Payment | None = None
    technical_rate: float | None = None
    implied_margin: float | None = None
    covariance: Covariance | None = None
    curve: Curve | None = None
    currency: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def sources(self) -> Ints:
        return np.array([self.states.index(move.source) for move in self.transitions])

    @property
    def targets(self) -> Ints:
        return np.array([self.states.index(move.target) for move in self.transitions])

    @property
    def leaves(self) -> Floats:
        """`[transition, state]`: 1 for the state that each transition leaves."""
        return np.eye(len(self.states))[self.sources]

    @property
    def moves(self) -> Floats:
        """`[transition, state]`: -1 for the state left and 1 for the state entered."""
        return np.eye(len(self.states))[self.targets] - self.leaves

    @property
    def certain(self) -> float:
        """The rate that stands for certain death."""
        return CERTAIN_INTENSITY if self.continuous else 1.0

    def band(self, ages: Floats) -> Floats:
        """The lower, best and upper rates at `ages[piece, node]`, each by transition too."""
        by_transition = [
            np.where(
                move.possible.covers(ages)[:, None],
                [rate.at(ages) for rate in (move.lower, move.best, move.upper)],
                0.0,
            )
            for move in self.transitions
        ]
        return np.stack(by_transition, axis=-1)

    def __repr__(self) -> str:
        return (
            f"Contract {self.name}: {'continuous' if self.continuous else 'discrete'} time, ages "
            f"{self.entry_age:g}-{self.end_age:g}, {', '.join(t.name for t in self.transitions)}"
        )
