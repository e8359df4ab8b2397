from dataclasses import replace

import numpy as np
import pytest

import longevity_cases as cases
from lifebooks import InputError
from lifebooks.capital.longevity_scenarios import Breakthroughs, Scenarios
from lifebooks.capital.nearest_correlation import nearest_correlation
from lifebooks.capital.trend_models import LeeCarterPaths, Waves


def test_the_nearest_correlation_matrix_of_highams_example():
    repaired = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert repaired[0] == pytest.approx([1, 0.7607, 0.1573], abs=5e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_repair_has_a_cholesky_factor_and_a_valid_matrix_needs_none(seed):
    rng = np.random.default_rng(seed)
    wild = rng.uniform(-1, 1, (12, 12))
    np.fill_diagonal(wild, 1)
    for matrix in (wild, np.corrcoef(rng.normal(size=(80, 3)))):
        root = np.linalg.cholesky(nearest_correlation(matrix))
        assert (root**2).sum(axis=1) == pytest.approx(1)
    valid = np.corrcoef(rng.normal(size=(6, 40)))
    assert nearest_correlation(valid) == pytest.approx(valid)


def test_calibration_follows_appendix_c_on_the_latest_whole_waves():
    history = cases.history(years=34)
    waves = Waves.calibrate(history, band=1)
    q = [1 - np.exp(-each.deaths / each.exposure)[5, 3:] for each in history]
    decades = [[(each[t + 10] / each[t]) ** 0.1 for t in (0, 10, 20)] for each in q]
    yearly = [each[1:] / each[:-1] for each in q]
    assert waves.mean[45] == pytest.approx(np.mean(decades[1]))
    assert waves.wave_volatility[45] == pytest.approx(np.std(decades[1], ddof=1))
    within = [np.std(yearly[1][t : t + 10], ddof=1) for t in (0, 10, 20)]
    assert waves.annual_volatility[45] == pytest.approx(np.mean(within))
    assert waves.wave_correlation[5, 45] == pytest.approx(np.corrcoef(decades)[0, 1], abs=1e-5)
    assert waves.annual_correlation[5, 45] == pytest.approx(np.corrcoef(yearly)[0, 1], abs=1e-5)


def test_a_large_cohort_passing_through_a_band_is_not_a_trend():
    history = cases.history()
    still = [replace(each, deaths=each.deaths[:, :1].repeat(31, axis=1)) for each in history]
    bulge = 1 + 3 * (still[0].cohort_of == 30)
    bulging = [replace(h, deaths=h.deaths * bulge, exposure=h.exposure * bulge) for h in still]
    assert Waves.calibrate(bulging).annual_volatility == pytest.approx(0, abs=1e-12)


def test_drawn_waves_have_the_calibrated_spread_and_the_noise_cancels_within_each():
    waves = Waves.calibrate(cases.history(), band=20)
    scale = waves.draw(np.random.default_rng(1), 20_000, np.tile(waves.mean, (20, 1)), 1)
    first, second = (waves.mean * ratio**0.1 for ratio in (scale[:, 9], scale[:, 19] / scale[:, 9]))
    assert first.mean(axis=0) == pytest.approx(waves.mean, abs=2e-4)
    assert second.std(axis=0) == pytest.approx(waves.wave_volatility, rel=0.03)
    assert np.corrcoef(first.T) == pytest.approx(waves.wave_correlation, abs=0.03)
    assert abs(np.corrcoef(first[:, 0], second[:, 0])[0, 1]) < 0.03
    noise = waves.mean * scale[:, 0] - first
    assert noise.std(axis=0) == pytest.approx(waves.annual_volatility * 0.9**0.5, rel=0.03)
    assert np.corrcoef(noise.T) == pytest.approx(waves.annual_correlation, abs=0.03)


def test_lee_carter_paths_spread_as_a_walk_with_an_estimated_drift():
    rng, ages = np.random.default_rng(2), np.arange(60, 100)
    steps = rng.normal(-0.5, 0.6, (2, 31)) + rng.normal(0, 0.8, 31)
    b = np.linspace(0.04, 0.01, 40)
    history = [
        replace(each, deaths=each.exposure * np.exp(-10 + 0.09 * ages[:, None] + np.outer(b, k)))
        for each, k in zip(cases.history(), steps.cumsum(axis=1), strict=True)
    ]
    paths = LeeCarterPaths.calibrate(history, band=1)
    logs = np.log(paths.draw(rng, 10_000, np.ones((15, 80)), 1)[:, 14])
    spread = np.outer(steps[:, 1:].std(axis=1, ddof=1), b).ravel() * np.sqrt(15 + 15**2 / 30)
    assert logs.std(axis=0) == pytest.approx(spread, rel=0.03)
    linked = np.corrcoef(steps[:, 1:])[0, 1]
    assert np.corrcoef(logs[:, 0], logs[:, 40])[0, 1] == pytest.approx(linked, abs=0.03)


def test_histories_that_cannot_give_a_volatility_are_refused():
    with pytest.raises(InputError, match="need 31 years"):
        Waves.calibrate(cases.history(years=30))
    for field, factor, cause in (
        ("exposure", 0, "no rate at age 62 in 1984"),
        ("deaths", 0, "no deaths at ages 62-62 in 1984"),
        ("deaths", 9, "chance and not trend"),
    ):
        history = cases.history()
        getattr(history[1], field)[2, 4] *= factor
        with pytest.raises(InputError, match=cause):
            Waves.calibrate(history, band=1)


def test_breakthroughs_compound_at_their_stated_rate():
    model = Scenarios(breakthroughs=Breakthroughs(0.1, 0.3))
    left = np.vstack([model.draw(np.ones((20, 2)), 1, block)[1] for block in range(40)])
    assert left.mean(axis=0) == pytest.approx(0.97 ** np.arange(1, 21), rel=0.02)


def test_the_one_year_view_keeps_the_first_years_luck_and_revises_the_trend():
    lifetime = Scenarios(Waves.calibrate(cases.history()), 1, Breakthroughs(0.5))
    expected = lifetime.expected_factors(cases.liabilities(5))
    assert expected[:, [0, 8]] == pytest.approx(np.tile([0.985, 0.99], (len(expected), 1)))
    first, cause = (each[:, :1] for each in lifetime.draw(expected, 1, 0))
    scale, left = replace(lifetime, credibility=0.3).draw(expected, 1, 0)
    revised = 0.7 * (1 - expected[1:]) + 0.3 * (1 - expected[1:] * first)
    assert np.allclose(scale[:, :1], first)
    assert np.allclose(scale[:, 1:], first * np.cumprod((1 - revised) / expected[1:], axis=1))
    assert (left == cause).all()
