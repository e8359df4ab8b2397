from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chisquare, ks_2samp

import longevity_cases as cases
from lifebooks import Curve, InputError, LifeTable
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import Breakthroughs, Scenarios
from lifebooks.capital.simulation import MAX_SCENARIOS, simulate
from lifebooks.capital.trend_models import Waves

MODEL = Scenarios(Waves.calibrate(cases.history()), 3, Breakthroughs(0.3, 0.4))


def uniforms(seed, scenario, count):
    """SplitMix64 in Python's own integers: the annuitants' numbers, and their spouses'."""

    def mix(z):
        z %= 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    step = 0x9E3779B97F4A7C15
    assert mix(step) == 0xE220A8397B1DCDAF  # the generator's first output from a state of zero
    key = mix(mix(seed + step) + scenario * step)
    return (
        np.array([divmod(mix(key + i * step), 2**32) for i in range(count)]).T[..., None] + 1
    ) / 2**32


def stress_in(model, book, seed, scenario):
    block, row = divmod(scenario, 250)
    scale, left = (each[row] for each in model.draw(model.expected_factors(book), seed, block))

    def stress(female, age, t, q):
        share = model.breakthroughs.share(int(female), age)
        band = 8 * female + min(max((age - 60) // 5, 0), 7)
        return q * scale[t, band] * (1 - share + share * left[t])

    return stress


@pytest.mark.parametrize("scenario", [0, 1, 257])
def test_each_death_is_the_plain_comparison_of_a_uniform_with_survival(scenario):
    book = cases.liabilities(120)
    curves = cases.survivals(book, stress_in(MODEL, book, 7, scenario))
    alive = [1.0 * (u <= each) for u, each in zip(uniforms(7, scenario, 120), curves, strict=True)]
    run = simulate(book, MODEL, 260, seed=7)
    assert run.value[scenario] == pytest.approx(
        book.curve.value(cases.payments(book, *alive)), 1e-12
    )
    assert run.expected[scenario] == pytest.approx(
        book.curve.value(cases.payments(book, *curves)), 1e-12
    )


@pytest.mark.parametrize("scenario", [0, 257])
def test_the_one_year_value_is_a_plain_revaluation_of_the_survivors(scenario):
    book, model = cases.liabilities(120), replace(MODEL, credibility=0.2)
    curves = cases.survivals(book, stress_in(model, book, 7, scenario))
    given_year_one = [
        np.where(u <= each[:, 1:2], each / np.maximum(each[:, 1:2], 1e-300), 0)
        for u, each in zip(uniforms(7, scenario, 120), curves, strict=True)
    ]
    for each in given_year_one:
        each[:, 0] = 1
    run = simulate(book, model, 260, seed=7)
    value = book.curve.value(cases.payments(book, *given_year_one))
    assert run.value[scenario] == pytest.approx(value, 1e-12)
    assert run.expected[scenario] == pytest.approx(
        book.curve.value(cases.payments(book, *curves)), 1e-12
    )


def test_the_distribution_matches_plain_numpy_on_its_own_random_numbers():
    book, rng = cases.liabilities(15), np.random.default_rng(3)
    alive = [1.0 * (rng.random((5000, 15, 1)) <= each) for each in cases.survivals(book)]
    plain = book.curve.value(cases.payments(book, *alive))
    assert ks_2samp(simulate(book, Scenarios(), 20_000, seed=3).value, plain).pvalue > 0.01


def alike(count, table, age):
    terms = {"age": age, "amount": 1.0, "escalation": 0.0, "guarantee": 0, "spouse_share": 0.0}
    lives = replace(cases.portfolio(count), **{k: np.full(count, v) for k, v in terms.items()})
    return Liabilities.of(lives, table, table, Curve.flat(0))


def test_years_of_death_follow_the_table_even_where_many_share_a_bin_of_the_guide():
    table = LifeTable(np.r_[0.0, np.full(12, 0.0007), np.full(12, 0.4), 1])
    payments = simulate(alike(1, table, 0), Scenarios(), 60_000, seed=4).value
    seen = np.bincount(payments.astype(int), minlength=27)
    assert seen[:2].sum() == 0
    assert chisquare(seen[2:], -np.diff(table.survival(0))[1:] * 60_000).pvalue > 0.01


def test_lives_and_scenarios_are_independent():
    table = cases.tables()[0].period()
    dying, years = -np.diff(table.survival(70)), np.arange(1, 37)
    variance = dying @ years**2 - (dying @ years) ** 2
    total = simulate(alike(2000, table, 70), Scenarios(), 10_000, seed=5).value
    assert total.mean() == pytest.approx(2000 * dying @ years, abs=4 * np.sqrt(variance / 5))
    assert total.var() == pytest.approx(2000 * variance, rel=0.05)
    assert abs(np.corrcoef(total[1:], total[:-1])[0, 1]) < 0.04


@pytest.mark.parametrize("credibility", [None, 0.1])
def test_the_digits_depend_on_the_seed_alone(credibility):
    book, model = cases.liabilities(80), replace(MODEL, credibility=credibility)
    first = simulate(book, model, 1100, seed=1, workers=1).value
    assert (simulate(book, model, 1100, seed=1, workers=3).value == first).all()
    assert (simulate(book, model, 300, seed=1).value == first[:300]).all()
    reordered = Liabilities.of(
        book.lives.take(np.arange(80)[::-1]), *book.tables, book.curve, book.year
    )
    assert (simulate(reordered, model, 300, seed=1).value == first[:300]).all()
    assert not np.isin(simulate(book, model, 300, seed=2).value, first).any()


@pytest.mark.parametrize("credibility", [None, 0.1])
def test_a_life_at_the_last_age_gets_one_payment_in_every_scenario(credibility):
    book = alike(3, cases.tables()[0], 105)
    assert (simulate(book, replace(MODEL, credibility=credibility), 20, seed=1).value == 3).all()


def test_progress_rises_to_one(monkeypatch):
    monkeypatch.setattr("lifebooks.capital.simulation._SECONDS_BETWEEN_REPORTS", -1)
    shares = []
    simulate(cases.liabilities(5), Scenarios(), 1000, seed=1, progress=shares.append)
    assert shares == [0.25, 0.5, 0.75, 1]


@pytest.mark.parametrize(("count", "workers"), [(MAX_SCENARIOS + 1, 1), (0, 1), (10, 0)])
def test_counts_beyond_the_limits_are_refused(count, workers):
    with pytest.raises(InputError, match="outside the limits"):
        simulate(cases.liabilities(5), Scenarios(), count, seed=1, workers=workers)
