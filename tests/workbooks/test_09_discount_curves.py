import runpy
from functools import cache

import pandas as pd
import pytest

from lifebooks import InputError, read_basis, read_curve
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
    assert parameters_of("09") == {*CHANGES, "quotes", "cash_flows", "method", "currency"}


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
    assert "refit" not in results_of("09", quotes=file, ultimate_forward_rate=0.03)["smith_wilson"]
    with pytest.raises(InputError, match="already have a credit_adjustment"):
        results_of("09", quotes=file, credit_adjustment=0)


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
