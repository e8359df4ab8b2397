"""A contract's states as a graph, with what each pays: all that is known before the risks are."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

from lifebooks.multistate.contract import Payment, Period

Move = tuple[str, str]


@dataclass(frozen=True)
class Terms:
    """A move without its rates. `risk` is None where the contract does not state it."""

    risk: str | None
    benefit: float
    cover: Period
    possible: Period


@dataclass(frozen=True)
class Glimpse:
    """A move's rate when it first becomes possible and ten years on, and where it comes from.

    A table that cannot be read as a life table, such as one headed `incidence`, is no death's.
    """

    first: float
    later: float
    from_life_table: bool
    could_be_death: bool = True

    @property
    def rises(self) -> bool:
        return self.later > 1.2 * self.first


def steps_from(starts: Iterable[str], moves: Iterable[Move]) -> dict[str, int]:
    """The fewest moves to each state that can be reached."""
    links, steps = list(moves), dict.fromkeys(starts, 0)
    while new := {target for source, target in links if source in steps} - steps.keys():
        steps |= dict.fromkeys(sorted(new), max(steps.values()) + 1)
    return steps


@dataclass(frozen=True, eq=False)
class Shape:
    """`glimpse` gives a first look at a move's rate."""

    start: str
    entry_age: float
    moves: Mapping[Move, Terms]
    payments: Sequence[Payment]
    premium: Payment | None
    glimpse: Callable[[Move], Glimpse]

    @cached_property
    def living(self) -> set[str]:
        """The states that can be left."""
        return {source for source, _ in self.moves}

    @cached_property
    def final(self) -> set[str]:
        return {target for _, target in self.moves} - self.living

    @cached_property
    def steps(self) -> dict[str, dict[str, int]]:
        """`[from][to]`: the fewest moves between two states, where there is a way."""
        return {state: steps_from([state], self.moves) for state in self.living | self.final}

    def exits(self, state: str) -> list[Move]:
        return sorted(move for move in self.moves if move[0] == state)

    def entries(self, state: str) -> list[Move]:
        return sorted(move for move in self.moves if move[1] == state)

    def can_return(self, move: Move) -> bool:
        return move[0] in self.steps[move[1]]

    def income(self, state: str, age: float) -> float:
        """The yearly amount paid in a state at an age, without lump sums or the premium."""
        running = (each for each in self.payments if each.period.first <= age < each.period.last)
        return sum(sorted(each.amount for each in running if state in each.states))

    @cached_property
    def _ages(self) -> list[float]:
        """Entry, and each later age at which an income starts or stops."""
        ends = {age for each in self.payments for age in (each.period.first, each.period.last)}
        return sorted({self.entry_age, *(age for age in ends if self.entry_age < age < inf)})

    def has_income(self, state: str) -> bool:
        return any(self.income(state, age) > 0 for age in self._ages)

    def extra_income(self, move: Move) -> float:
        """How much more the new state pays than the old, at the first age when they differ."""
        gaps = (self.income(move[1], age) - self.income(move[0], age) for age in self._ages)
        return next((gap for gap in gaps if gap), 0.0)

    def pays_premium(self, state: str) -> bool:
        return self.premium is not None and state in self.premium.states

    def lump_sums(self, state: str) -> float:
        """The largest sum that a life in this state is insured for."""
        on_moves = [self.moves[move].benefit for move in self.exits(state)]
        dated = [each.amount for each in self.payments if each.is_lump_sum and state in each.states]
        return max([*on_moves, *dated], default=0.0)

    def worsens(self, move: Move) -> bool | None:
        """Whether the move is towards a claim or away from one. None if the payments do not say."""
        source, target = move
        back = self.moves.get((target, source))
        claims = [state for state in self.living if self.extra_income((source, state)) > 0]
        old, new = (min((self.steps[s].get(c, inf) for c in claims), default=inf) for s in move)
        signs = (
            self.extra_income(move),
            self.pays_premium(source) - self.pays_premium(target),
            self.moves[move].benefit - (back.benefit if back else 0),
            old - new if max(old, new) < inf else 0,  # as into a waiting period
        )
        return next((sign > 0 for sign in signs if sign), None)

    def last_use(self, payments: Iterable[tuple[Sequence[str], float]]) -> dict[str, float]:
        """For each state, the age after which a life in it can bring about no more payments.

        `payments` gives the states of each, and the age at which it ends.
        """
        last = dict.fromkeys(self.living | self.final, -inf)
        for states, age in payments:
            last |= {state: max(last[state], age) for state in states}
        for _ in last:  # each round looks one move further ahead
            for (source, target), terms in self.moves.items():
                matters_until = max(last[target], terms.cover.last if terms.benefit else -inf)
                last[source] = max(last[source], min(matters_until, terms.possible.last))
        return last
