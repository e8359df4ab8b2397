"""A file of policies that are all on one contract."""

import pandas as pd

from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import Column
from lifebooks.inputs.records import ValuedOn, read_records
from lifebooks.multistate.contract import Contract
from lifebooks.source import Reference

MAX_AGES = 2_000


def read_policies(
    reference: Reference, contract: Contract, premium: float, valued_on: ValuedOn = None
) -> pd.DataFrame:
    """`id, age, state, scale, premium`. A row with no premium has this one times its scale."""
    is_exact = contract.continuous
    columns = [
        Column("id", "id"),
        Column("age", "age", synonyms=("date of birth", "dob"), exact=is_exact, fractions=is_exact),
        Column("state", "text", False, contract.states[0], ("current state",)),
        Column("scale", "number", False, 1.0, ("units",), low=0),
        Column("premium", "amount", False, synonyms=("annual premium", "yearly premium")),
    ]
    records = read_records(reference, columns, valued_on)
    frame = records.frame
    records.refuse(
        ~frame["state"].isin(contract.states),
        "state",
        f"the contract has no such state. Its states are {listed(contract.states, 12)}.",
    )
    if frame["age"].nunique() > MAX_AGES:
        raise InputError(
            f"{records.place} has over {MAX_AGES:,} different ages. Add #ages=exact to its name, "
            "to take each to the nearest month."
        )
    if contract.premium is None:
        records.refuse(
            frame["premium"] > 0,
            "premium",
            "the contract has a single premium, which is already paid. Give it a level premium, or "
            "leave the column out.",
        )
        return frame.assign(premium=0.0)
    if (unstated := frame["premium"].isna()).any():
        records.reading.warn(
            f"{records.place}: policy {listed(frame['id'][unstated])} has no premium, so pays the "
            f"contract's own for entry at {contract.entry_age:g}, times its scale."
        )
    return frame.fillna({"premium": premium * frame["scale"]})
