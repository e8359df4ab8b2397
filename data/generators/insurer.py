"""Writes the sample study's made-up country, and its insurer's annuities in force."""

from pathlib import Path

import numpy as np
import pandas as pd

from lifebooks.basis.defaults import EXPERIENCE_STUDY
from lifebooks.basis.statement import Statement
from lifebooks.records import synthetic
from lifebooks.records.ratios import table_rates

DATA = Path(__file__).parents[1]
SEED = 1976
AGES, YEARS = np.arange(101), np.arange(1976, 2026)
BIRTHS = 150_000  # of each sex, a year


def population() -> pd.DataFrame:
    """Deaths on the insurer's own table, with slow waves in the pace and good and bad years."""
    rng, basis = (
        np.random.default_rng(SEED),
        Statement(valuation_date=synthetic.END).read(EXPERIENCE_STUDY),
    )
    pace = np.zeros(len(YEARS))
    for t in range(1, len(YEARS)):
        pace[t] = 0.85 * pace[t - 1] + rng.normal(0, 0.004)
    level = np.cumsum(pace) + rng.normal(0, 0.012, len(YEARS))
    level -= level[-10:].mean()
    keys = {"sex": ["male", "female"], "year": YEARS, "age": AGES}
    rows = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    force = -np.log1p(-table_rates(basis, rows)) * np.exp(level[rows["year"] - YEARS[0]])
    lived = np.exp(force / 2 - force.groupby([rows["sex"], rows["year"]]).cumsum())
    exposure = (BIRTHS * lived).round().astype(int)
    return rows.assign(deaths=rng.poisson(exposure * force), exposure=exposure)


def in_force() -> pd.DataFrame:
    """The lives of the records who are still there at their end."""
    lives = pd.read_csv(DATA / "synthetic_records.csv").query("exit_date.isna()")
    lives = lives[["id", "sex", "date_of_birth", "amount"]].reset_index(drop=True)
    return lives.rename(columns={"amount": "annual_amount"})


def samples() -> dict[str, pd.DataFrame]:
    return {"synthetic_population.csv": population(), "synthetic_in_force.csv": in_force()}


if __name__ == "__main__":
    for name, frame in samples().items():
        frame.to_csv(DATA / name, index=False, lineterminator="\n")
