import runpy
from functools import cache

import pandas as pd
import pytest

from file_reading import by_the_advice
from lifebooks import InputError, read_basis, read_curve
from lifebooks.inputs.markets.cash_flows import read_cash_flows
from lifebooks.inputs.markets.quotes import read_quotes
from notebook_runs import ROOT, numbers_in, parameters_of, published_file, results_of

CHANGES = {
    "coupons_per_year": 2,
    "credit_adjustment": "0.2%",
    "ultimate_forward_rate": "3.6%",
    "volatility_adjustment": "0.2%",
    "last_liquid_point": 30,
    "convergence_period": 20,
    "first_smoothing_point": 15,
    "convergence_speed": "40%",
    "phase_in_year": 2028,
}
MOVE_NO_VALUE = ("currency", "valuation_date")
SHORT = "term,spot\n1,2%\n10,3%\n"


@cache
def default():
    return results_of("09")


def warnings_of(results):
    return " ".join(results["summary"]["warnings"])


def test_each_parameter_moves_a_value():
    assert default()["summary"]["warnings"] == []
    for name, value in CHANGES.items():
        assert results_of("09", **{name: value})["value"] != default()["value"], name
    assert parameters_of("09") == {*CHANGES, "quotes", "cash_flows", "method", *MOVE_NO_VALUE}


def test_the_samples_are_their_generator_s():
    for name, made in runpy.run_path(ROOT / "data/generators/market.py")["samples"]().items():
        pd.testing.assert_frame_equal(made, pd.read_csv(ROOT / "data" / name))


def test_the_parts_add_up_and_the_durations_are_those_of_a_parallel_shift():
    results = default()
    up, down = (results_of("09", credit_adjustment=each)["value"] for each in (0.0009, 0.0011))
    for method, value in results["value"].items():
        assert sum(band[method] for band in results["by_term"].values()) == pytest.approx(value)
        shifted = (down[method] - up[method]) / 0.0002 / value
        assert results["duration"][method] == pytest.approx(shifted, rel=1e-3)
    assert results["key_rate_durations"]["smith_wilson"]["30"] == 0
    assert results["phasing_in"]["2032"] == pytest.approx(results["value"]["eu_2027"])


@pytest.mark.parametrize("method", ["smith_wilson", "eu_2027"])
def test_05_on_its_curve_has_the_value_that_it_gives_05_s_cash_flows(tmp_path, write, method):
    results_of("09", tmp_path, method=method, currency="EUR")
    lives = write("id,sex,age,annual_amount,retirement_age\nA,M,50,1000,65\n")
    given = {"table_male": "soa:2338", "scenarios": 20, "payments_per_year": 12}
    five = results_of("05", tmp_path, annuitants=lives, curve=str(tmp_path / "curve.csv"), **given)
    nine = results_of("09", cash_flows=str(tmp_path / "cash_flows.csv"))
    assert nine["value"][method] == pytest.approx(five["bel"], rel=1e-10)
    assert "quotes are synthetic" in warnings_of(nine) and "last term" not in warnings_of(five)


def test_the_order_and_spelling_of_quotes_change_nothing(write):
    rows = pd.read_csv(ROOT / "data/synthetic_swap_quotes.csv")[::-1]
    spelt = {"Tenor": rows["term"].astype(str) + "Y", "Mid (%)": (rows["rate"] * 100).round(3)}
    text = pd.DataFrame(spelt | {"Weight": rows["weight"]}).to_csv(
        index=False, sep=";", decimal=","
    )
    results = results_of("09", quotes=write(text))
    assert numbers_in(results) == pytest.approx(numbers_in(default()), abs=1e-6)
    for name in ("coupons_per_year", "credit_adjustment", "ultimate_forward_rate", "cash_flows"):
        assert f"No {name}" in warnings_of(results)


