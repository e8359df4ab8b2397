from dataclasses import replace

import numpy as np
import pytest

from lifebooks import Curve, InputError, LifeTable, read_table
from lifebooks.compensation import one_year, redemption, reserves
from lifebooks.compensation.pensioners import TYPES, Pensioners

TV = read_table("soa:32006")
TD = read_table("soa:32003")
RISING = Curve(np.array([1.0, 10, 40]), np.array([-0.004, 0.015, 0.03]))


def portfolio(types, ages, **columns):
    count = len(ages)
    usual = {"annual_pension": 1000.0, "disability": np.nan, "sex": "male"}
    usual |= dict.fromkeys(("assistance_mean", "assistance_sd", "expense_mean", "expense_sd"), 0.0)
    filled = {name: np.broadcast_to(value, count) for name, value in (usual | columns).items()}
    return Pensioners(np.arange(count), np.array(types), age=np.array(ages), **filled)


def random_case(seed):
    rng = np.random.default_rng(seed)
    ages = np.r_[rng.integers(0, 107, 30), 23, 24, 25, 63, 64, 65, 106]
    lives = portfolio(
        [*rng.choice(TYPES, 30), *["orphan"] * 3, *["spouse"] * 3, "victim"],
        ages,
        sex=rng.choice(["male", "female"], len(ages)),
        annual_pension=rng.uniform(500, 9000, len(ages)),
        assistance_mean=rng.uniform(0, 3000, len(ages)),
    )
    tables = {"male": TD.improved(0.02, 2020) if seed % 2 else TD, "female": TV}
    return lives, reserves.Basis(tables, RISING, [None, 2031][seed % 3 > 0], 0.03)


def papers_formula(table, curve, beneficiary, age, year):
    """ä(12) deferred n years is the deferred annuity in arrear plus 13/24 of the endowment."""
    worth, alive = [], 1.0
    for t in range(140):
        worth.append(alive * float(curve.discount(t)))
        alive *= 1 - float(table.at(age + t, year + t))

    def deferred(years):
        return sum(worth[years + 1 :]) + 13 / 24 * worth[years]

    if beneficiary == "orphan":
        return deferred(0) - deferred(max(25 - age, 0))
    return deferred(0) + (deferred(65 - age) / 3 if beneficiary != "victim" and age < 65 else 0)


@pytest.mark.parametrize("beneficiary", TYPES)
@pytest.mark.parametrize("table", [TV, TD.improved(0.015, 2010)], ids=["static", "dynamic"])
def test_factors_follow_the_papers_formulas(table, beneficiary):
    ages = [0, 24, 25, 40, 64, 65, 106]
    expected = [papers_formula(table, RISING, beneficiary, age, 2015) for age in ages]
    assert reserves.pension_factor(table, RISING, beneficiary, ages, 2015) == pytest.approx(
        expected
    )


def test_an_unknown_type_has_no_factor():
    with pytest.raises(InputError, match="Did you mean 'victim'"):
        reserves.pension_factor(TV, RISING, ["spouse", "victm"], [40, 50])


def test_assistance_and_expenses_inflate_from_the_second_year():
    table = LifeTable([0.0, 0.0, 1.0], 24)
    basis = reserves.Basis({"male": table}, Curve.flat(0), None, 0.1, 0.2)
    lives = portfolio(["orphan"] * 2, [24, 24], assistance_mean=[100.0, 0], expense_mean=10.0)
    assert reserves.assistance(lives, basis) == pytest.approx([210 + 121 * 13 / 24, 0])
    assert reserves.expenses(lives, basis) == pytest.approx([22 + 14.4 * 13 / 24, 10])


@pytest.mark.parametrize("seed", range(6))
def test_cash_flows_are_worth_the_reserves(seed):
    lives, basis = random_case(seed)
    expected = [value(lives, basis).sum() for value in (reserves.pensions, reserves.assistance)]
    assert basis.curve.value(reserves.cash_flows(lives, basis)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(6))
def test_no_life_is_expected_to_consume_capital(seed):
    lives, basis = random_case(seed)
    if_alive, released = one_year.outcomes(lives, basis)
    assert if_alive == pytest.approx(
        one_year.death_probabilities(lives, basis) * released, abs=1e-7
    )


