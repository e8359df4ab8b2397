"""A file of policies that are all on one contract."""

import pandas as pd

from lifebooks.errors import InputError, listed
from lifebooks.inputs.columns import Column
from lifebooks.inputs.records import Records, ValuedOn, read_records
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
        Column("age", "age", exact=is_exact, fractions=is_exact),
        Column("state", "text", False, contract.states[0], ("current state", "status")),
        Column("scale", "number", False, 1.0, ("units", "size"), low=0),
        Column("premium", "amount", False, synonyms=("annual premium", "yearly premium")),
    ]
    records = read_records(reference, columns, valued_on)
    frame = records.frame
    spelt = {state.casefold(): state for state in contract.states} | {s: s for s in contract.states}
    known = frame["state"].map(spelt).fillna(frame["state"].str.casefold().map(spelt))
    frame["state"] = known.fillna(frame["state"])
    _require_states_in_use(records, contract)
    if "premium" in records.given and "scale" not in records.given:
        records.reading.warn(
            f"{records.place} has premiums but no scale, so every policy has the contract's own "
            "benefits. Give scale, or 1 in each row if that is meant."
        )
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


def _require_states_in_use(records: Records, contract: Contract) -> None:
    """Under another header, states would be passed over, and every life taken as in the first."""
    block, later = records.block, {state.casefold() for state in contract.states[1:]}
    for place, label in block.others.items() if "state" not in records.given else ():
        words = block.unused(place).words
        if place not in block.settled and later & {word.casefold() for word in words}:
            raise InputError(
                f"{records.place}: the column '{label}' holds the contract's states. If they are "
                f"today's, add #columns=state:{label}. If not, add #ignore={label}."
            )
