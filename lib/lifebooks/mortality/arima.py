"""Choosing and estimating the time series model of one index, with statsmodels."""

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np

from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.mortality.family import Order

RANDOM_WALK: Order = (0, 1, 0)
KPSS_5_PER_CENT = 0.463


@dataclass(frozen=True, eq=False)
class Arima:
    """With d of 0 it has a mean, with 1 a drift, and with 2 neither."""

    order: Order = RANDOM_WALK
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()
    drift: float = np.nan
    bic: float = np.nan
    converged: bool = True
    residuals: Floats | None = None

    def __str__(self) -> str:
        return "ARIMA({},{},{})".format(*self.order) + (" with drift" if self.order[1] == 1 else "")


def fit_arima(index: Floats, order: Order) -> Arima:
    """Exact maximum likelihood. NaN marks a year left out."""
    from statsmodels.tsa.arima.model import ARIMA

    p, d, q = order
    known = np.flatnonzero(np.isfinite(index))
    if len(known) < p + d + q + 3:
        raise InputError(f"ARIMA({p},{d},{q}) needs more than the {len(known)} values there are.")
    series = index[known[0] : known[-1] + 1]
    # Indices range from thousandths to hundreds, and the optimiser's tolerances are absolute.
    size = float(np.std(np.diff(index[known]))) or 1.0
    complete = len(series) == len(known)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is reported below, not printed
        if complete:  # the same likelihood, on a smaller state
            model = ARIMA(np.diff(series / size, d), order=(p, 0, q), trend="ccn"[d])
        else:
            model = ARIMA((series - series[0]) / size, order=order, trend="ctn"[d])
        result = model.fit(cov_type="none", method_kwargs={"maxiter": 200})
    count = len(known) - d
    log_likelihood = result.llf - count * np.log(size)
    residuals = result.standardized_forecasts_error[0][0 if complete else d :]
    return Arima(
        order,
        tuple(result.arparams.tolist()) if p else (),
        tuple(result.maparams.tolist()) if q else (),
        float(result.params[0] * size) if d == 1 else np.nan,
        float(len(result.params) * np.log(count) - 2 * log_likelihood),
        bool(result.mle_retvals["converged"]) or p + q == 0,
        residuals[np.isfinite(series[d:])],
    )


def kpss_of_changes(index: Floats) -> float:
    """The KPSS statistic of the yearly changes. Above 0.463, their mean is not steady."""
    from statsmodels.tsa.stattools import kpss

    changes = np.diff(index)
    changes = changes[np.isfinite(changes)]
    if len(changes) < 4 or np.ptp(changes) == 0:
        return 0.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the range of its p-values, which are not used
        return float(kpss(changes, nlags=int(3 * np.sqrt(len(changes)) / 13))[0])


def candidates(index: Floats) -> list[Arima]:
    """Every order up to p = q = 2 that the series can support, best BIC first.

    d is 2 if KPSS rejects a steady drift, and otherwise 1: an index with no trend projects none.
    """
    d = 2 if kpss_of_changes(index) > KPSS_5_PER_CENT else 1
    most = np.isfinite(index).sum() // 10
    orders = [(p, d, q) for p, q in product(range(3), repeat=2) if p + q <= most]
    fits = [fit_arima(index, order) for order in orders]
    return sorted(fits, key=lambda each: (not each.converged, each.bic))


def diagnostics(arima: Arima) -> dict[str, float]:
    """p-values of tests that the residuals are uncorrelated and normal."""
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera

    if arima.residuals is None or len(arima.residuals) < 10:
        return {}
    lags = max(min(10, len(arima.residuals) // 4), len(arima.ar) + len(arima.ma) + 1)
    box = acorr_ljungbox(arima.residuals, [lags], model_df=len(arima.ar) + len(arima.ma))
    return {
        "ljung_box": float(box["lb_pvalue"].iloc[0]),
        "jarque_bera": float(jarque_bera(arima.residuals)[1]),
    }
