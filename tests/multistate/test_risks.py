"""Telling each transition's risk."""

from itertools import permutations

import numpy as np
import pytest
import yaml

from contract_files import CLAIM, INCOME, contract_from, deaths_to, renamed
from lifebooks.inputs.contracts import CASES, read_contract
from lifebooks.multistate.contract import GUESSED

RISING = {"makeham": [0.0004, 0.0000035, 0.14]}
INCIDENCE = "age,incidence\n" + "".join(f"{x},{0.002 * 1.07 ** (x - 40)}\n" for x in range(40, 65))


def risks(contract):
    return [move.risk for move in contract.transitions]


def product(seed):
    """A mix of usual covers, and each transition's true risk."""
    rng = np.random.default_rng(seed)
    moves, payments = [], [{"state": "active", "amount": 20_000, "at_age": 65}]

    def add(source, target, risk, rates, benefit=0):
        rate = rates[rng.integers(len(rates))]
        moves.append(({"from": source, "to": target, "rate": rate, "benefit": benefit}, risk))

    add("active", "dead", "mortality", ["deaths.csv", 0.003], int(rng.choice([0, 50_000])))
    if rng.random() < 0.5:
        add("active", "sick", "disability", ["incidence.csv", RISING, 0.01])
        add("sick", "dead", "mortality", [0.02])
        payments.append({"state": "sick", "amount": 12_000})
        if rng.random() < 0.6:
            add("sick", "active", "recovery", [0.05, 0.2])
    if rng.random() < 0.5:
        add("active", "critical", "disability", ["incidence.csv", RISING, 0.01], 80_000)
    if rng.random() < 0.5:
        add("active", "lapsed", "other", [0.01, 0.1])
    if rng.random() < 0.3:
        add("active", "retired", "other", [0.03, 0.1])
        add("retired", "dead", "mortality", [0.01])
        payments.append({"state": "retired", "amount": 5000})
    transitions, true = zip(*(moves[place] for place in rng.permutation(len(moves))), strict=True)
    terms = {"time": "discrete", "entry_age": 40, "end_age": 65, "start": "active"}
    return yaml.safe_dump(terms | {"transitions": list(transitions), "payments": payments}), true


@pytest.mark.parametrize("seed", range(25))
def test_a_risk_is_right_with_plain_names_and_right_or_called_a_guess_with_none(write, seed):
    write(deaths_to(110), "deaths.csv")
    write(INCIDENCE, "incidence.csv")
    text, true = product(seed)
    named = contract_from(write, text)
    assert tuple(risks(named)) == true
    assert GUESSED not in [move.told_by for move in named.transitions]

    states = np.random.default_rng(seed).permutation(named.states)
    first, second = (
        contract_from(write, renamed(text, {state: f"s{i}" for i, state in enumerate(order)}))
        for order in (states, states[::-1])
    )
    assert risks(first) == risks(second)
    for move, risk in zip(first.transitions, true, strict=True):
        assert move.risk == risk or move.told_by == GUESSED


@pytest.mark.parametrize("names", [*permutations(["active", "sick", "dead"]), ("z", "y", "x")])
def test_no_name_overrules_a_plain_model(write, names):
    text = renamed(INCOME, dict(zip(["active", "sick", "dead"], names, strict=True)))
    assert risks(contract_from(write, text)) == ["disability", "recovery", "mortality", "mortality"]


@pytest.mark.parametrize("name", ["illness_recovered", "sickness_ended"])
def test_a_recovery_named_after_the_illness_is_not_taken_on_trust(write, name):
    contract = contract_from(write, renamed(CLAIM, {"recovered": name}))
    assert contract.transitions[0].told_by == GUESSED
    assert "which is a guess" in " ".join(contract.notes)


def test_a_stated_risk_is_kept(write):
    contract = contract_from(write, CLAIM.replace("rate: 0.15", "risk: other, rate: 0.15"))
    assert risks(contract) == ["other", "mortality"]
    assert contract.transitions[0].told_by == "the file"


def test_a_table_of_incidence_is_never_taken_for_deaths(write):
    write(INCIDENCE, "incidence.csv")
    text = CLAIM.replace("rate: 0.15", "rate: incidence.csv")
    contract = contract_from(write, renamed(text, {"sick": "a", "recovered": "b", "dead": "c"}))
    assert risks(contract) == ["disability", "mortality"]


@pytest.mark.parametrize("case", CASES)
def test_no_case_that_ships_rests_on_a_guess(case):
    assert GUESSED not in [move.told_by for move in read_contract(case).transitions]
