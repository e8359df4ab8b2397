"""Policies solved side by side, against each one's own contract file solved alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from contract_files import INCOME as SINGLE_PREMIUM
from contract_files import PENSION, results_of_07
from file_reading import heard
from lifebooks import Curve, InputError
from lifebooks.basis.contract import read_contract_basis
from lifebooks.inputs.contracts import read_contract
from lifebooks.inputs.portfolios.policies import read_policies
from lifebooks.multistate.model import Model
from lifebooks.multistate.portfolio import policy_reserves
from lifebooks.multistate.safe_side import worst_case
from lifebooks.multistate.thiele import reserves

CURVE = Curve(np.array([1.0, 20.0]), np.array([0.01, 0.04]))
INCOME = SINGLE_PREMIUM + "premium: {state: active, per_year: 12}\n"
YEARLY_INCOME = INCOME.replace("time: continuous", "time: discrete")


def alone(write, text, policy):
    terms = yaml.safe_load(text) | {"entry_age": policy.age}
    for entry in [*terms["payments"], terms["premium"]]:
        if isinstance(entry, dict) and "at_age" not in entry:
            entry.setdefault("from_age", 20)  # so that anniversaries stay on birthdays
    for entry in [*terms["transitions"], *terms["payments"]]:
        for key in {"benefit", "amount"} & entry.keys():
            entry[key] *= policy.scale
    contract = read_contract(write(yaml.safe_dump(terms), "alone.yaml"))
    best = reserves(replace(Model.of(contract, CURVE), premium=policy.premium))
    state = contract.states.index(policy.state)
    return [best.values[0, state], worst_case(best).values[0, state]]


@pytest.mark.parametrize(
    ("text", "ages", "states", "premium"),
    [
        (PENSION, [25, 30, 60], ["alive"], 1),
        (YEARLY_INCOME, [35, 50], ["active", "sick"], 3000),
        (INCOME, [35, 52.3], ["active", "sick"], 3000),
    ],
    ids=["pension", "yearly income", "income"],
)
def test_each_policy_has_the_reserves_of_its_own_contract(write, text, ages, states, premium):
    rng = np.random.default_rng(1)
    columns = {"age": ages * 3, "state": rng.choice(states, 3 * len(ages))}
    policies = pd.DataFrame(columns).reset_index(names="id")
    policies["scale"], policies["premium"] = rng.uniform(0.1, 2, (2, len(policies))) * [
        [1],
        [premium],
    ]
    basis = read_contract_basis(write(text, "contract.yaml"))
    found = policy_reserves(policies, basis.contract_at, CURVE).set_index("id").to_numpy()
    expected = np.array([alone(write, text, each) for each in policies.itertuples()])
    assert found == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


def test_a_policy_past_its_premiums_or_on_their_last_day_pays_none(write):
    basis = read_contract_basis(write(PENSION, "contract.yaml"))
    age = basis.contract.premium.period.last + np.array([0, 0, 5, 5])
    policies = pd.DataFrame(
        {"id": 0, "age": age, "state": "alive", "scale": 1, "premium": [0, 9] * 2}
    )
    values = policy_reserves(policies, basis.contract_at, CURVE)["worst_case"]
    assert values[0] == values[1] and values[2] == values[3]


def test_the_workbook_adds_them_up_and_calls_the_sum_a_bound(write, tmp_path):
    contract = write(PENSION, "contract.yaml")
    policies = write("id,age,scale\nA,30,1\nB,30,2\n")
    results = results_of_07(output_dir=tmp_path, contract=contract, policies=policies, curve=0.02)
    written = pd.read_csv(tmp_path / "policies.csv")
    one = results["reserve"]["worst_case"]
    assert list(written) == ["id", "best_estimate", "worst_case"]
    assert list(written["worst_case"]) == pytest.approx([one, 2 * one])
    assert results["portfolio"]["worst_case"] == pytest.approx(3 * one)
    assert "is a bound" in results["summary"]["answer"]
    assert any("has no premium" in each for each in results["summary"]["warnings"])


@pytest.mark.parametrize(
    ("row", "cause"), [("P7,40,ill", "id P7: ill.*no such state"), ("P7,130,alive", "Policy P7: ")]
)
def test_a_state_or_an_age_that_the_contract_lacks_is_refused_by_id(write, row, cause):
    with pytest.raises(InputError, match=cause):
        results_of_07(contract=write(PENSION, "c.yaml"), policies=write(f"id,age,state\n{row}\n"))


def test_states_and_sizes_under_other_headers_are_not_passed_over(write):
    contract = read_contract(write(INCOME, "c.yaml"))
    with pytest.raises(InputError, match="#columns=state:Health"):
        read_policies(write("id,age,Health\nA,50,sick\n"), contract, 1.0)
    path = write("id,age,Status,Sum Assured,premium\nA,50,Sick,50000,10\n")
    policies, warnings, _ = heard(read_policies, path, contract, 1.0)
    assert list(policies["state"]) == ["sick"]
    assert "no scale" in warnings and "'Sum Assured' was not used" in warnings
