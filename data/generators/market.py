"""Writes made-up swap quotes, and the cash flows of made-up pensions, for workbook 09."""

from pathlib import Path

import numpy as np
import pandas as pd

from lifebooks import read_table

TERMS = np.array([*range(1, 14), 15, 20, 25, 30, 40, 50])
WEIGHTS = {20: 0.35, 25: 0.1, 30: 0.45, 40: 0.06, 50: 0.04}


def quotes() -> pd.DataFrame:
    """Par rates on forward rates that rise to a hump near ten years, and then fall."""
    years = np.arange(1, 51)
    forward = 0.015 + 0.0048 * years * np.exp(-years / 9)
    discount = np.exp(-np.cumsum(forward))
    par = (1 - discount) / np.cumsum(discount) + 0.001
    weights = [WEIGHTS.get(term, 0) for term in TERMS]
    return pd.DataFrame({"term": TERMS, "rate": par[TERMS - 1].round(5), "weight": weights})


def cash_flows() -> pd.DataFrame:
    """25 men of each age from 45 to 84, with 10,000 a year from 65 that rises by 2%."""
    table, ages, years = (
        read_table("soa:1606").improved(0.01, 2001),
        np.arange(45, 85),
        np.arange(65),
    )
    paid = table.survival(ages, 2026, len(years) - 1) * (ages[:, None] + years >= 65)
    amounts = 25 * 10_000 * 1.02**years * paid.sum(axis=0)
    return pd.DataFrame({"year": years, "amount": amounts.round().astype(int)})


def samples() -> dict[str, pd.DataFrame]:
    return {"synthetic_swap_quotes.csv": quotes(), "synthetic_cash_flows.csv": cash_flows()}


if __name__ == "__main__":
    for name, frame in samples().items():
        frame.to_csv(Path(__file__).parents[1] / name, index=False, lineterminator="\n")
