from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

from lifebooks.inputs.population import read_printed_portugal
from lifebooks.mortality import backtest, shock_years
from lifebooks.mortality.arima import Arima, candidates, fit_arima
from lifebooks.mortality.family import MODELS
from lifebooks.mortality.fitting import bootstrap, fit
from lifebooks.mortality.forecast import Closure, forecast
from lifebooks.mortality.simulation import simulate
from lifebooks.mortality.trend import extend

PRINTED = read_printed_portugal()[1]


def test_the_paper_s_orders_are_chosen_and_its_coefficients_found():
    svd, poisson = (candidates(PRINTED[name])[0] for name in ("svd_kt", "poisson_kt"))
    assert (svd.order, poisson.order) == ((1, 1, 0), (0, 2, 2))
    assert [*svd.ar, svd.drift, *poisson.ma] == pytest.approx(
        [-0.3116, -2.161, -1.548, 0.688], abs=1e-3
    )
    assert poisson.bic == pytest.approx(381.2, abs=0.1)


@pytest.mark.parametrize("order", [(1, 1, 1), (0, 2, 2), (1, 0, 0)])
def test_forecasts_match_the_kalman_filter_with_years_left_out(order):
    index = PRINTED["poisson_kt"].copy()
    index[[30, -1]] = np.nan
    arima = fit_arima(index, order)
    trend = extend(index[None], arima, 20)
    constant = [trend.drift(index)] * (order[1] < 2)
    model = ARIMA(index, order=order, trend="ctn"[order[1]])
    theirs = model.filter([*constant, *arima.ar, *arima.ma, 1.0]).get_forecast(20)
    variance = trend.variance() - trend.response**2 * (order[1] < 2)
    assert trend.mean(index)[-20:] == pytest.approx(theirs.predicted_mean, rel=1e-5)
    assert variance[-20:] == pytest.approx(theirs.var_pred_mean, rel=1e-5)


def test_the_multivariate_random_walk_has_its_textbook_form():
    past = np.random.default_rng(0).normal(size=(2, 31)).cumsum(axis=1)
    trend, steps = extend(past, Arima(), 10), np.arange(1, 11)
    assert trend.mean(past)[:, -10:] == pytest.approx(
        past[:, -1:] + np.diff(past).mean(1)[:, None] * steps
    )
    assert trend.innovations == pytest.approx(np.cov(np.diff(past)))
    assert trend.variance()[-10:] == pytest.approx(steps + steps**2 / 30)
    assert trend.at_pace(0).mean(past)[:, -1] == pytest.approx(past[:, -1])


@pytest.mark.parametrize("name", MODELS)
def test_every_model_projects_and_its_scenarios_have_the_stated_spread(synthetic, name):
    data = synthetic()
    ahead, ending = forecast(fit(name, data, data.weights(2)), 15), Closure(79)
    scenarios = simulate(ahead, ending, [], 4000, 0)
    log_rates = np.log(-np.log1p(-scenarios.q(14, (60, 79))))
    assert log_rates.mean(axis=1) == pytest.approx(ahead.log_rates()[:, 14], abs=0.02)
    assert log_rates.var(axis=1) == pytest.approx(ahead.log_variance()[:, 14], rel=0.1)
    assert ahead.table(ending).q.shape == (61, 15)


def test_with_no_uncertainty_a_scenario_is_the_central_table(synthetic):
    ahead, ending = forecast(fit("m6", synthetic(ages=(60, 97))), 20), Closure(95)
    still = simulate(ahead, ending, [], 2, 0, sources=[])
    assert still.cohort(65)[0] == pytest.approx(ahead.table(ending).rates(65))


def test_the_sources_add_up_and_the_band_holds_its_share(synthetic):
    fitted = fit("lc", synthetic(size=2000))
    ahead, replicas = forecast(fitted, 10), bootstrap(fitted, 100, np.random.default_rng(0))
    sources = [["process"], ["drift"], ["parameters"], ["process", "drift", "parameters"]]
    runs = [simulate(ahead, Closure(79), replicas, 4000, 0, each) for each in sources]
    variances = [np.log(run.q(9, (65, 65))).var() for run in runs]
    assert min(variances) > 0
    assert sum(variances[:3]) == pytest.approx(variances[3], rel=0.1)
    lower, upper = runs[3].band(0.9)
    q = runs[3].q(9)[5]
    assert np.mean((lower.q[5, 9] <= q) & (q <= upper.q[5, 9])) == pytest.approx(0.9, abs=0.002)


def test_an_observed_jump_off_starts_from_the_last_rates(synthetic):
    fitted = fit("lc", data := synthetic())
    one_year = fitted.terms.factors[0] * np.diff(fitted.terms.k).mean()
    projected = forecast(fitted, 1, observed_jump_off=True).log_rates()[:, 0]
    assert projected == pytest.approx(data.log_rates[:, -1] + one_year)


def test_a_shock_year_is_flagged_and_can_be_left_out_or_softened(synthetic):
    calm = synthetic()
    shocked = replace(calm, deaths=calm.deaths * np.where(calm.years == 2014, 1.25, 1))
    scores = shock_years.year_scores(shocked)
    assert scores.index[scores.abs() > shock_years.THRESHOLD].tolist() == [2014]
    none, half, full = (
        forecast(fit("lc", shocked, shocked.weights(years={2014: weight})), 5).log_rates()
        for weight in (0, 0.5, 1)
    )
    assert none == pytest.approx(
        forecast(fit("lc", calm.within(years=(1990, 2013))), 6).log_rates()[:, 1:]
    )
    assert half.mean() == pytest.approx((none.mean() + full.mean()) / 2, abs=0.005)


def test_the_backtest_band_of_a_true_model_holds_nine_times_in_ten(synthetic):
    true = (synthetic(seed, (60, 69), (1970, 2014), cohorts=0) for seed in range(60))
    runs = [backtest.backtest({"lc": MODELS["lc"]}, data, [2009]) for data in true]
    average = sum(runs) / len(runs)
    assert average.loc["lc", "coverage"] == pytest.approx(0.9, abs=0.05)
    assert average.loc["no_change", "bias"] == pytest.approx(0.06, abs=0.025)  # 3 years of 2%
    assert average.loc["lc", "error"] < average.loc["no_change", "error"]