@pytest.mark.parametrize("options", ["currency=EUR&va=true", "currency=SEK"])
def test_an_eiopa_workbook_gives_its_own_curve_and_rules(tmp_path, options):
    file = f"{published_file('eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx')}#{options}"
    results, printed = results_of("09", tmp_path, quotes=file), read_curve(file)
    assert read_curve(tmp_path / "curve.csv").spots == pytest.approx(printed.spots, abs=1e-12)
    assert results["smith_wilson"]["refit"]["largest_gap"] < 0.71e-4
    assert results["spot"]["eu_2027"][:10] == pytest.approx(printed.spots[:10], abs=1e-4)
    assert results["rules"]["convergence_speed"] == (0.4 if "SEK" in options else 0.11)
    assert "no quotes past its last liquid point" in warnings_of(results)
    changed = {"last_liquid_point": 8, "valuation_date": "2025-12-31", "currency": "GBP"}
    other = results_of("09", quotes=file, **changed)
    assert "Add #currency=GBP" in warnings_of(other)
    assert "refit" not in other["smith_wilson"] and other["rules"]["first_smoothing_point"] == 8
    assert "those of 2022-12-31" in warnings_of(other)
    with pytest.raises(InputError, match="already have a credit_adjustment"):
        results_of("09", quotes=file, credit_adjustment=0)


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("cash_flows", "Year,Premiums,Benefits\n1,5,9\n2,5,9", "not 'Premiums'"),
        ("cash_flows", "Monthly projection,\nt,amount\n1,5\n2,5", "taken as years"),
        ("cash_flows", "year,amount\n0.5,5\n2,5", "within the first year"),
        ("quotes", "term,rate,leg\n10,3%,Semi-annual\n20,3%,Semi-annual", "fixed leg"),
        ("quotes", "term,rate,basis\n10,3%,ACT/360\n20,3%,ACT/360", "365/360"),
        ("quotes", "term,rate\n10,2.9%\n15,2.94%\n20,2.61%\n25,2.85%\n30,2.8%", "mistyped"),
    ],
)
def test_a_file_that_may_mean_something_else_is_warned_of(write, name, text, said):
    assert said in warnings_of(results_of("09", **{name: write(text)}))


def test_real_markets_have_no_kink(write):
    for _, rows in pd.read_csv(published_file("eiopa/implied_quotes.csv")).groupby(
        ["date", "code"]
    ):
        one, path = rows.iloc[0], write(rows[["term", "rate_before_cra"]].to_csv(index=False))
        given = {"coupons_per_year": one.coupon_freq, "last_liquid_point": one.llp}
        assert "jumps" not in warnings_of(results_of("09", quotes=path, **given)), one.code


def test_quarters_become_years_and_short_quotes_can_be_left_out(write):
    assert list(read_cash_flows(write("Quarter,Net\n1,5\n6,5")).index) == [0.25, 1.5]
    sheet = write("Tenor,Mid\nON,2%\n6M,2%\n1Y,2%\n18M,2%\n20Y,3%")
    assert list(by_the_advice(read_quotes, sheet)[0].terms) == [1, 20]


def test_05_warns_of_a_risk_margin_s_curve_that_was_left_behind(write):
    given = {"annuitants": write("id,sex,age,annual_amount\nA,M,70,1"), "scenarios": 20}
    results = results_of("05", **given, table_male="soa:2338", curve="1%", risk_margin_curve="3%")
    assert "2.0 points below the risk_margin_curve" in warnings_of(results)


def test_a_trial_that_leaves_smith_wilson_no_curve_does_not_stop_the_run(write):
    quotes = write("term,rate\n10,10%\n20,16%")
    results = results_of("09", quotes=quotes, coupons_per_year=0, ultimate_forward_rate=0.04)
    assert results["ultimate_forward_rate"]["smith_wilson"]["-0.01"] is None
    assert results["ultimate_forward_rate"]["eu_2027"]["-0.01"] > 0


def test_calendar_years_are_no_times(write):
    with pytest.raises(InputError, match="not calendar years"):
        results_of("09", cash_flows=write("year,amount\n2026,5\n2027,5\n"))


def test_a_short_curve_is_warned_of_with_the_effect_that_it_states(write):
    basis = read_basis("soa:2338", curve=write(SHORT))
    alive = basis.tables["male"].survival(65)
    lower = [1.03 ** -min(t, 10) * 1.02 ** -(t - 10) for t in range(10, len(alive))]
    effect = alive[10:] @ lower - alive[10:] @ basis.curve.discount(range(10, len(alive)))
    [warning] = basis.warnings()
    assert warning.endswith(f"by {effect / basis.annuity('male', 65):+.2%}.")
    assert read_basis("soa:2338", curve=write(SHORT + "60,3%\n")).warnings() == []


@pytest.mark.parametrize(
    ("workbook", "quick"),
    [
        ("00", {}),
        (
            "02",
            {"models": "lc", "ages": "60-89", "arima": "0,1,0", "scenarios": 20, "bootstrap": 0},
        ),
        ("03", {}),
        ("04", {"scenarios": 200}),
        ("06", {"scenarios": 200}),
        ("07", {"contract": "case_2"}),
        ("08", {"ages": "55-80", "scenarios": 20, "backtest_origins": 0}),
    ],
)
def test_every_workbook_warns_of_a_short_curve(write, workbook, quick):
    assert "ends at 10 years" in warnings_of(results_of(workbook, curve=write(SHORT), **quick))
