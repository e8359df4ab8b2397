"""Writes data/synthetic_records.csv: 20,000 made-up annuitants, none of them a real person.

Deaths are drawn from the default basis of workbook 00, times the factors in
`lifebooks.records.synthetic`. The south has larger pensions, and no other effect.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from lifebooks.basis.defaults import EXPERIENCE_STUDY
from lifebooks.basis.statement import Statement
from lifebooks.records import synthetic
from lifebooks.records.spells import OPEN, Period, ages_on, birthdays, counted_in, first_days

SEED = 2016
AT_THE_START, LATER = 13_000, 7_000
COMMUTED_A_YEAR = 0.003
STUDY = Period(synthetic.START, synthetic.END)


def days_of_death(born, start, female, multiple, rng):
    """Each life uses up an exponential draw of hazard, a stretch of constant force at a time."""
    tables = Statement(valuation_date=STUDY.end).read(EXPERIENCE_STUDY).tables
    left, day, death = rng.exponential(size=len(born)), start.copy(), np.full(len(born), OPEN)
    while (alive := (death == OPEN) & (day < STUDY.after)).any():
        age, year = ages_on(born, day), counted_in("Y", day)
        q = np.where(female, *(tables[sex].at(age, year + 1970) for sex in ("female", "male")))
        following = birthdays(born, age + 1)
        daily = -np.log1p(-np.minimum(q, 0.7)) * multiple / (following - birthdays(born, age))
        until = np.minimum(following, first_days("Y", year + 1))
        dies = alive & (left < daily * (until - day))
        death[dies] = (day + left / daily)[dies]
        left, day = left - daily * (until - day), np.where(alive, until, day)
    return death


def records() -> pd.DataFrame:
    rng, count = np.random.default_rng(SEED), AT_THE_START + LATER
    age_at_entry = rng.triangular(55, 64, 72, count)
    years_in = np.r_[30 * rng.beta(1.1, 1.9, AT_THE_START), -10 * rng.random(LATER)]
    entry = STUDY.first + np.floor(-365.25 * years_in).astype(int)
    born = entry - (365.25 * age_at_entry).astype(int)
    female, enhanced = rng.random(count) < 0.45, rng.random(count) < 0.15
    region = rng.choice(["north", "midlands", "south"], count)
    size = 8.55 + 0.6 * (region == "south") - 0.35 * female
    amount = np.round(rng.lognormal(size, 0.9), -1).astype(int)
    product = np.where(enhanced, "enhanced", "standard")
    multiple = synthetic.LEVEL * pd.Series(product).map(synthetic.BY_PRODUCT).to_numpy()
    multiple *= np.array(synthetic.BY_BAND)[np.searchsorted(synthetic.EDGES, amount, "right")]
    start = np.maximum(entry, STUDY.first)
    death = days_of_death(born, start, female, multiple, rng)
    commuted = start + rng.exponential(365.25 / COMMUTED_A_YEAR, count).astype(int)
    exit = np.minimum(death, commuted)
    ended = exit < STUDY.after
    return pd.DataFrame(
        {
            "id": [f"S{number:05}" for number in range(1, count + 1)],
            "sex": np.where(female, "F", "M"),
            "date_of_birth": born.astype("M8[D]").astype(str),
            "entry_date": entry.astype("M8[D]").astype(str),
            "exit_date": np.where(ended, exit.astype("M8[D]").astype(str), ""),
            "exit_reason": np.where(ended, np.where(exit == death, "death", "commuted"), ""),
            "amount": amount,
            "product": product,
            "region": region,
        }
    )


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "synthetic_records.csv"
    records().to_csv(path, index=False, lineterminator="\n")
