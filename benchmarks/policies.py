"""100,000 synthetic policies on one contract, beside solving a sample of them one by one."""

from dataclasses import replace

import numpy as np
import pandas as pd
from timing import compare, seconds

from lifebooks.basis.contract import read_contract_basis
from lifebooks.multistate.model import Model
from lifebooks.multistate.portfolio import policy_reserves
from lifebooks.multistate.pricing import price
from lifebooks.multistate.safe_side import worst_case
from lifebooks.multistate.thiele import reserves

POLICIES, ALONE = 100_000, 40


def measure(case):
    basis, rng = read_contract_basis(case), np.random.default_rng(1)
    contract = basis.contract
    if contract.premium is None:  # a level premium gives every policy a worst case of its own
        level = replace(contract.payments[0], states=contract.states[:1], amount=1.0)

        def contract_at(age):
            return replace(basis.contract_at(age), premium=level)
    else:
        contract_at = basis.contract_at
    usual = price(contract_at(contract.entry_age), basis.curve).premium
    ages = contract.entry_age + rng.integers(0, 30, POLICIES)
    policies = pd.DataFrame({"age": ages, "state": contract.states[0], "scale": 1.0})
    policies = policies.assign(premium=usual * rng.uniform(0.5, 2, POLICIES)).reset_index(
        names="id"
    )

    def alone():
        models = (
            replace(Model.of(contract_at(each.age), basis.curve), premium=each.premium)
            for each in policies.head(ALONE).itertuples()
        )
        return [worst_case(reserves(model)).at_entry for model in models]

    together = policy_reserves(policies.head(ALONE), contract_at, basis.curve)["worst_case"]
    gap = np.abs(together - alone()).max() / np.abs(together).max()
    ours = seconds(lambda: policy_reserves(policies, contract_at, basis.curve), 1, warm_up=False)
    slowly = seconds(alone, 1, warm_up=False) * POLICIES / ALONE
    compare(f"Case {case}, {POLICIES:,} policies", ours, slowly, "one by one", 100)
    print(f"The largest gap is {gap:.0e} of the largest reserve.")


if __name__ == "__main__":
    measure("1.1")
    measure("2")