def test_simulated_deaths_have_the_exact_mean_and_variance():
    lives, basis = random_case(1)
    q, (_, released) = one_year.death_probabilities(lives, basis), one_year.outcomes(lives, basis)
    consumed = one_year.longevity(lives, basis, 200_000, 1).consumed
    deviation = np.sqrt(q * (1 - q) @ released**2)
    assert abs(consumed.mean()) < 4 * deviation / np.sqrt(200_000)
    assert consumed.std() == pytest.approx(deviation, rel=0.015)


def test_one_draw_ends_the_pension_and_the_assistance():
    lives = portfolio(["victim"], [85], assistance_mean=500.0)
    basis = reserves.Basis({"male": TV}, Curve.flat(0.03))
    risk = one_year.longevity(lives, basis, 5000, 1)
    at_risk = 1500 * (papers_formula(TV, basis.curve, "victim", 86, 0) + 11 / 24) / 1.03
    assert np.diff(np.unique(risk.consumed)) == pytest.approx([at_risk])
    assert risk.scr().value == pytest.approx(TV.at(85) * at_risk)


@pytest.mark.parametrize("base", [TV, TV.improved(0.01, 2020)], ids=["static", "dynamic"])
def test_trend_risk_is_a_revaluation_at_the_normal_quantile(base):
    lives = portfolio(["victim", "spouse"], [70, 45])
    basis = reserves.Basis({"male": base}, RISING)
    risk = one_year.trend(lives, basis, 0.003, 400_000, 1)
    faster = TV.improved(1 - (1 - 0.01 * base.dynamic) * np.exp(-2.5758 * 0.003), 2020)
    values = [
        reserves.benefits(lives, b).sum() for b in (replace(basis, tables={"male": faster}), basis)
    ]
    assert np.quantile(risk.consumed, 0.995) == pytest.approx(values[0] - values[1], rel=0.015)
    assert one_year.trend(lives, basis, 0, 100, 1).scr().value == 0


def test_future_revisions_build_on_each_other():
    basis = reserves.Basis({"male": LifeTable([0.0, 0.0, 1.0], 70)}, Curve.flat(0))
    lives = portfolio(["victim", "spouse"], [70, 70])
    value = reserves.future_revisions(lives, basis, lives.type == "victim", 0.1)
    assert value == pytest.approx(100 + 210 + 331 * 13 / 24)


def test_an_orphan_whose_pension_has_ended_has_no_expense_risk():
    lives = portfolio(["orphan"] * 3, [24, 25, 25], expense_sd=9.0, assistance_mean=[0, 0, 5.0])
    assert list(reserves.expense_deviations(lives)) == [9, 0, 9]


def test_redemption_needs_a_small_pension_and_a_slight_disability():
    cases = [
        ("victim", 2910, 0.29, True),
        ("victim", 2911, 0.29, False),
        ("victim", 2000, 0.3, False),
        ("victim", 2000, np.nan, False),
        ("spouse", 2910, np.nan, True),
        ("parent", 3000, np.nan, False),
        ("orphan", 500, np.nan, False),
    ]
    types, pensions, disabilities, expected = zip(*cases, strict=True)
    lives = portfolio(types, [20] * 7, annual_pension=pensions, disability=disabilities)
    assert tuple(redemption.redeemable(lives, 485)) == expected


def test_the_levy_falls_on_each_years_redemption_capital():
    lives, legal = portfolio(["spouse", "orphan"], [63, 23]), Curve.flat(0.0525)
    base = redemption.levy_base(lives, reserves.Basis({"male": TV}, RISING), TD, 0.0525)
    for t, step in enumerate([1, 1, 4 / 3, 4 / 3]):
        spouse = step * TV.survival(63)[t] * papers_formula(TD, legal, "spouse", 63 + t, 0)
        orphan = TV.survival(23)[t] * papers_formula(TD, legal, "orphan", 23 + t, 0)
        assert base[t] == pytest.approx(1000 * (spouse + orphan))
    assert redemption.legal_factor(TD, 0.0525, "victim", 112) == pytest.approx(13 / 24)
