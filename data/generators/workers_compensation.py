"""Writes the synthetic pensioners, revisions and swap curve of workbook 04. No row is a real one.

The portfolio is sized to Herculano's (2013): about 53m of pension reserves and 15m of assistance.
"""

from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parents[1]
SEED = 2013

# Lives, share of men, and the mean, deviation and bounds of age.
GROUPS = {
    "victim": (670, 0.8, 55, 13, 20, 95),
    "spouse": (250, 0.06, 62, 13, 24, 97),
    "parent": (30, 0.35, 72, 9, 48, 96),
    "orphan": (100, 0.5, 15, 5, 1, 24),
}


def pensioners(rng: np.random.Generator) -> pd.DataFrame:
    groups = []
    for name, (count, men, mean_age, spread, youngest, oldest) in GROUPS.items():
        ages = np.arange(youngest, oldest + 1)
        weights = np.exp(-(((ages - mean_age) / spread) ** 2) / 2)
        age = rng.choice(ages, count, p=weights / weights.sum())
        sex = np.where(rng.random(count) < men, "M", "F")
        groups.append(pd.DataFrame({"type": name, "sex": sex, "age": age}))
    lives = pd.concat(groups).sample(frac=1, random_state=rng).reset_index(drop=True)
    count, victim, retired = len(lives), lives["type"] == "victim", lives["age"] >= 65

    wage = 6_790 + rng.lognormal(np.log(1_650), 1.1, count)
    disability = np.round(0.15 + 0.85 * rng.beta(1.1, 2.4, count), 2)
    share = np.select(
        [victim, lives["type"] == "spouse", lives["type"] == "parent"],
        [0.7 * disability, np.where(retired, 0.4, 0.3), np.where(retired, 0.2, 0.15)],
        0.2,
    )
    assisted = victim & (rng.random(count) < 0.5 * disability)
    assistance = assisted * rng.lognormal(np.log(3_100), 0.8, count)
    expense = rng.lognormal(np.log(14), 0.8, count) + 0.02 * assistance
    lives.insert(0, "id", [f"SYN{number:04}" for number in range(1, count + 1)])
    return lives.assign(
        annual_pension=(share * wage).round(2),
        disability=np.where(victim, disability, np.nan),
        assistance_mean=assistance.round(2),
        assistance_sd=(assistance * rng.uniform(0.4, 0.9, count)).round(2),
        expense_mean=expense.round(2),
        expense_sd=(expense * rng.uniform(0.5, 1.5, count)).round(2),
    )


def revisions(rng: np.random.Generator, count: int = 120) -> pd.DataFrame:
    """Six years in which 3% of the victims a year had a lognormal rise."""
    before = rng.lognormal(np.log(2_600), 0.5, count)
    after = before * (1 + rng.lognormal(np.log(0.22), 1.15, count))
    return pd.DataFrame({"pension_before": before, "pension_after": after}).round(2)


def swap_curve() -> pd.DataFrame:
    """A Nelson-Siegel curve, low and rising as the euro's was in 2013."""
    term = np.arange(1, 61)
    decay = -np.expm1(-term / 4) / (term / 4)
    spot = 0.03 - 0.028 * decay - 0.012 * (decay - np.exp(-term / 4))
    return pd.DataFrame({"term": term, "spot": spot.round(5)})


def samples() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    return {"pensioners": pensioners(rng), "revisions": revisions(rng), "swap_curve": swap_curve()}


if __name__ == "__main__":
    for name, frame in samples().items():
        frame.to_csv(DATA / f"synthetic_{name}.csv", index=False, lineterminator="\n")
