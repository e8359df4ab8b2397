"""What has been paid on claims that settled before the valuation date."""

from lifebooks.errors import listed
from lifebooks.inputs.meanings.words import says
from lifebooks.inputs.records import Records


def complete_past(records: Records) -> None:
    """Check the totals to date, and fill their blanks. It comes before the index is filled."""
    frame = records.frame
    paid, deflated = frame["paid_to_date"].fillna(0), frame["paid_to_date_deflated"]
    is_in_force, index = paid > 0, frame["index_at_settlement"]
    for name in ("paid_to_date_deflated", "years_since_settlement"):
        cause = f"there is a {name}, so the total paid is needed, lump sum included."
        records.refuse((frame[name] > 0) & ~is_in_force, "paid_to_date", cause)
    if says(records.block.headers["age"], "settlement"):
        cause = "a claim in force needs today's age. If this is it, head the column age."
        records.refuse(is_in_force, "age", cause)
    records.refuse(
        (deflated > paid * (1 + 1e-9)) & ~((index < 1) & is_in_force),
        "paid_to_date_deflated",
        "it is more than paid_to_date, though the index has not fallen. Are they swapped?",
    )
    records.refuse(is_in_force & (deflated == 0), "paid_to_date_deflated", "it cannot be nil.")
    doubts = {
        "has no paid_to_date_deflated, so it is taken as paid_to_date. Under an index clause that "
        "overstates the recoveries": deflated.isna() & (index != 1),
        "has no index_at_settlement, which for such a claim is the clause's index today. Too low "
        "an index overstates the recoveries": index.isna(),
        "has a lump_sum, which is valued as still to be paid. If it is in paid_to_date, set it "
        "to 0": frame["lump_sum"] > 0,
        "has an index_at_settlement under paid_to_date over its deflated value. For such a claim "
        "it must be the clause's index today": index * deflated < paid * (1 - 1e-3),
    }
    for doubt, rows in doubts.items():
        if (who := rows & is_in_force).any():
            records.reading.warn(f"The claim in force {listed(frame['id'][who])} {doubt}.")
    frame["paid_to_date"], frame["paid_to_date_deflated"] = paid, deflated.fillna(paid)
