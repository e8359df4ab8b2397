"""Writes data/synthetic_claims.csv: 60 made-up injury claims, none of them a real person's.

They are shaped like British periodical payment orders: mostly young men, large lump sums, and
the greater the cost of care, the shorter the life.
"""

from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2013
COUNT = 60


def claims() -> pd.DataFrame:
    rng = np.random.default_rng(SEED)
    age = np.minimum(4 + rng.gamma(3.2, 9, COUNT), 78).astype(int)
    severity = rng.standard_normal(COUNT)
    annual = np.round(80_000 * np.exp(0.6 * severity), -3)
    lump_sum = 1_400_000 * np.exp(0.3 * severity + 0.35 * rng.standard_normal(COUNT))
    share_lost = np.clip(0.17 + 0.09 * severity + 0.06 * rng.standard_normal(COUNT), 0, 0.5)
    delay = rng.integers(3, 11, COUNT)
    index = (1 + rng.normal(0.028, 0.004, COUNT)) ** delay
    loss = np.full(COUNT, "", dtype=object)
    for name, pair in (("L1", [10, 11]), ("L2", [40, 41])):  # two accidents injured two people
        loss[pair], delay[pair], index[pair] = name, delay[pair[0]], index[pair[0]]
    # Care costs more when a child leaves school, and when the family can no longer give it.
    stepped = (age < 19) | ((age < 45) & (rng.random(COUNT) < 0.25))
    varied = rng.random(COUNT) < 0.08
    return pd.DataFrame(
        {
            "id": [f"C{number:02}" for number in range(1, COUNT + 1)],
            "loss_id": loss,
            "sex": np.where(rng.random(COUNT) < 0.7, "M", "F"),
            "age": age,
            "lump_sum": np.round(lump_sum, -4),
            "annual_amount": annual,
            "life_expectancy_reduction": np.round(share_lost * (86 - age)),
            "settlement_delay": delay,
            "index_at_settlement": index.round(3),
            "step_age_1": np.where(stepped, np.where(age < 19, 19, 55), np.nan),
            "step_amount_1": np.where(stepped, np.round(1.3 * annual, -3), np.nan),
            "variation_probability": np.where(varied, 0.1, np.nan),
            "variation_increase": np.where(varied, 0.5, np.nan),
            "variation_year": np.where(varied, rng.integers(8, 21, COUNT), np.nan),
        }
    )


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "synthetic_claims.csv"
    claims().to_csv(path, index=False, float_format="%.10g", lineterminator="\n")
