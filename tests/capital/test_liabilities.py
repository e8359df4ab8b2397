from dataclasses import replace

import numpy as np
import pytest

import longevity_cases as cases
from lifebooks import Curve, InputError, LifeTable
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_basis import aligned_rates, converging_rates
from lifebooks.capital.longevity_shock import future_scr, margin_per_unit, run_off_drivers
from lifebooks.capital.risk_margin import REGIMES

HALVING = LifeTable(np.array([0.5, 0.5, 1.0]), 60)


def one_life(**terms):
    plain = {"age": 60, "spouse_age": 60, "amount": 100.0, "escalation": 0.0}
    plain |= {"guarantee": 0, "spouse_share": 0.0} | terms
    lives = replace(cases.portfolio(1), **{k: np.array([v]) for k, v in plain.items()})
    return Liabilities.of(lives, HALVING, HALVING, Curve.flat(0))


@pytest.mark.parametrize(
    ("terms", "flows"),
    [
        ({}, [100, 50, 25]),
        ({"escalation": 0.1}, [100, 55, 30.25]),
        ({"spouse_share": 0.4}, [100, 60, 32.5]),
        ({"spouse_share": 0.4, "guarantee": 2}, [100, 100, 32.5]),
        ({"guarantee": 5}, [100] * 5),
        ({"age": 62, "spouse_share": 1.0}, [100, 50, 25]),
        ({"spouse_age": 0}, [100, 50, 25]),
    ],
)
def test_cash_flows_worked_by_hand(terms, flows):
    assert one_life(**terms).cash_flows() == pytest.approx(flows)


@pytest.mark.parametrize("seed", range(3))
def test_cash_flows_match_a_life_by_life_sum(seed):
    book = cases.liabilities(60, seed)
    own, spouse = cases.survivals(book)
    assert book.cash_flows() == pytest.approx(cases.payments(book, own, spouse), abs=1e-7)
    payees = book.cash_flows_by_payee()
    assert payees["guaranteed"] == pytest.approx(cases.payments(book, 0 * own, 0), abs=1e-7)
    without_spouses = payees["guaranteed"] + payees["annuitants"]
    assert without_spouses == pytest.approx(cases.payments(book, own, 0), abs=1e-7)


def test_lives_outside_their_table_are_named():
    with pytest.raises(InputError, match=r"0 \(age 59\)"):
        one_life(age=59)
    with pytest.raises(InputError, match=r"the spouse of 0 \(age 63\)"):
        one_life(spouse_age=63, spouse_share=0.5)


def test_counts_beyond_the_limits_are_refused(monkeypatch):
    monkeypatch.setattr("lifebooks.capital.liabilities.MAX_ESCALATIONS", 2)
    with pytest.raises(InputError, match="rates of escalation"):
        cases.liabilities(50)
    monkeypatch.setattr("lifebooks.capital.liabilities.MAX_ANNUITIES", 10)
    with pytest.raises(InputError, match="11 annuities"):
        cases.liabilities(11)


def test_a_portfolio_repeated_is_worth_that_many_times_more():
    book = cases.liabilities(20)
    assert book.resized(60).best_estimate == pytest.approx(3 * book.best_estimate)


@pytest.mark.parametrize("time", [0, 1, 9])
def test_a_future_scr_is_the_shock_on_each_state_that_a_couple_can_be_in(time):
    book = cases.liabilities(25)
    before = cases.survivals(book)

    def value(shock):
        def from_then(female, age, t, q):
            return q * (1 - shock) if t >= time else 0

        own, spouse = cases.survivals(book, from_then)
        total = 0
        for has_own, has_spouse in ((1, 1), (1, 0), (0, 1)):
            chance = np.where(has_own, before[0][:, time], 1 - before[0][:, time])
            chance *= np.where(has_spouse, before[1][:, time], 1 - before[1][:, time])
            left = replace(book, lives=replace(book.lives, amount=book.lives.amount * chance))
            total += cases.payments(left, own * has_own, spouse * has_spouse)
        return total[time:] @ cases.CURVE.discount(np.arange(time, book.years))

    expected = (value(0.2) - value(0)) / cases.CURVE.discount(time)
    assert future_scr(book, 0.2)[time] == pytest.approx(expected)


def test_margins_worked_by_hand():
    drivers = run_off_drivers(one_life(), 0.2)
    assert drivers["full"] == pytest.approx([60 + 36 - 75, 50 * 0.1, 0])
    by_method = {"cash_flows": 1.75, "full": 26 / 21, "best_estimate": 275 / 175, "duration": 4 / 7}
    for method, years in by_method.items():
        margin = margin_per_unit(drivers, method, Curve.flat(0), REGIMES["eu"])
        assert margin == pytest.approx(0.06 * years)


def test_converging_improvement_holds_then_moves_in_a_line_and_fades_with_age():
    rates = converging_rates(np.array([70, 105, 120]), 0.03, 0.01, 2, 4)
    assert rates[0] == pytest.approx([0.03, 0.03, 0.025, 0.02, 0.015, 0.01])
    assert rates[1:] == pytest.approx(np.outer([0.5, 0], rates[0]))


def test_the_rate_of_a_year_leads_into_that_year():
    rates, ages, years = np.array([[0.9, 0.1, 0.2]]), np.array([61]), np.arange(2020, 2023)
    table = HALVING.improved(aligned_rates(HALVING, 2020, rates, ages, years), 2020)
    assert table.at(60, np.arange(2020, 2024)) == pytest.approx([0.5, 0.45, 0.36, 0.288])
    with pytest.raises(InputError, match="start in 2020"):
        aligned_rates(HALVING, 2018, rates, ages, years)
