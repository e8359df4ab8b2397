"""Ordinary contracts through workbook 07: their right values, and what must not change them."""

from dataclasses import asdict

import numpy as np
import pytest
import yaml

from contract_files import (
    CLAIM,
    INCOME,
    contract_from,
    deaths_to,
    one_life,
    random_terms,
    renamed,
    results_of_07,
)
from lifebooks import InputError, read_basis, read_table
from lifebooks.core import Curve
from lifebooks.multistate import safe_side
from lifebooks.multistate.pricing import price
from lifebooks.multistate.thiele import reserves
from notebook_runs import numbers_in

TERM = {"band": [0.8, 1.15], "benefit": 100_000}
LEVEL = {"premium": {"state": "alive"}}


@pytest.fixture
def run(write):
    def run(terms, **parameters):
        text = terms if isinstance(terms, str) else yaml.safe_dump(terms, sort_keys=False)
        return results_of_07(contract=write(text, "mine.yaml"), **{"curve": 0.03} | parameters)

    return run


def warnings(results):
    return results["summary"]["warnings"]


def scr(results):
    return results["scr"]["regulatory"]["total"]


def shuffled(terms, rng):
    """The same contract, with its keys and its entries in another order."""
    if isinstance(terms, dict):
        return {str(key): shuffled(terms[key], rng) for key in rng.permutation(list(terms))}
    if isinstance(terms, list) and isinstance(terms[0], dict):
        return [shuffled(terms[place], rng) for place in rng.permutation(len(terms))]
    return terms


def test_recovery_may_be_written_before_sickness(run):
    terms = yaml.safe_load(INCOME)
    terms["transitions"][:2] = terms["transitions"][1::-1]
    results = run(terms)
    assert scr(results) == pytest.approx(3004.57, abs=0.005)
    assert warnings(results) == []


def test_a_claim_in_payment_is_stressed_by_slower_recovery(run):
    named = run(CLAIM)
    assert scr(named) == pytest.approx(9433.43, abs=0.005)
    assert warnings(named) == []

    unnamed = run(renamed(CLAIM, {"sick": "s1", "recovered": "s2", "dead": "s3"}))
    assert scr(unnamed) == pytest.approx(scr(named))
    [recovery] = [text for text in warnings(unnamed) if "s1 → s2 as recovery" in text]
    assert "SCR of 9,433.43 would be" in recovery
    assert "1,112.80 as disability" in recovery


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_lines_and_keys_changes_nothing(run, write, seed):
    terms = random_terms(seed, "discrete")
    terms["transitions"][1]["rate"] = str(write(deaths_to(110), "deaths.csv"))
    terms["transitions"].append({"from": "active", "to": "gone", "rate": 0.04})
    first, second = run(terms), run(shuffled(terms, np.random.default_rng(seed)))
    assert numbers_in(second) == pytest.approx(numbers_in(first), abs=1e-7)
    assert warnings(second) == warnings(first) != []
    assert second["basis"] == first["basis"]


def test_a_table_that_covers_just_the_term_is_not_closed(run, write):
    short, long = (
        run(one_life("discrete", TERM | {"rate": write(deaths_to(age))}, end_age=65, **LEVEL))
        for age in (64, 110)
    )
    assert short["premium"] == pytest.approx(285.91, abs=0.005)
    assert numbers_in(short) == pytest.approx(numbers_in(long), abs=1e-7)
    assert warnings(short) == []
    assert "Not closed" in short["basis"]["used"]["Table's oldest ages"]


def test_a_premium_with_no_end_stops_with_the_cover(run, write):
    move = TERM | {"rate": write(deaths_to(110)), "until_age": 65}
    results = run(one_life("discrete", move, **LEVEL))
    assert results["premium"] == pytest.approx(285.91, abs=0.005)
    [warning] = warnings(results)
    assert "stop with the cover, at age 65" in warning


