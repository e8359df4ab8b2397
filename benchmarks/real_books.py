"""Workbook 05 on a synthetic book with every term, and 50 different ratings.

    python benchmarks/real_books.py [LIVES [SCENARIOS]]

The exact value of a million policies is set beside `pandas.read_csv` on their file. Then the whole
workbook, by default on 200,000 lives, is set beside its own headline simulation.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from timing import seconds

from lifebooks import Curve
from lifebooks.basis.statement import Statement
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.policies.rules import Rules
from lifebooks.inputs.annuitants import read_annuitants
from lifebooks.source import Source

TABLES = {
    "table_male": "soa:3400",
    "table_female": "soa:3399",
    "deferred_table_male": "soa:3398",
    "deferred_table_female": "soa:3397",
    "survivor_table_male": "soa:3404",
    "survivor_table_female": "soa:3403",
}
BASIS = {"improvement": 0.015, "table_year": 2010, "valuation_year": 2026, "curve": 0.03}
TERMS = {"inflation": 0.03, "inflation_volatility": 0.01, "policy_expense": 40}


def write_book(path, count):
    rng = np.random.default_rng(1)
    age, is_wed, is_indexed = rng.integers(40, 96, count), *(rng.random((2, count)) < 0.5)
    columns = {
        "sex": rng.choice(["M", "F"], count),
        "age": age,
        "annual_amount": rng.lognormal(8, 1, count).round(2),
        "retirement_age": rng.choice([60, 65], count),
        "payments_per_year": rng.choice([1, 4, 12], count),
        "mortality_rating": (0.7 + rng.integers(0, 50, count) / 50).round(2),
        "guarantee_years": rng.choice([0, 5], count),
        "spouse_age": pd.Series(age + rng.integers(-5, 6, count), dtype="Int64").where(is_wed),
        "spouse_share": np.where(is_wed, 0.5, np.nan),
        "proportion_married": np.where(is_wed, 0.8, np.nan),
        "escalation": rng.choice([0, 0.03], count) * ~is_indexed,
        "indexed": np.where(is_indexed, "yes", "no"),
        "floor": np.where(is_indexed, 0, np.nan),
        "cap": np.where(is_indexed, rng.choice([0.025, 0.05], count), np.nan),
    }
    pd.DataFrame(columns).rename("P{}".format).to_csv(path, index_label="id")


def exact_value(path):
    basis = Statement(**{name: Source.of(each) for name, each in TABLES.items()}, **BASIS).read()
    lives, rules = read_annuitants(path), Rules("woolhouse", "at_once", 40, Curve.flat(0.03), 0.01)
    ours = seconds(lambda: Liabilities.on(lives, basis, rules, sort=False).values(), 3)
    laid_out = seconds(lambda: Liabilities.on(lives, basis, rules).values(), 3)
    theirs = seconds(lambda: pd.read_csv(path), 3)
    print(
        f"The values of {len(lives):,} policies: {ours:.2f} s, {ours / theirs:.1f} times "
        f"pandas.read_csv (goal: under 3), or {laid_out:.2f} s sorted for a simulation"
    )


def whole_workbook(path, scenarios):
    given = TABLES | BASIS | TERMS | {"annuitants": path, "scenarios": scenarios}
    words = [str(word) for pair in given.items() for word in ("-p", *pair)]
    program = "import sys; from lifebooks.workbook.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", program, "run", "05", *words, "--out", path.parent]
    began, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            peak = max(peak, *map(resident, run.children(recursive=True)), 0)
            time.sleep(0.1)
    taken = time.perf_counter() - began
    results = json.loads(next(path.parent.glob("05*/results.json")).read_text())["results"]
    one = results["economic"]["seconds"]
    print(
        f"The workbook on {results['portfolio']['annuities']:,} lives: {taken:.0f} s, "
        f"{taken / one:.1f} times one simulation (goal: 4 or less), in {peak / 1e6:,.0f} MB"
    )


def resident(process):
    try:
        return process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


if __name__ == "__main__":
    lives, scenarios = [*map(int, sys.argv[1:]), *(200_000, 10_000)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "book.csv"
        write_book(file, 1_000_000)
        exact_value(file)
        write_book(file, lives)
        whole_workbook(file, scenarios)
