"""Reading a million synthetic annuitants with every check, beside `pandas.read_csv` with none."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import peak_megabytes, seconds

from lifebooks.inputs.annuitants import read_annuitants

ROWS = 1_000_000
GOAL = 4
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


def with_spouses(book):
    rng = np.random.default_rng(2)
    married = rng.random(len(book)) < 0.5
    return book.assign(
        spouse_age=(book["age"] - 3).where(married).astype("Int64"),
        spouse_share=np.where(married, 0.5, np.nan),
        spouse_sex=np.where(married, "F", ""),
        guarantee_years=rng.choice([0, 5, 10], len(book)),
    )


def compare(name, path, options):
    ours = seconds(partial(read_annuitants, path), 3)
    theirs = seconds(partial(pd.read_csv, path, **options), 3)
    with pd.option_context("mode.string_storage", "python"):
        without_arrow = seconds(partial(pd.read_csv, path, **options), 3)
    alone = subprocess.run([sys.executable, __file__, path], capture_output=True, check=True)
    print(
        f"{name}: {ours:.2f} s, {ours / theirs:.1f} times pandas.read_csv (goal: {GOAL} or less), "
        f"or {ours / without_arrow:.1f} times it with Python's strings, "
        f"in {float(alone.stdout):.0f} MB"
    )


if __name__ == "__main__" and sys.argv[1:]:  # a process of its own, whose peak is the reader's
    read_annuitants(sys.argv[1])
    print(peak_megabytes())
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path, book = Path(folder) / "annuitants.csv", annuitants(ROWS)
        for frame in (book, with_spouses(book)):
            for name, options in SPELLINGS.items():
                frame.to_csv(path, index=False, **options)
                compare(f"{ROWS:,} rows of {frame.shape[1]} columns, {name}", path, options)
