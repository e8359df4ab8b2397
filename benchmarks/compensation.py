"""Deaths and revisions of 10,000 pensioners in 100,000 scenarios, against a dense matrix of draws.

Run: python benchmarks/compensation.py
"""

import numpy as np
from timing import compare, peak_megabytes, seconds

from lifebooks import read_curve, read_table
from lifebooks.compensation import one_year, reserves
from lifebooks.compensation.severity import Lognormal
from lifebooks.inputs.pensioners import read_pensioners, read_revisions

LIVES, SCENARIOS, FREQUENCY = 10_000, 100_000, 0.03
BLOCK = 100  # scenarios at once: the whole matrix would take 8 GB, and be slower

tables = dict.fromkeys(("male", "female"), read_table("soa:32006"))
basis = reserves.Basis(tables, read_curve("sample:synthetic_swap_curve.csv"), None, 0.02)
sample = read_pensioners("sample:synthetic_pensioners.csv", tables)
lives = sample.where(np.random.default_rng(0).integers(len(sample), size=LIVES))
severity = Lognormal.fit(read_revisions("sample:synthetic_revisions.csv"))
revisable = reserves.pensions(lives, basis)[lives.type == "victim"]


def deaths():
    return one_year.longevity(lives, basis, SCENARIOS, 1)


def revisions():
    return one_year.revision(revisable, FREQUENCY, severity, SCENARIOS, 1)


def dense_deaths():
    rng, q = np.random.default_rng(1), one_year.death_probabilities(lives, basis)
    if_alive, released = one_year.outcomes(lives, basis)
    blocks = [(rng.random((BLOCK, LIVES)) < q) @ released for _ in range(SCENARIOS // BLOCK)]
    return if_alive.sum() - np.concatenate(blocks)


def dense_revisions():
    """The paper's two steps: a draw for every pension, then a size for those revised."""
    rng, blocks = np.random.default_rng(1), []
    for _ in range(SCENARIOS // BLOCK):
        revised = rng.random((BLOCK, len(revisable))) < FREQUENCY
        sizes = np.zeros(revised.shape)
        sizes[revised] = rng.lognormal(np.log(severity.scale), severity.shape, revised.sum())
        blocks.append(sizes @ revisable)
    return np.concatenate(blocks)


if __name__ == "__main__":
    ours = [seconds(deaths), seconds(revisions)]
    print(f"Peak memory: {peak_megabytes():.0f} MB (goal: under 1,000)")
    dense = [seconds(work, repeats=1, warm_up=False) for work in (dense_deaths, dense_revisions)]
    compare("Deaths", ours[0], dense[0], "dense NumPy", 10)
    compare("Revisions", ours[1], dense[1], "dense NumPy", 10)
    compare("Both", sum(ours), sum(dense), "dense NumPy", 10)
