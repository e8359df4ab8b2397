"""A million synthetic lives over 15 years, by age, year and sex, beside R's pyears and actxps.

Every side starts from columns in memory and ends with a table of cells.
"""

import argparse
import shutil
import subprocess
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from timing import compare, peak_megabytes, seconds

from lifebooks.inputs.portfolios.spells import read_histories
from lifebooks.records.exposure import expose
from lifebooks.records.spells import OPEN, Period, Spells

PEERS = Path(__file__).parent / "peers"
LIVES = 1_000_000
STUDY = Period(date(2010, 1, 1), date(2024, 12, 31))


def lives():
    """Most are there from the start."""
    rng = np.random.default_rng(1)
    entry = STUDY.first + np.maximum(rng.integers(-10_000, 5_000, LIVES), 0)
    born = entry - rng.integers(55 * 365, 85 * 365, LIVES)
    exit = entry + 1 + rng.exponential(25 * 365, LIVES).astype(int)
    died = exit < STUDY.after
    sex = pd.DataFrame({"sex": pd.Categorical.from_codes(rng.integers(0, 2, LIVES), ["F", "M"])})
    amount = rng.lognormal(8, 1, LIVES).round()
    return Spells(np.arange(LIVES), born, entry, np.where(died, exit, OPEN), died, amount, sex)


def write(spells, path):
    dates = {"date_of_birth": spells.born, "entry_date": spells.entry, "exit_date": spells.exit}
    frame = pd.DataFrame(
        {name: days.astype("M8[D]").astype("M8[s]") for name, days in dates.items()}
    )
    frame["exit_date"] = frame["exit_date"].where(spells.died)
    frame["exit_reason"] = pd.Categorical.from_codes(spells.died.astype(int), ["", "death"])
    frame.assign(sex=spells.classes["sex"], amount=spells.amount).to_csv(path, index_label="id")


def beside(name, peer, path, ours, cells, goal):
    printed = subprocess.check_output([*peer, path, str(STUDY.end)])
    theirs, deaths, exposure = map(float, printed.split())
    assert deaths == cells["deaths"].sum()
    compare("Exposure", ours, theirs, name, goal)
    print(f"  Years: {cells['exposure'].sum():,.0f} central, {name} {exposure:,.0f}")


def has_survival():
    words = ["Rscript", "-e", "library(survival)"]
    return shutil.which("Rscript") and not subprocess.run(words, capture_output=True).returncode


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actxps", metavar="PYTHON", help="a Python that has actxps")
    options, spells = parser.parse_args(), lives()
    cells, ours = expose(spells, STUDY), seconds(lambda: expose(spells, STUDY))
    print(f"{len(cells):,} cells in {ours:.3f} s and {peak_megabytes():.0f} MB (goal: 1,000)")
    with tempfile.TemporaryDirectory() as folder:
        write(spells, path := Path(folder) / "records.csv")
        reading = seconds(lambda: read_histories(path), 1, False)
        print(f"Reading and checking the file: {reading:.1f} s, {peak_megabytes():.0f} MB in all")
        if has_survival():
            beside("pyears", ["Rscript", PEERS / "pyears.R"], path, ours, cells, 3)
        if options.actxps:
            beside("actxps", [options.actxps, PEERS / "with_actxps.py"], path, ours, cells, 10)
