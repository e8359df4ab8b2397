"""Forecasts against what followed, each country on constants that were learnt without it.

    python benchmarks/forecasts.py FOLDER

The folder holds national histories, as `scripts/estimate_constants.py` takes them.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri
from timing import peak_megabytes, seconds

from lifebooks.improving import constants
from lifebooks.improving.adaptive import fit_adaptive
from lifebooks.improving.backtest import HORIZONS
from lifebooks.improving.outlook import Outlook
from lifebooks.mortality import model_error
from lifebooks.mortality.forecast import Closure
from lifebooks.processors import use_one_blas_thread

sys.path.append(str(Path(__file__).parents[1] / "scripts"))
from countries import ORIGINS, YEARS_AHEAD, lee_carter, read_histories

Z = ndtri(0.95)
SCORED = {(55, 89): [(55, 89)], (0, 100): [(20, 54), (55, 89), (90, 100)]}  # by the ages fitted


def learnt_without(country, halves, on_all):
    """A country that is in neither half was never used."""
    for half in halves:
        if country in half["countries"]:
            return {name: value for name, value in half.items() if name != "countries"}
    return on_all


def constants_without(country):
    stored = constants.stored()
    return constants.Constants.of(
        learnt_without(country, stored["adaptive_without"], stored["adaptive"])
    )


def forecasts(country, past):
    """Each model's median ln m, and for each year ahead its covariance between ages."""
    fitted = fit_adaptive(past, constants=constants_without(country))
    yield "Adaptive", fitted.log_rates(YEARS_AHEAD), list(fitted.covariances(YEARS_AHEAD))
    if (ahead := lee_carter(past)) is not None:
        stored = model_error.stored()
        sizes = model_error.ModelError(**learnt_without(country, stored["without"], stored["all"]))
        level, pace = (each @ each.T for each in sizes.loadings(past.ages))
        signed = np.sqrt(ahead.log_variance()) * np.sign(ahead.fit.terms.factors[0])[:, None]
        own = [np.outer(each, each) for each in signed.T]
        yield "02, without the model's error", ahead.log_rates(), own
        yield "02", ahead.log_rates(), [c + level + h**2 * pace for h, c in enumerate(own, 1)]


def e65(log_rates):
    """The period expectation from 65 to the end of age 89, and its slope in each ln m."""
    m = np.exp(log_rates)
    alive = np.exp(-np.cumsum(m))
    alive[-1] /= 2
    return 0.5 + alive.sum(), -m * np.cumsum(alive[::-1])[::-1]


def misses(country, data, scored):
    for origin in ORIGINS:
        for model, median, covariances in forecasts(country, data.up_to(origin)):
            for step, t in enumerate(np.flatnonzero(data.years > origin)[:YEARS_AHEAD]):
                deaths, outcome = data.deaths[:, t], data.log_rates[:, t]
                spread = covariances[step] + np.diag(1 / np.maximum(deaths, 1))
                error = median[:, step] - outcome
                is_held = np.abs(error) <= Z * np.sqrt(spread.diagonal())
                about = country, model, step + 1
                for first, last in scored:
                    cells = (data.ages >= first) & (data.ages <= last) & (deaths >= 5)
                    if cells.any():
                        what = f"ln m at {first}-{last}"
                        yield *about, what, 100 * np.abs(error[cells]).mean(), is_held[cells].mean()
                old = (data.ages >= 65) & (data.ages < 90)
                (expected, slopes), (lived, _) = e65(median[old, step]), e65(outcome[old])
                margin = Z * np.sqrt(slopes @ spread[np.ix_(old, old)] @ slopes)
                yield *about, "e65", abs(expected - lived), abs(expected - lived) <= margin


def report(histories, fitted_on):
    rows = [
        row
        for (country, _), data in histories.items()
        for row in misses(country, data.within(fitted_on), SCORED[fitted_on])
    ]
    found = pd.DataFrame(rows, columns=["country", "model", "ahead", "what", "error", "held"])
    found["held"] = 100 * found["held"].astype(float)
    edges = [0, *(last for _, last in HORIZONS.values())]
    found["years"] = pd.cut(found["ahead"], edges, labels=list(HORIZONS))
    table = found.pivot_table(["error", "held"], ["what", "model"], "years", observed=True)
    print("\nFitted on ages {}-{}. Errors are in % for ln m, and years for e65.".format(*fitted_on))
    print(table.round(2).to_string())
    main = found[found["what"] == "ln m at 55-89"]
    errors = main.pivot_table("error", "country", "model")
    ratios, held = errors["Adaptive"] / errors["02"], main.pivot_table("held", "country", "model")
    overall = errors["Adaptive"].mean() / errors["02"].mean()
    print(f"Error over 02's: {overall:.2f} (goal: 0.7 or less)")
    print(f"Its worst ratio is {ratios.max():.2f}, in {ratios.idxmax()}.")
    for model in ("Adaptive", "02"):
        print(f"{model}'s band held least in {held[model].idxmin()}: {held[model].min():.0f}%.")


def revisions(histories):
    """Each year's revision to an annuity at 65 at 3%, over the model's own 99.5% point for it."""
    ratios, rows, discount = [], np.arange(5, 40), 1.03 ** -np.arange(1, 36)
    for (country, _), data in histories.items():
        whole = fit_adaptive(data.within((60, 99)), constants=constants_without(country))
        for year in range(ORIGINS[0], data.years[-1]):
            before, after = whole.up_to(year), whole.up_to(year + 1)
            forecast = before.log_rates(35)[rows, rows - 5]
            revised = np.c_[after.model.view @ after.now.mean, after.log_rates(34)][rows, rows - 5]
            paid = discount * np.exp(-np.cumsum(np.exp(forecast)))
            loss = discount @ np.exp(-np.cumsum(np.exp(revised))) - paid.sum()
            slopes = -np.exp(forecast) * np.cumsum(paid[::-1])[::-1]
            views = before.model.views_ahead(34)
            exposed = sum(s * view[x] for s, view, x in zip(slopes, views, rows, strict=True))
            learnt = before.model.covariance_after(before.now.covariance) - after.now.covariance
            point = ndtri(0.995) * before.width * np.sqrt(exposed @ learnt @ exposed)
            ratios.append((loss / point, point / (1 + paid.sum())))
    over, share = np.array(ratios).T
    print(
        f"\nOf {len(over):,} yearly revisions, {(over > 1).sum()} ({(over > 1).mean():.1%}) passed "
        f"the 99.5% point, which was {share.min():.1%} to {share.max():.1%} of the annuity. The "
        f"worst was {over.max():.2f} times it."
    )


def speed(data):
    print(
        f"A fit of {data.deaths.shape} takes {seconds(lambda: fit_adaptive(data)):.2f} s (goal: 1)."
    )
    outlook = Outlook.of(fit_adaptive(data), 100, Closure(99))
    taken = seconds(lambda: sum(q[65].sum() for q in outlook.paths(10_000, 1)), 1, warm_up=False)
    print(f"10,000 paths of 100 years: {taken:.1f} s, {peak_megabytes():.0f} MB (goal: 1,000).")


if __name__ == "__main__":
    use_one_blas_thread()
    every = read_histories(Path(sys.argv[1]))
    speed(next(iter(every.values())))
    for ages in SCORED:
        report(every, ages)
    revisions(every)
