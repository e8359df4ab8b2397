"""Writes data/portugal_projected_table.csv from the Poisson parameters printed in Nkwenti (2015).

The index follows a random walk with drift, as the paper's own projected rates do.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from lifebooks.inputs.population import read_printed_portugal
from lifebooks.mortality.forecast import Closure

YEARS = np.arange(2013, 2113)


def projected_table() -> pd.DataFrame:
    by_age, by_year = read_printed_portugal()
    past = by_year["poisson_kt"]
    k = past[-1] + np.diff(past).mean() * (YEARS - 2012)
    log_rates = by_age["poisson_ax"][:, None] + np.outer(by_age["poisson_bx"], k)
    # Above 90 the printed b(x) has a single digit at most.
    return pd.DataFrame(Closure(90)(log_rates, 0), columns=YEARS).rename_axis("age")


if __name__ == "__main__":
    path = Path(__file__).parents[1] / "portugal_projected_table.csv"
    projected_table().to_csv(path, float_format="%.5g", lineterminator="\n")
