"""Fits and the bootstrap beside R's gnm and pystmomo, each on one thread; then scenario memory."""

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import compare, peak_megabytes, seconds

from lifebooks.inputs.population import read_population
from lifebooks.mortality.fitting import bootstrap, fit
from lifebooks.mortality.forecast import Closure, forecast
from lifebooks.mortality.simulation import ALL_SOURCES, simulate
from lifebooks.processors import use_one_blas_thread

PEERS = Path(__file__).parent / "peers"
REFITS, COHORT_CLIP = 200, 3


def ask(peer, fitted, argument):
    """The numbers that a peer prints when given the cells of our fit."""
    data = fitted.population
    cells = pd.DataFrame(
        {"deaths": data.deaths.ravel(), "exposure": data.exposure.ravel()},
        pd.MultiIndex.from_product([data.ages, data.years], names=["age", "year"]),
    )
    with tempfile.TemporaryDirectory() as folder:
        cells.assign(weight=fitted.weights.ravel()).to_csv(path := Path(folder) / "cells.csv")
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
        printed = subprocess.check_output([*peer, path, str(argument)], env=one_thread)
    return [float(word) for word in printed.split()]


def has_gnm():
    words = ["Rscript", "-e", "library(gnm)"]
    return shutil.which("Rscript") and not subprocess.run(words, capture_output=True).returncode


def report(job, fitted, ours, peer, theirs, deviance, goal):
    assert fitted.converged
    assert fitted.deviance <= deviance * (1 + 1e-9), "a faster fit that is worse does not count"
    compare(job, ours, theirs, peer, goal)
    print(f"  Deviance {fitted.deviance:,.4f}, {peer} {deviance:,.4f}")


def main(file, pystmomo):
    held = read_population(file)
    everyone, older = held.within((0, 100)), held.within((55, 89))
    jobs = {
        "lc": ("Lee-Carter, 0-100", lambda: fit("lc", everyone), 200),
        "rh": ("Renshaw-Haberman, 55-89", lambda: fit("rh", older, older.weights(COHORT_CLIP)), 40),
    }
    for model, (job, work, goal) in jobs.items():
        if has_gnm():
            theirs = ask(["Rscript", PEERS / "gnm.R"], work(), model)
            report(job, work(), seconds(work, 25), "gnm", *theirs, goal)
        else:
            print(f"{job}: {seconds(work, 25):.4g} s. No comparison with gnm: it is not installed.")

    job, work, _ = jobs["lc"]
    fitted = work()
    replicas = bootstrap(fitted, REFITS, np.random.default_rng(1))
    assert len(replicas) == REFITS
    refitting = seconds(lambda: bootstrap(fitted, REFITS, np.random.default_rng(1)), 3)
    if pystmomo:
        *theirs, their_refitting = ask([pystmomo, PEERS / "with_pystmomo.py"], fitted, REFITS)
        report(job, fitted, seconds(work, 25), "pystmomo", *theirs, 5)
        compare(f"Bootstrap, {REFITS} refits", refitting, their_refitting, "pystmomo", 15)
    else:
        print(f"Bootstrap, {REFITS} refits: {refitting:.4g} s. No comparison without --pystmomo.")

    ahead = forecast(fitted, 100)
    paths = simulate(ahead, Closure(95), replicas, 10_000, 1, ALL_SOURCES)
    taken = seconds(lambda: paths.band(0.9), 1, False)
    print(f"10,000 paths of 100 years: {taken:.1f} s, {peak_megabytes():.0f} MB (goal: 1,000)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="year, age, deaths and exposure, with ages 0 to 100")
    parser.add_argument("--pystmomo", metavar="PYTHON", help="a Python that has pystmomo")
    options = parser.parse_args()
    use_one_blas_thread()
    main(options.file, options.pystmomo)
