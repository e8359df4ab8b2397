import numpy as np
import pytest
from scipy import optimize, stats

from lifebooks.compensation.convolution import deaths_scr, revisions_scr
from lifebooks.compensation.severity import Exponential, Lognormal
from lifebooks.compensation.uncertainty import chance_interval, revision_range
from lifebooks.core import Estimate
from lifebooks.core.precision import held, rounded


@pytest.mark.parametrize(("lives", "q"), [(1, 0.1), (40, 0.3), (2000, 0.02)])
def test_equal_lives_die_as_a_binomial(lives, q):
    expected = 700 * (lives * q - stats.binom.ppf(0.005, lives, q))
    assert deaths_scr(np.full(lives, q), np.full(lives, 700.0), 0.995) == pytest.approx(
        expected, rel=0.005
    )


@pytest.mark.parametrize(("lives", "frequency"), [(1, 0.03), (50, 0.1), (5000, 0.03)])
def test_equal_pensions_are_revised_as_a_mixture_of_gammas(lives, frequency):
    counts = np.arange(1, min(lives, 400) + 1)
    chances = stats.binom.pmf(counts, lives, frequency)
    point = optimize.brentq(lambda x: chances @ stats.gamma.sf(x, counts) - 0.005, 0, 1000)
    found = revisions_scr(np.full(lives, 1000.0), frequency, Exponential(0.3), 0.995)
    assert found == pytest.approx(300 * (point - lives * frequency), rel=0.003)


def test_an_exponentials_range_is_that_of_its_likelihood_ratio():
    history = np.random.default_rng(1).exponential(0.3, 30)
    found = revision_range(np.full(200, 1000.0), 0.03, Exponential.fit(history), history, 0.995)
    for end in (found.overall.low, found.overall.high):
        ratio = end / found.overall.value  # the SCR is in proportion to the scale
        assert 60 * (np.log(ratio) + 1 / ratio - 1) == pytest.approx(3.8415, rel=0.002)
    assert found.overall.low < found.overall.value < found.overall.high


def test_an_estimated_frequency_widens_the_range():
    history = np.random.default_rng(1).exponential(0.3, 30)
    law = Exponential.fit(history)
    found = revision_range(np.full(200, 1000.0), 0.03, law, history, 0.995, exposure=1000)
    assert found.overall.low < found.sizes.low < found.sizes.high < found.overall.high
    assert chance_interval(30, 1000) == pytest.approx(stats.binomtest(30, 1000).proportion_ci())


def test_the_range_usually_holds_the_true_scr():
    rng, truth, pensions = np.random.default_rng(1), Lognormal(0.2, 1.0), np.full(600, 1000.0)
    true_scr, covered = revisions_scr(pensions, 0.03, truth, 0.995), 0
    for _ in range(60):
        history = truth.draw(rng, 30)
        found = revision_range(pensions, 0.03, Lognormal.fit(history), history, 0.995).overall
        covered += found.low <= true_scr <= found.high
    assert covered >= 52  # 94% over 500 histories


def test_only_the_digits_that_hold_are_shown():
    estimate = Estimate(984_577, 971_879, 1_004_265)
    assert held(estimate) == 980_000
    assert rounded(estimate) == Estimate(985_000, 971_000, 1_005_000)
    assert held(Estimate(412, 0, 30_000)) == 400
