"""The adaptive model against plain Gaussian conditioning, simulation and synthetic data."""

from dataclasses import replace

import numpy as np
import pytest

from lifebooks import InputError
from lifebooks.capital.trends.adaptive_paths import covariances
from lifebooks.core.arrays import symmetric_root
from lifebooks.improving import kalman
from lifebooks.improving.adaptive import fit_adaptive
from lifebooks.improving.constants import estimated
from lifebooks.improving.dynamics import Dynamics
from lifebooks.improving.outlook import Outlook
from lifebooks.mortality.forecast import Closure
from lifebooks.mortality.population import Population


def synthetic(seed, ages=range(60, 75), years=30, lives=20_000):
    """Deaths drawn from the model itself, and the true ln m without its blips."""
    rng, ages = np.random.default_rng(seed), np.array(ages)
    model = Dynamics(ages, estimated())
    state = symmetric_root(model.first_covariance) @ rng.standard_normal(model.size)
    state[: len(ages)] = np.log(0.0003 + 2e-5 * 1.1**ages)
    truth = []
    for _ in range(years):
        truth.append(model.view @ state)
        noise = model.noise @ rng.standard_normal(model.noise.shape[1])
        state = model.move @ state + model.drift + noise
    truth = np.column_stack(truth)
    rates = np.exp(truth + model.blips @ rng.standard_normal((model.blips.shape[1], years)))
    exposure = np.full(truth.shape, float(lives))
    deaths = rng.poisson(exposure * rates).astype(float)
    return Population(ages, 1990 + np.arange(years), deaths, exposure, "synthetic"), truth


def test_the_filter_and_the_smoother_are_conditioning_on_all_the_years_at_once(monkeypatch):
    monkeypatch.setattr(kalman, "_FEW_DEATHS", 0)  # so that each cell is seen as ln(D / E)
    data, _ = synthetic(0, range(42, 50), years=6, lives=10**6)
    fitted = fit_adaptive(data)
    model, move, view = fitted.model, fitted.model.move.toarray(), fitted.model.view.toarray()
    means = [np.pad(kalman._first_levels(data, data.exposure), (0, model.size - 8))]
    spreads = [model.first_covariance]
    for _ in range(8):
        means.append(move @ means[-1] + model.drift)
        spreads.append(move @ spreads[-1] @ move.T + model.noise @ model.noise.T)

    def between(s, t):
        if s > t:
            return between(t, s).T
        return view @ spreads[s] @ np.linalg.matrix_power(move, t - s).T @ view.T

    prior = np.concatenate([view @ each for each in means])
    joint = np.block([[between(s, t) for t in range(9)] for s in range(9)])
    noise = np.kron(np.eye(6), model.blips @ model.blips.T) + np.diag(1 / data.deaths.T.ravel())
    gain = joint[:, :48] @ np.linalg.inv(joint[:48, :48] + noise)
    mean = (prior + gain @ (data.log_rates.T.ravel() - prior[:48])).reshape(9, 8).T
    assert np.hstack([fitted.smoothed, fitted.log_rates(3)]) == pytest.approx(mean, abs=1e-7)
    last = (joint - gain @ joint[:48])[-8:, -8:] + model.blips @ model.blips.T
    assert [*fitted.covariances(3)][-1] == pytest.approx(fitted.width**2 * last, abs=1e-9)


@pytest.mark.parametrize("lives", [100, 50_000])
def test_on_its_own_data_the_band_holds_with_no_bias_however_few_the_deaths(lives):
    scores = []
    for seed in range(60):
        data, truth = synthetic(seed, range(60, 68), lives=lives)
        fitted = fit_adaptive(data.up_to(2009))
        scores.append((fitted.log_rates(10) - truth[:, 20:]) / np.sqrt(fitted.log_variance(10)))
    assert np.mean(scores) == pytest.approx(0, abs=0.25)
    assert np.mean(np.abs(scores) < 1.645) == pytest.approx(0.9, abs=0.06)


def test_a_year_left_out_is_an_empty_year_whatever_its_deaths():
    data, _ = synthetic(1)
    is_last = data.years == data.years[-1]
    struck = replace(data, deaths=data.deaths * np.where(is_last, 1.3, 1))
    empty = replace(data, deaths=data.deaths * ~is_last, exposure=data.exposure * ~is_last)
    a_year_earlier = fit_adaptive(data.up_to(2018)).log_rates(6)[:, 1:]
    assert fit_adaptive(struck, [2019]).log_rates(5) == pytest.approx(a_year_earlier)
    assert fit_adaptive(empty).log_rates(5) == pytest.approx(a_year_earlier)
    assert fit_adaptive(struck).log_rates(5).mean() > a_year_earlier.mean() + 0.05
    with pytest.raises(InputError, match="2030 cannot be left out"):
        fit_adaptive(data, [2030])


def test_missing_cells_move_the_forecast_little_and_widen_it():
    data, _ = synthetic(2)
    kept = np.random.default_rng(0).random(data.deaths.shape) > 0.3
    whole = fit_adaptive(data)
    holed = fit_adaptive(replace(data, deaths=data.deaths * kept, exposure=data.exposure * kept))
    assert holed.log_rates(10) == pytest.approx(whole.log_rates(10), abs=0.06)
    assert (holed.log_variance(10) / holed.width**2 > whole.log_variance(10) / whole.width**2).all()


def test_the_paths_have_the_band_s_quantiles():
    outlook = Outlook.of(fit_adaptive(synthetic(3)[0]), 25, Closure(74))
    *_, last = outlook.paths(20_000, seed=1)
    for table, share in zip(outlook.band(0.9), (0.05, 0.95), strict=True):
        assert np.quantile(last, share, axis=1) == pytest.approx(table.q[:, -1], rel=0.02)
    met = outlook.cohort(62, 20_000, seed=1)
    assert list(met[:, 24]) == list(last[26]) and list(met[:, 40]) == list(last[42])


def test_the_one_year_view_is_what_refitting_on_a_simulated_year_gives():
    data, _ = synthetic(4, range(60, 70))
    calm = replace(estimated(), heed=0)
    fitted, rng = fit_adaptive(data, constants=calm), np.random.default_rng(0)
    model, lives, strays = fitted.model, data.exposure[:, -1], fitted.strays(1500, rng)
    paths = np.array([next(strays) for _ in range(12)])
    deaths = rng.poisson(lives * np.exp(fitted.log_rates(1) + paths[0]).T)
    moved = model.move @ (model.move @ fitted.now.covariance).T + model.noise_covariance
    before = kalman.Belief(model.move @ fitted.now.mean + model.drift, moved, {})
    *_, view = model.views_ahead(11)
    revised = [view @ kalman.updated(model, before, 2020, each, lives).mean for each in deaths]
    whole, first_year = covariances(fitted, np.array([60, 65, 70]), 12)
    assert np.array(revised)[:, 5:].mean(axis=1).std() == pytest.approx(
        first_year[-1, -1] ** 0.5, 0.06
    )
    total = paths[:, 5:].mean(axis=1).sum(axis=0)
    assert total.std() == pytest.approx(whole[1::2, 1::2].sum() ** 0.5, rel=0.06)
    assert np.linalg.eigvalsh(whole - first_year).min() > -1e-12
