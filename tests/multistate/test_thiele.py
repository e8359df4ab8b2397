from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from contract_files import contract_from, one_life, random_terms
from lifebooks import Curve, InputError, read_table
from lifebooks.inputs.contracts import read_contract
from lifebooks.multistate.kolmogorov import cash_flows, occupancy
from lifebooks.multistate.model import Model
from lifebooks.multistate.pricing import price
from lifebooks.multistate.thiele import reserves

FLAT = Curve.flat(0.03)
FORCE = np.log(1.03)
STEEP = Curve(np.array([0.3, 2, 5.55, 9]), np.array([-0.005, 0.01, 0.03, 0.045]))


def value(write, terms, curve=FLAT):
    return reserves(Model.of(contract_from(write, terms), curve)).at_entry


@pytest.mark.parametrize("rate", [0, 0.02, 3, 40])
def test_constant_intensity_matches_the_closed_form(write, rate):
    annuity = {"state": "alive", "amount": 7, "per_year": "continuous", "from_age": 42.3}
    cover = {"rate": rate, "benefit": 100, "until_age": 47.77}
    terms = one_life("continuous", cover, end_age=50, payments=[annuity])
    decay = rate + FORCE
    expected = 100 * rate * -np.expm1(-7.77 * decay) / decay
    expected += 7 * (np.exp(-2.3 * decay) - np.exp(-10 * decay)) / decay
    assert value(write, terms) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("per_year", [1, 5, 12, 52])
@pytest.mark.parametrize(("timing", "lag"), [("advance", 0), ("arrears", 1)])
@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_instalments_match_a_plain_sum(write, time, timing, lag, per_year):
    annuity = {"state": "alive", "amount": 6, "per_year": per_year, "timing": timing}
    terms = one_life(time, {"rate": 0.1}, payments=[annuity | {"from_age": 42, "until_age": 49}])
    times = 2 + (np.arange(7 * per_year) + lag) / per_year
    evenly = 0.9 ** np.floor(times) * (1 - 0.1 * (times % 1))
    alive = np.exp(-0.1 * times) if time == "continuous" else evenly
    expected = 6 / per_year * alive @ STEEP.discount(times)
    assert value(write, terms, STEEP) == pytest.approx(expected, rel=1e-10)


def test_a_continuous_annuity_in_discrete_time_spreads_deaths_evenly(write):
    annuity = {"state": "alive", "amount": 1, "per_year": "continuous"}
    terms = one_life("discrete", {"rate": "soa:34066"}, payments=[annuity])
    assert value(write, terms, Curve.flat(0)) == pytest.approx(
        read_table("soa:34066").expectation(40)
    )


def test_recovery_matches_the_matrix_exponential(write):
    terms = random_terms(0, "continuous")
    for move, rate in zip(terms["transitions"], [0.3, 0.02, 4.0, 0.1], strict=True):
        move.update(rate=rate, benefit=0)
    terms["payments"] = [{"state": "sick", "amount": 1, "per_year": "continuous"}]
    generator = np.array([[-0.32, 0.3], [4.0, -4.1]]) - FORCE * np.eye(2)
    expected = np.linalg.solve(generator, expm(12 * generator) - np.eye(2))[:, 1]
    found = reserves(Model.of(contract_from(write, terms), FLAT))
    assert found.values[0, :2] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_whole_life_cover_is_worth_one_without_interest(write, time):
    table = write("age,lx\n" + "".join(f"{38 + k},{100 - 10 * k}\n" for k in range(10)))
    terms = one_life(time, {"rate": table, "benefit": 1})
    assert value(write, terms, Curve.flat(0)) == pytest.approx(1, abs=1e-10)


def test_a_table_in_continuous_time_keeps_its_survival_at_each_birthday(write):
    terms = one_life(
        "continuous", {"rate": "soa:34066"}, payments=[{"state": "alive", "amount": 1}]
    )
    expected = FLAT.value(read_table("soa:34066").survival(40))
    assert value(write, terms) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("time", ["discrete", "continuous"])
def test_backward_reserves_equal_forward_values(write, time, seed):
    contract = contract_from(
        write, random_terms(seed, time, per_year=[1, 4, 7, "continuous"][seed])
    )
    model = replace(Model.of(contract, STEEP), premium=13.0)
    forward = cash_flows(model, model.best).value(STEEP)
    assert reserves(model).at_entry == pytest.approx(forward, rel=1e-10)
    assert occupancy(model, model.best)[0].sum(axis=1) == pytest.approx(1)


def test_a_later_reserve_is_that_of_a_later_entrant(write):
    terms = random_terms(1, "continuous", per_year=12)
    later = reserves(Model.of(contract_from(write, terms), FLAT)).by_year().loc[45, "sick"]
    assert value(write, terms | {"entry_age": 45, "start": "sick"}) == pytest.approx(later)


def test_a_technical_rate_prices_the_premium_but_not_the_reserve(write):
    terms = random_terms(2, "discrete")
    own = price(contract_from(write, terms | {"technical_rate": "3%"}), STEEP)
    assert own.premium == pytest.approx(price(contract_from(write, terms), FLAT).premium)
    assert abs(reserves(own.model).at_entry) > 1


def test_the_implied_rate_of_one_payment_is_its_spot_rate(write):
    terms = one_life("discrete", {"rate": 0.1}, technical_rate={"implied_plus": "0.5%"})
    terms["payments"] = [{"state": "alive", "amount": 1, "at_age": 42}]
    priced = price(contract_from(write, terms), STEEP)
    assert priced.technical_rate == pytest.approx(0.015)
    assert priced.premium == pytest.approx(0.81 / 1.015**2)


@pytest.mark.parametrize(
    ("case", "rate", "printed"), [("1.2", 0.03796, 0.26208), ("1.3", 0.03657, 3833.71)]
)
def test_printed_premiums_follow_from_printed_technical_rates(case, rate, printed):
    contract = replace(read_contract(case), implied_margin=None)
    high, low = (
        price(replace(contract, technical_rate=rate + rounding), FLAT).premium
        for rounding in (-5e-6, 5e-6)
    )
    assert low < printed < high


def test_a_premium_that_is_never_paid_is_refused(write):
    terms = one_life("discrete", {"rate": 0, "benefit": 1}, end_age=50, premium={"state": "dead"})
    with pytest.raises(InputError, match="none would ever be paid"):
        price(contract_from(write, terms), FLAT)
