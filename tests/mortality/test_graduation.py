from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from lifebooks import InputError, LifeTable
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality import geometric, poisson
from lifebooks.mortality.adherence import adherence_tests, deviations
from lifebooks.mortality.closure import METHODS, close
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.laws import fit_law
from lifebooks.mortality.whittaker import graduate
from notebook_runs import published_file

AGES = np.arange(30, 100)
MARKET = read_experience("sample:portugal_market_experience.csv", True).fitted_on((18, 100))


def drawn(rates, seed):
    exposure = np.full(len(AGES), 5000.0)
    return Experience(AGES, np.random.default_rng(seed).poisson(exposure * rates) * 1.0, exposure)


def test_gompertz_is_a_poisson_regression():
    design = np.column_stack([np.ones(len(MARKET.ages)), MARKET.ages])
    theirs = GLM(MARKET.deaths, design, Poisson(), exposure=MARKET.central).fit()
    ours = fit_law("gompertz", MARKET)
    b = np.exp(theirs.params[0])
    assert list(ours.parameters.values()) == pytest.approx([b, theirs.params[1]], rel=1e-6)
    assert list(ours.standard_errors.values()) == pytest.approx(theirs.bse * [b, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("law", "truth"),
    [("makeham", {"a": 1e-3, "b": 2e-5, "c": 0.1}), ("kannisto", {"b": 2e-5, "c": 0.11})],
)
def test_standard_errors_match_the_spread_of_estimates(law, truth):
    growth = truth["b"] * np.exp(truth["c"] * AGES)
    rates = truth["a"] + growth if law == "makeham" else growth / (1 + growth)
    fits = [fit_law(law, drawn(rates, seed)) for seed in range(30)]
    z = [[(f.parameters[n] - truth[n]) / f.standard_errors[n] for n in truth] for f in fits]
    assert all(fit.converged for fit in fits)
    assert np.sqrt(np.mean(np.square(z), axis=0)) == pytest.approx(1, abs=0.35)


def test_makeham_is_as_good_as_a_general_optimiser_finds():
    def deviance(logs):
        a, b, c = np.exp(logs)
        return poisson.deviance(MARKET.deaths, MARKET.central * (a + b * np.exp(c * MARKET.ages)))

    theirs = optimize.minimize(deviance, [-7, -10, -2.3], method="Nelder-Mead", tol=1e-10)
    assert fit_law("makeham", MARKET).deviance == pytest.approx(theirs.fun, rel=1e-8)


def test_makeham_s_constant_stops_at_zero():
    data = drawn(2e-5 * np.exp(0.1 * AGES) - 3e-4, 0)
    fit = fit_law("makeham", data)
    assert (fit.parameters["a"], fit.deviance) == (0, fit_law("gompertz", data).deviance)


def test_a_law_with_no_peak_says_so():
    assert not fit_law("kannisto", Experience(AGES, np.full(70, 30.0), np.full(70, 10.0))).converged


def test_whittaker_runs_from_the_crude_rates_to_gompertz():
    old = MARKET.fitted_on((50, 90))
    assert graduate(old, 1e-3).rates(old.ages) == pytest.approx(old.deaths / old.central, rel=1e-3)
    assert graduate(old, 1e10).deviance == pytest.approx(fit_law("gompertz", old).deviance, 1e-4)


def test_whittaker_s_band_holds_the_truth():
    rates = 1e-3 + 2e-5 * np.exp(0.1 * AGES)
    bands = [graduate(drawn(rates, seed)).band() for seed in range(10)]
    assert 0.9 < np.mean([(low < rates) & (rates < high) for low, high in bands]) < 1


def test_exact_interval_has_the_stated_tails():
    low, high = poisson.exact_interval([0, 7])
    assert low[0] == 0
    assert [*stats.poisson.cdf([0, 7], high), stats.poisson.sf(6, low[1])] == pytest.approx(
        [0.025] * 3
    )


def test_the_four_tests_against_scipy_and_enumeration():
    z = np.array([1, 2, 0.5, -1, -0.5, -2, 1, 0.2, -1.5])
    tests = adherence_tests(100 + 10 * z, np.full(9, 100.0), 2)["p-value"]
    runs = [1 + np.sum(np.diff(places) > 1) for places in combinations(range(9), 5)]
    assert tests["Chi-square"] == pytest.approx(stats.chi2.sf(z @ z, 7))
    assert tests["Signs"] == pytest.approx(stats.binomtest(5, 9).pvalue)
    assert tests["Runs"] == pytest.approx(np.mean(np.array(runs) <= 2))
    assert adherence_tests(100 + np.arange(-20.0, 20), np.full(40, 100.0), 2).iloc[3, 1] < 1e-6


def test_thin_ages_are_pooled():
    assert deviations(np.full(7, 3.0), np.full(7, 2.0)) == pytest.approx([3 / 6**0.5, 4 / 8**0.5])


@pytest.mark.parametrize("method", METHODS)
def test_closure_keeps_the_young_and_never_falls_among_the_old(method):
    rates = np.random.default_rng(0).uniform(0.01, 1.5, (36, 50))
    q = close(rates, 60, 120, method)
    assert q[:31] == pytest.approx(1 - np.exp(-rates[:31]))
    assert (np.diff(q[30:], axis=0) >= 0).all()
    assert (q[-1] == 1).all()


def test_kannisto_closure_continues_kannisto_s_law():
    rates = 1 / (1 + np.exp(11 - 0.11 * np.arange(60, 120)))
    assert close(rates[:26], 60, 120)[:-1] == pytest.approx(1 - np.exp(-rates))


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize(
    ("factor", "step"),
    [
        (geometric.selection, 0.03),
        (geometric.improvement_share, 0.02),
        (geometric.population_improvement, 0.004),
    ],
)
def test_herculano_s_curves_join_up(sex, factor, step):
    assert np.abs(np.diff(factor(np.arange(0, 125), sex))).max() < step


def test_herculano_table_9():
    table = geometric.improve(LifeTable(np.full(121, 0.01)), "male", 2013)
    assert table.at([70, 80], 2023) / 0.01 == pytest.approx([0.804, 0.893], abs=5e-4)
    assert table.at([70, 80], 2023) / 0.01 == pytest.approx([0.799, 0.869], rel=0.03)


@pytest.mark.parametrize(
    ("deaths", "exposure", "cause"),
    [(5, 0, "more deaths than exposure at age"), (9, 1, "swapped"), (0, 9, "deaths at only 0")],
)
def test_impossible_experience_is_refused(deaths, exposure, cause):
    with pytest.raises(InputError, match=cause):
        Experience(AGES, np.full(70, deaths), np.full(70, exposure)).fitted_on(None)


def test_it_matches_r_s_wh():
    data = read_experience(published_file("wh_1d_data.csv"))
    theirs = pd.read_csv(published_file("wh_1d_fit.csv"))
    assert graduate(data).smoothing == pytest.approx(9327.39, rel=1e-3)
    ours = graduate(data, 9327.39)
    assert ours.log_rates == pytest.approx(theirs["y_hat"].to_numpy(), abs=1e-6)
    assert ours.standard_errors == pytest.approx(theirs["std_y_hat"].to_numpy(), abs=1e-6)
