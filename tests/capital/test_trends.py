"""The adaptive model's scenarios, and the wave model on every window."""

import numpy as np
import pytest

import longevity_cases as cases
from lifebooks.capital.longevity_scenarios import Scenarios
from lifebooks.capital.simulation import simulate
from lifebooks.capital.trend_models import Waves, calibration_window
from lifebooks.capital.trends.adaptive_paths import AdaptivePaths
from lifebooks.capital.trends.wave_windows import every_window, wave_spreads


def test_each_window_s_spread_is_that_of_its_simulation():
    whole, lives = cases.history(years=34), cases.liabilities(60)
    chosen = calibration_window(whole, (60, 99), None, 10)
    windows = every_window(whole, chosen, Waves.calibrate(chosen))
    assert list(windows) == [(start, start + 30) for start in range(1980, 1984)]
    simulated = [simulate(lives, Scenarios(each), 3000, 1).expected for each in windows.values()]
    assert list(wave_spreads(windows, lives)) == pytest.approx(np.std(simulated, axis=1), rel=0.05)


def test_a_year_s_revision_is_the_expected_part_of_the_same_run_off():
    trend, lives = AdaptivePaths.calibrate(cases.history()), cases.liabilities(60)
    run_off = simulate(lives, Scenarios(trend), 4000, 1).expected
    revised = simulate(lives, Scenarios(trend, credibility=0.1), 4000, 1).expected
    assert np.polyfit(revised, run_off, 1)[0] == pytest.approx(1, abs=0.08)
    assert 0.2 < revised.std() / run_off.std() < 0.8


@pytest.mark.parametrize(
    ("ages", "last_year"), [((60, 79), 2019), ((75, 99), 2019), ((60, 99), 2022)]
)
def test_adaptive_spreads_hardly_depend_on_where_the_history_stops(ages, last_year):
    whole = cases.history(years=43)
    usual, other = (
        AdaptivePaths.calibrate([each.within(span, (1980, end)) for each in whole]).to_frame()
        for span, end in (((60, 99), 2019), (ages, last_year))
    )
    assert other.to_numpy() == pytest.approx(usual.to_numpy(), rel=0.15)


def test_adaptive_scenarios_depend_on_neither_the_threads_nor_the_credibility():
    lives = cases.liabilities(20)
    one, other = (
        simulate(lives, Scenarios(AdaptivePaths.calibrate(cases.history()), 1, None, c), n, 1, w)
        for c, n, w in ((0.0, 300, 1), (0.2, 600, 2))
    )
    assert np.array_equal(one.value, other.value[:300])
