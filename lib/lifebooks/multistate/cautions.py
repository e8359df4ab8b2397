"""What a reader must know of a contract's premium and SCR, each with the size of its effect."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lifebooks.capital.standard_formula import Shocks, aggregate
from lifebooks.errors import listed
from lifebooks.multistate import stresses
from lifebooks.multistate.contract import GUESSED, SAME_AGE, Contract, Transition
from lifebooks.multistate.model import Model
from lifebooks.multistate.risks import RISKS
from lifebooks.multistate.thiele import reserves

Money = Callable[[float], str]

SCOPE = (
    "That SCR covers mortality, longevity and disability alone. It leaves out lapse, expense, "
    "revision and catastrophe risk."
)
_LAPSE_SHOCK = 0.5
_MOST_MEASURED = 6
_SETTLE = "To settle it, give the transition a risk: mortality, disability, recovery or other."


def about_the_scr(model: Model, shocks: Shocks, money: Money) -> list[str]:
    """The risks that were guessed, and the lapses that no stress moves."""
    return [*_guessed_risks(model, shocks, money), *_lapse_risk(model, money)]


def unmeasured(contract: Contract, end_of_cover: float) -> list[str]:
    """The cautions that need no curve, for a contract that has only been read."""
    guesses = _guesses(contract)
    found = [f"{_guess_in_words(guesses)} {_SETTLE}"] if guesses else []
    if lapses := _lapses(contract):
        found.append(_lapse_in_words(lapses))
    return [*found, *late_premiums(contract, end_of_cover)]


def late_premiums(contract: Contract, end_of_cover: float) -> list[str]:
    premium = contract.premium
    if premium is None:
        return []
    last = min(premium.period.last, contract.end_age)
    if last <= end_of_cover + SAME_AGE:
        return []
    return [
        f"Premiums run to age {last:g}, but the cover ends at {end_of_cover:g}, and nobody would "
        f"pay them after that. Give the premium until_age: {end_of_cover:g}."
    ]


def _guesses(contract: Contract) -> list[list[Transition]]:
    """The guessed moves. Those into one final state are one guess."""
    living = {move.source for move in contract.transitions}
    groups: dict[tuple[str, str], list[Transition]] = {}
    for move in sorted(contract.transitions, key=lambda move: move.name):
        if move.told_by == GUESSED:
            subject = move.name if move.target in living else move.target
            groups.setdefault((subject, move.risk), []).append(move)
    return list(groups.values())


def _guess_in_words(guesses: list[list[Transition]]) -> str:
    treated = (f"{' and '.join(m.name for m in moves)} as {moves[0].risk}" for moves in guesses)
    return f"The stresses treat {listed(treated)}, which is a guess."


def _guessed_risks(model: Model, shocks: Shocks, money: Money) -> Iterator[str]:
    guesses = _guesses(model.contract)
    if not guesses:
        return
    unstressed = reserves(model).at_entry

    def scr(moves: list[Transition], risk: str) -> float:
        every = (replace(m, risk=risk) if m in moves else m for m in model.contract.transitions)
        changed = replace(model, contract=replace(model.contract, transitions=tuple(every)))
        charges = {
            name: max(reserves(model, rates).at_entry - unstressed, 0)
            for name, rates in stresses.regulatory(changed, shocks).items()
        }
        return float(aggregate(charges))

    as_guessed = scr([], "other")
    for moves in guesses[:_MOST_MEASURED]:
        others = {risk: scr(moves, risk) for risk in RISKS if risk != moves[0].risk}
        if np.allclose(list(others.values()), as_guessed, rtol=1e-3, atol=1e-9 * model.scale):
            continue
        effects = ", ".join(f"{money(amount)} as {risk}" for risk, amount in others.items())
        yield (
            f"{_guess_in_words([moves])} The SCR of {money(as_guessed)} would be {effects}. "
            f"{_SETTLE}"
        )
    if len(guesses) > _MOST_MEASURED:
        yield f"{_guess_in_words(guesses[_MOST_MEASURED:])} {_SETTLE}"


def _lapses(contract: Contract) -> list[Transition]:
    """The moves that no stress touches, but for those that start a pension."""
    paid_in = {state for each in contract.payments if not each.is_lump_sum for state in each.states}
    return [
        move
        for move in sorted(contract.transitions, key=lambda move: move.name)
        if move.risk == "other" and (move.source in paid_in or move.target not in paid_in)
    ]


def _lapse_in_words(lapses: list[Transition]) -> str:
    moves = listed(move.name for move in lapses)
    return f"The SCR leaves out lapse risk and its like: no stress moves {moves}."


def _lapse_risk(model: Model, money: Money) -> Iterator[str]:
    lapses = _lapses(model.contract)
    if not lapses:
        return
    best, lapsing = model.best, np.array([move in lapses for move in model.contract.transitions])
    shocked = (best * (1 + sign * _LAPSE_SHOCK * lapsing) for sign in (1, -1))
    highest = max(reserves(model, model.feasible(best, rates)).at_entry for rates in shocked)
    cost = max(highest - reserves(model).at_entry, 0)
    yield (
        f"{_lapse_in_words(lapses)} The costlier of a {_LAPSE_SHOCK:.0%} rise and fall in those "
        f"rates would add {money(cost)} to the reserve, and a mass lapse may cost more."
    )
