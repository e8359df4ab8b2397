import numpy as np
import pytest
from scipy import integrate, stats

from lifebooks import InputError
from lifebooks.compensation import one_year
from lifebooks.compensation.events import event_totals
from lifebooks.compensation.severity import Exponential, Lognormal, Pareto, kolmogorov_smirnov
from lifebooks.core import Estimate

PEERS = [
    (Exponential(0.3), stats.expon(scale=0.3)),
    (Lognormal(0.2, 1.1), stats.lognorm(1.1, scale=0.2)),
    (Pareto(0.5, 2.5), stats.lomax(2.5, scale=0.5)),
    (Pareto(0.1, 0.8), stats.lomax(0.8, scale=0.1)),
]


def rng(seed=1):
    return np.random.default_rng(seed)


def test_events_are_independent_with_exactly_their_probabilities():
    chances = np.array([0.001, 0.3, 0, 0.5, 0.9, 1])
    codes = event_totals(chances, 2.0 ** np.arange(6), 200_000, rng()).astype(int)
    bits = np.arange(64)[:, None] >> np.arange(6) & 1
    expected = 200_000 * np.where(bits, chances, 1 - chances).prod(axis=1)
    counts = np.bincount(codes, minlength=64)
    assert counts[expected == 0].sum() == 0
    assert stats.chisquare(counts[expected > 0], expected[expected > 0]).pvalue > 0.001


def test_lower_probabilities_keep_a_subset_of_the_same_events():
    chances, amounts = np.array([0.02, 0.4, 0.52, 1]), 2.0 ** np.arange(4)
    whole = event_totals(chances, amounts, 100_000, rng()).astype(int)
    fewer = event_totals(0.9 * chances, amounts, 100_000, rng(), drawn_at=chances).astype(int)
    assert not (fewer & ~whole).any()
    shares = (fewer[:, None] >> np.arange(4) & 1).mean(axis=0)
    assert shares == pytest.approx(0.9 * chances, abs=0.005)


def test_no_lives_have_no_events_and_too_many_are_refused():
    assert not event_totals(np.zeros(0), np.zeros(0), 10, rng()).any()
    with pytest.raises(InputError, match="fewer scenarios"):
        event_totals(np.full(100_000, 0.1), np.ones(100_000), 1_000_000, rng())


@pytest.mark.parametrize(("law", "peer"), PEERS)
def test_laws_match_scipy(law, peer):
    sizes = law.draw(rng(), 20_000)
    assert stats.kstest(sizes, peer.cdf).pvalue > 0.001
    assert law.cdf(sizes) == pytest.approx(peer.cdf(sizes))
    assert law.log_density(sizes) == pytest.approx(peer.logpdf(sizes))
    assert law.mean() == pytest.approx(peer.mean())
    assert law.mean(1.5) == pytest.approx(integrate.quad(peer.sf, 0, 1.5)[0])


@pytest.mark.parametrize(("law", "peer"), PEERS)
def test_fits_and_gaps_match_scipy(law, peer):
    sizes = law.draw(rng(), 300)
    fitted, theirs = type(law).fit(sizes), peer.dist.fit(sizes, floc=0)
    assert fitted.scale == pytest.approx(theirs[-1], rel=2e-3)
    assert fitted.log_density(sizes).sum() >= peer.dist.logpdf(sizes, *theirs).sum() - 1e-9
    gap, p_value = kolmogorov_smirnov(fitted, sizes, 1)
    assert gap == pytest.approx(stats.kstest(sizes, fitted.cdf).statistic)
    assert p_value > 0.01


def test_a_light_tail_makes_the_pareto_an_exponential():
    sizes = rng().uniform(0.1, 0.3, 50)
    assert Pareto.fit(sizes).cdf(sizes) == pytest.approx(
        Exponential.fit(sizes).cdf(sizes), abs=1e-5
    )


@pytest.mark.parametrize("count", [60, 3000])
def test_p_values_allow_for_the_fit(count):
    from statsmodels.stats.diagnostic import lilliefors

    sizes = rng(3).lognormal(size=count)
    _, p_value = kolmogorov_smirnov(Lognormal.fit(sizes), sizes, 1)
    assert p_value == pytest.approx(lilliefors(np.log(sizes))[1], abs=0.12)


@pytest.mark.parametrize("frequency", [0.04, 0.7])
def test_revisions_have_the_compound_mean_and_variance(frequency):
    values = rng().uniform(1000, 50_000, 40)
    risk = one_year.revision(values, frequency, Exponential(0.3), 100_000, 1)
    assert risk.expected == pytest.approx(frequency * 0.3 * values.sum())
    assert risk.consumed.mean() == pytest.approx(risk.expected, rel=0.015)
    variance = (2 * frequency - frequency**2) * 0.3**2 * values @ values
    assert risk.consumed.var() == pytest.approx(variance, rel=0.04)


def test_a_tail_with_no_mean_needs_a_cap():
    with pytest.raises(InputError, match="no finite mean"):
        one_year.revision(np.ones(9), 0.1, Pareto(0.1, 0.8), 100, 1)
    risk = one_year.revision(np.ones(9), 0.1, Pareto(0.1, 0.8), 100_000, 1, cap=2)
    assert risk.consumed.mean() == pytest.approx(risk.expected, rel=0.02)


def test_the_totals_interval_covers_the_truth_about_95_times_in_100():
    matrix, deviations = np.array([[1, 0.25], [0.25, 1]]), {"a": [3.0, 4.0], "b": [4.0]}
    truth = 2.5758293 * np.sqrt(25 + 16 + 2 * 0.25 * 20)
    draws, covered = rng(), 0
    for _ in range(200):
        each = {k: one_year.yearly_costs(np.array(v), 10_000, draws) for k, v in deviations.items()}
        total = one_year.aggregate({name: risk.scr() for name, risk in each.items()}, matrix)
        covered += total.low <= truth <= total.high
    assert 180 <= covered <= 198


def test_herculanos_table_6():
    amounts = {"longevity": 345_538, "expense": 15_546, "revision": 1_897_278}
    matrix = np.array([[1, 0.25, 0.25], [0.25, 1, 0.5], [0.25, 0.5, 1]])
    total = one_year.aggregate({k: Estimate(v, v, v) for k, v in amounts.items()}, matrix).value
    assert (round(total), round(sum(amounts.values()) - total)) == (2_019_721, 238_641)
