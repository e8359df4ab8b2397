"""What must not change workbook 06's answer, and what it must say beside it."""

import numpy as np
import pandas as pd
import pytest

from lifebooks import read_basis, read_table
from lifebooks.reinsurance import convolution
from notebook_runs import numbers_in, results_of

HEADER = "id,sex,age,lump_sum,annual_amount"
COUPLE = f"{HEADER}\nA,M,88,1900000,400000\nB,F,90,1500000,900000"
COACH = ["A,M,95,5e5,312345,x", "B,F,96,0,250000,x", "C,M,97,2e5,98765,x", "D,F,99,0,41017,x"]
CAREFUL = {
    "table_male": "soa:1606",
    "table_female": "soa:1605",
    "curve": 0.02,
    "inflation": 0.03,
    "layers": "1m xs 2m, unlimited xs 3m",
    "delayed_delay": 3,
    "scenarios": 1000,
}
IMPROVING = {"improvement": 0.02, "table_year": 2001}


@pytest.fixture
def run(write):
    def results(claims=COUPLE, option="", **changes):
        return results_of("06", claims=f"{write(claims)}{option}", **CAREFUL | changes)

    return results


def warnings_in(results):
    return "\n".join(results["summary"]["warnings"])


def same(results):
    return pytest.approx(numbers_in(results), rel=1e-8, abs=1e-4)


def test_a_life_has_the_annuity_value_of_the_shared_basis(run):
    stated = IMPROVING | {
        "table_male": "soa:1606",
        "table_female": "soa:1605",
        "improvement_female": 0.01,
        "table_scale": 0.85,
        "table_closure": "kannisto",
        "valuation_date": "2025-12-31",
        "curve": 0.03,
        "curve_shift": -0.005,
    }
    results = run(**stated, inflation=0)
    annuities = read_basis(**stated).annuity(["male", "female"], [88, 90])
    assert results["reserve"] == pytest.approx(annuities @ [400_000, 900_000], rel=1e-12)
    assert not warnings_in(results)


def test_the_default_tables_improve_for_as_long_as_a_child_lives(write):
    table, ages = read_table("soa:1606"), np.arange(5, 109)
    falls = np.interp(ages, [85, 110], [0.015, 0])
    alive = np.cumprod(1 - table.q[ages] * (1 - falls) ** (2040 - 2001 + ages - 5))
    claims = write(f"{HEADER}\nA,M,5,0,1000")
    results = results_of("06", claims=claims, valuation_year=2040, scenarios=100)
    assert results["reserve"] == pytest.approx(1000 * (1 + alive.sum()), rel=1e-10)


def test_one_valuation_stated_three_ways(run, write):
    path = write("year,inflation\n2027,5%\n2028,2%", "inflation.csv")
    by_year = run(**IMPROVING, inflation=path, valuation_year=2026)
    births = COUPLE.replace("age", "date_of_birth")
    births = births.replace(",88,", ",1937-06-01,").replace(",90,", ",1935-02-01,")
    by_date = run(births, **IMPROVING, inflation=path, valuation_date="2025-12-31")
    by_file = run(option="#as_of=2025-12-31", **IMPROVING, inflation=path)
    assert numbers_in(by_date) == same(by_year)
    assert numbers_in(by_file) == same(by_year)


def test_the_order_of_rows_changes_no_figure_not_even_a_simulated_one(run):
    rows = [*COACH, "E,F,94,9e5,412000,"]
    one, other = (run("\n".join([f"{HEADER},loss_id", *each])) for each in (rows, rows[::-1]))
    assert any(one["layers"]["error"]["uncapitalised"]), "the loss was not on a grid"
    assert numbers_in(one) == same(other)
    assert not warnings_in(one)


def test_the_scale_leaves_a_capital_sum_as_it_is(run):
    plain, scaled = run(), run(table_scale=0.7)
    assert scaled["reserve"] > 1.1 * plain["reserve"]
    assert scaled["recoveries"]["capitalised"] == pytest.approx(plain["recoveries"]["capitalised"])


def test_each_default_that_meets_a_users_claims_is_named(write):
    said = warnings_in(results_of("06", claims=write(COUPLE), scenarios=1000))
    for name in ("table_male or table_female", "curve", "valuation_date", "inflation", "layers"):
        assert f"No {name} w" in said


def test_a_treatys_own_tables_raise_the_basis_warnings(run, write):
    table = read_table("soa:1606").to_frame().query("age <= 95")
    short = write(table.to_csv(index=False), "short.csv")
    said = warnings_in(run(capitalised_table_male=short, delayed_table_female="soa:1606"))
    assert "The capitalised treaty: the table short.csv stops at age 95" in said
    assert "Give their own as delayed_table_female" in said
    assert "Give capitalised_table_female" in said and "0.00%" not in said


def test_a_treatys_table_by_year_does_not_move_the_other_sex_through_time(run, write):
    table = read_table("soa:1606").improved(0.01, 1990).to_frame()
    terms = {"improvement": 0.02, "layers": "unlimited xs 0"}
    claims = COUPLE.replace("400000", "0")
    results = run(claims, **terms, capitalised_table_male=write(table.to_csv(index=False), "t.csv"))
    assert results["recoveries"] == pytest.approx(run(claims, **terms)["recoveries"])


def test_a_value_not_known_to_1_percent_has_its_interval_beside_the_answer(run, monkeypatch):
    claims, layers = "\n".join([f"{HEADER},loss_id", *COACH]), "1m xs 2m, 50k xs 5m"
    fine = run(claims, layers=layers)["layers"]["recoveries"]["uncapitalised"][1]
    monkeypatch.setattr(convolution, "CELLS", 1)
    monkeypatch.setattr(convolution, "POINTS_EACH", 30)
    coarse = run(claims, layers=layers)
    value, error = (coarse["layers"][key]["uncapitalised"][1] for key in ("recoveries", "error"))
    assert 0 < abs(value - fine) < error
    assert "50k xs 5m (uncapitalised) is worth between" in warnings_in(coarse)
    alone = warnings_in(run(claims, layers="50k xs 5m"))
    assert "With the longevity shock, the uncapitalised treaty's recoveries are not known" in alone


@pytest.mark.parametrize(
    ("count", "attachment", "simulated", "margin"), [(8, 45, 35_712, 56), (5, 30, 236_399, 112)]
)
def test_a_remote_layer_on_a_coach_crash(run, count, attachment, simulated, margin):
    """Each is the mean of 30 million plainly simulated losses, with its 95% margin."""
    columns = {"age": 20 + 5 * np.arange(count), "lump_sum": 1e6, "annual_amount": 1e5}
    claims = pd.DataFrame(columns).assign(sex="M", loss_id="coach").to_csv(index_label="id")
    results = run(claims, curve=0.03, layers=f"unlimited xs {attachment}m")
    assert results["recoveries"]["uncapitalised"] == pytest.approx(simulated, abs=margin)
