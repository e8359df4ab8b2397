"""Prints pystmomo's seconds for a Lee-Carter fit, its deviance, and the seconds for a bootstrap.

It runs in pystmomo's own environment. Arguments: a file of cells, and the number of refits.
"""

import sys
import time
import timeit

import numpy as np
import pandas as pd
import pystmomo

cells = pd.read_csv(sys.argv[1]).pivot(index="age", columns="year")
deaths, exposure = cells["deaths"], cells["exposure"]
data = [np.asarray(each) for each in (deaths, exposure, deaths.index, deaths.columns)]


def fit():
    return pystmomo.lc().fit(*data, wxt=cells["weight"].to_numpy())


fitted = fit()
fit_seconds = np.median(timeit.repeat(fit, number=1, repeat=9))
start = time.perf_counter()
pystmomo.semiparametric_bootstrap(fitted, int(sys.argv[2]), seed=1, n_jobs=1)
print(fit_seconds, fitted.deviance, time.perf_counter() - start)
