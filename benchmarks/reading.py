"""Reading a synthetic annuitants file of a million rows, beside one of a quarter the size."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import peak_megabytes, seconds

from lifebooks.inputs.annuitants import read_annuitants

ROWS = 1_000_000
SPELLINGS = {"plain CSV": {}, "semicolons and decimal commas": {"sep": ";", "decimal": ","}}


def annuitants(count):
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "id": [f"P{number}" for number in range(count)],
            "sex": rng.choice(["M", "F"], count),
            "age": rng.integers(55, 100, count),
            "annual_amount": rng.lognormal(8, 1, count).round(2),
            "escalation": rng.choice([0, 0.03, 0.05], count),
        }
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "annuitants.csv"
        for name, options in SPELLINGS.items():
            times = []
            for count in (ROWS // 4, ROWS):
                annuitants(count).to_csv(path, index=False, **options)
                times.append(seconds(partial(read_annuitants, path), 3, warm_up=False))
            print(
                f"{ROWS:,} rows, {name}: {times[1]:.1f} s, "
                f"{times[1] / times[0]:.1f} times a quarter of the rows"
            )
    print(f"Peak memory: {peak_megabytes():.0f} MB")