def test_a_premium_told_to_outlast_the_cover_is_warned_of_with_its_effect(run, write):
    move = TERM | {"rate": write(deaths_to(110)), "until_age": 65}
    results = run(one_life("discrete", move, end_age=111, **LEVEL))
    assert results["premium"] == pytest.approx(202.02, abs=0.005)
    [warning] = warnings(results)
    assert "Premiums run to age 111, but the cover ends at 65" in warning
    assert f"by {285.91 / 202.02 - 1:+.1%}" in warning


def test_the_scr_says_that_it_leaves_out_lapse(run):
    terms = yaml.safe_load(INCOME) | {"time": "discrete"}

    def lapsing(rate):
        lapse = {"from": "active", "to": "lapsed", "rate": rate}
        return run(terms | {"transitions": [*terms["transitions"], lapse]})

    results = lapsing(0.06)
    cost = lapsing(0.03)["premium"] - results["premium"]
    [warning] = warnings(results)
    assert "no stress moves active → lapsed" in warning
    assert f"would add {cost:,.2f}" in warning
    assert "leaves out lapse, expense, revision" in results["summary"]["answer"]


def test_an_annuity_that_outlives_its_table_has_the_shared_basis_s_value(run, write):
    table = write(deaths_to(95))
    terms = one_life("discrete", {"rate": table}, payments=[{"state": "alive", "amount": 1}])
    stopped, closed = (run(terms, table_closure=rule) for rule in ("none", "kannisto"))
    for results, rule in ((stopped, "none"), (closed, "kannisto")):
        basis = read_basis(table, curve=0.03, table_closure=rule)
        assert results["premium"] == pytest.approx(basis.annuity("male", 40))
    [warning] = warnings(stopped)
    assert "stops at age 95" in warning
    assert f"premium by {closed['premium'] / stopped['premium'] - 1:+.1%}" in warning
    assert warnings(closed) == []


def test_a_table_by_year_is_read_from_the_valuation_date(run, write):
    by_year = read_table(write(deaths_to(110))).improved(0.02, 2000).to_frame()
    table = write(by_year.query("year < 2040").to_csv(index=False), "by_year.csv")
    payments = [{"state": "alive", "amount": 1}]
    terms = one_life("discrete", {"rate": table}, payments=payments, end_age=50)
    undated, dated = run(terms), run(terms, valuation_date="2025-12-31")
    basis = read_basis(table, curve=0.03, valuation_year=2026)
    alive = basis.survival("male", 40, range(10))
    assert dated["premium"] == pytest.approx(alive @ 1.03 ** -np.arange(10))
    assert warnings(dated) == []
    [warning] = warnings(undated)
    assert "lives start on the rates of 2000" in warning
    with pytest.raises(InputError, match="disagrees"):
        run(terms, valuation_date="2025-12-31", valuation_year=2025)


@pytest.mark.parametrize("seed", range(3))
def test_the_notebook_s_steps_give_what_the_library_s_methods_do(run, write, seed):
    terms = random_terms(seed, "discrete", years=30, per_year=4)
    results = run(terms)
    priced = price(contract_from(write, terms), Curve.flat(0.03))
    best = reserves(priced.model)
    worst, classical = safe_side.worst_case(best), safe_side.sum_at_risk_method(best)
    found = [results["reserve"][key] for key in ("worst_case", "sum_at_risk", "gradient")]
    expected = [worst.at_entry, classical.at_entry, safe_side.linearised(best, classical)]
    assert results["premium"] == pytest.approx(priced.premium)
    assert found == pytest.approx(expected)
    assert numbers_in(results["upper_bound_ages"]["worst_case"]) == {
        f"{move}.{place}.{end}": age
        for move, spans in worst.periods_at("upper").items()
        for place, span in enumerate(spans)
        for end, age in enumerate(span)
    }
    interval = safe_side.kalashnikov_norberg(best, 0.95)
    assert results["kalashnikov_norberg"] == pytest.approx(asdict(interval))
