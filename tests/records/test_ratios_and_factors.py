import numpy as np
import pandas as pd
import pytest

from lifebooks import read_basis
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality.laws import fit_law
from lifebooks.records import signs
from lifebooks.records.factors import LEVEL, fit_factors
from lifebooks.records.ratios import chance_of_the_gap, ratios, table_rates


def test_intervals_and_errors_by_amounts_hold_as_often_as_they_claim():
    rng = np.random.default_rng(1)
    age = rng.integers(65, 90, 20_000)
    amount, force = rng.lognormal(11 - age / 30, 0.9), 3e-5 * np.exp(0.1 * age)
    lives = pd.DataFrame(
        {"age": age, "exposure": 1.0, "exposure_amount": amount, "expected": force}
    )
    lives = lives.assign(exposure_amount_squared=amount**2, expected_amount=amount * force)
    lives = lives.assign(expected_amount_squared=amount**2 * force)
    held, alarms, scores = [], [], []
    for _ in range(100):
        deaths = rng.poisson(0.8 * force)
        cells = lives.assign(deaths=deaths, deaths_amount=deaths * amount).groupby("age").sum()
        found = ratios(cells).iloc[0]
        held.append(found["amounts_low"] < 0.8 < found["amounts_high"])
        alarms.append(chance_of_the_gap(found) < 0.05)
        data = read_experience(cells.reset_index(), by_amounts=True)
        law = fit_law("gompertz", data)
        scores.append((law.parameters["c"] - 0.1) / law.standard_errors["c"])
    assert np.mean(held) >= 0.9 and 0.01 <= np.mean(alarms) <= 0.1
    assert np.std(scores) == pytest.approx(1, abs=0.15)
    ratio = data.ratio_to(3e-5 * np.exp(0.1 * data.ages))
    assert [ratio.value, ratio.low] == pytest.approx(list(found[["amounts", "amounts_low"]]))


def test_improvement_runs_backwards_before_the_table_s_year():
    basis = read_basis("soa:2338", curve=0, improvement="2%", table_year=2012, valuation_year=2020)
    cells = pd.DataFrame({"sex": "male", "age": [70, 70, 70, 20], "year": [2009, 2012, 2015, 2015]})
    q = table_rates(basis, cells)
    assert list(q[:3] / q[1]) == pytest.approx([0.98**-3, 1, 0.98**3]) and np.isnan(q[3])


def cells_with(deaths, **classes):
    return pd.DataFrame({"deaths": deaths, "expected": 100.0, "age": 70, "year": 2020, **classes})


def test_two_factors_have_their_closed_form():
    cells = cells_with([80, 40, 120, 60], a=list("xxyy"), b=list("uvuv"))
    model = fit_factors(cells, ["a", "b"])
    assert list(model.rating(cells)) == pytest.approx([0.8, 0.4, 1.2, 0.6])
    assert model.effects.at[("b", "v"), "standard_error"] == pytest.approx(
        np.sqrt(1 / 200 + 1 / 100)
    )


def test_a_value_with_no_deaths_or_a_twin_factor_has_no_effect():
    cells = cells_with([80, 40, 0], a=list("xyz"), b=list("uvv"))
    model = fit_factors(cells, ["a", "b"])
    assert model.converged and model.effects.at[LEVEL, "effect"] == pytest.approx(0.8)
    assert list(model.effects["role"][[("a", "z"), ("b", "v")]]) == ["no deaths", "aliased"]


def test_a_fit_that_runs_away_says_so():
    assert not fit_factors(
        cells_with([50, 0, 40], a=list("xxy"), b=list("uvv")), ["a", "b"]
    ).converged


def test_late_deaths_are_found_but_a_season_and_chance_are_not():
    rng = np.random.default_rng(2)
    season = 1 + 0.12 * np.cos(np.arange(56) * np.pi / 6)

    def months(size, last=(1, 1, 1)):
        deaths = rng.poisson(size * season * np.r_[np.ones(53), last])
        return signs.short_at_the_end(pd.DataFrame({"deaths": deaths, "expected": float(size)}))

    assert sum(months(size) is not None for size in (5, 50, 5000) for _ in range(40)) <= 3
    assert months(200, (0.6, 0.5, 0.3)).months == 3
