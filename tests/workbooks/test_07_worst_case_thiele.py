from functools import cache

import pytest

from contract_files import INCOME, PENSION, SICKNESS, results_of_07
from lifebooks import InputError, read_table
from notebook_runs import numbers_in, parameters_of, results_of

CHANGES = {
    "curve": (0.01, "premium", 1),
    "curve_shift": (0.01, "premium", -1),
    "table_scale": (0.9, "premium", 1),
    "confidence": (0.99, "kalashnikov_norberg.standard_error", -1),
    "mortality_shock": (0.3, "stressed_reserve.regulatory.mortality", -1),
    "longevity_shock": (0.3, "scr.regulatory.longevity", 1),
    "disability_shock_first_year": (0.6, "scr.regulatory.disability", 1),
    "disability_shock_later": (0.6, "scr.regulatory.disability", 1),
    "recovery_shock": (0.6, "scr.regulatory.disability", 1),
}
WITH_TABLES = {"lower_table", "upper_table", "central_table", "valuation_year"}
IN_TEST_07_CONTRACTS = {"valuation_date", "table_closure", "policies"}


@cache
def case(name):
    return results_of_07(contract=name)


def three_reserves(results):
    return [results["reserve"][key] for key in ("best_estimate", "worst_case", "sum_at_risk")]


@pytest.fixture(scope="module")
def in_discrete_time(tmp_path_factory):
    contract = tmp_path_factory.mktemp("contract") / "income.yaml"
    contract.write_text(INCOME.replace("time: continuous", "time: discrete"), encoding="utf-8")
    return str(contract), numbers_in(results_of_07(contract=str(contract)))


@pytest.fixture
def tables(write):
    """Light, central and heavy tables by age and year, as workbook 02 writes them."""
    base = read_table("soa:34068")
    improved = {
        name: base.improved(rate, 2008).to_frame().query("year < 2030").to_csv(index=False)
        for name, rate in {"lower": 0.03, "central": 0.015, "upper": 0.005}.items()
    }
    return {f"{name}_table": write(text, f"{name}.csv") for name, text in improved.items()}


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_its_result_the_right_way(in_discrete_time, name):
    contract, before = in_discrete_time
    value, key, sign = CHANGES[name]
    after = numbers_in(results_of_07(contract=contract, **{name: value}))
    assert sign * (after[key] - before[key]) > 1e-4 * abs(before[key]) > 0


def test_no_parameter_is_left_untried():
    assert parameters_of("07") == {
        "contract",
        *CHANGES,
        *WITH_TABLES,
        *IN_TEST_07_CONTRACTS,
        "currency",
    }


def test_case_1_1_gives_the_printed_digits():
    results = case(1.1)
    assert results == results_of("07")
    assert results["premium"] == pytest.approx(0.39639, abs=5e-6)
    assert three_reserves(results) == pytest.approx([0, 0.65464, 0.63576], abs=5e-6)
    stressed = [
        results["stressed_reserve"][basis][risk]
        for basis in ("band", "regulatory")
        for risk in ("mortality", "longevity")
    ]
    assert stressed == pytest.approx([0.09768, -0.06800, 0.05300, -0.06554], abs=5e-6)
    # The paper names each year by the age at its end: 31-59 and 80-87, then 31-60 and 78-87.
    assert results["upper_bound_ages"]["worst_case"] == {"alive → dead": [[30, 59], [79, 87]]}
    assert results["upper_bound_ages"]["sum_at_risk"] == {"alive → dead": [[30, 60], [77, 87]]}


@pytest.mark.parametrize(
    ("name", "converged", "switch", "capital"),
    [
        (2, [8466.20, 10707.98, 10679.13], 55.2393, [1983.34, 1631.10]),
        ("2_sensitivity", [7928.21, 10031.68, 10009.88], 53.5074, [1889.98, 1555.79]),
    ],
)
def test_case_2_gives_the_published_figures(name, converged, switch, capital):
    results = case(name)
    assert three_reserves(results) == pytest.approx(converged, abs=0.005)
    assert results["premium"] == pytest.approx(converged[0], abs=0.005)
    [found] = results["upper_bound_ages"]["worst_case"]["active → dead"]
    assert found == pytest.approx([switch, 66], abs=0.001)
    totals = [results["scr"][basis]["total"] for basis in ("band", "regulatory")]
    assert totals == pytest.approx(capital, abs=0.05)
    assert results["scr"]["band"]["shortfall"] == pytest.approx(
        converged[1] - converged[0] - capital[0], abs=0.05
    )


def test_the_discrete_example_is_case_1_1_and_says_when_its_curve_is_assumed(write):
    results = results_of_07(contract=write(PENSION, "mine.yaml"), currency="francs")
    assert results["reserve"] == case(1.1)["reserve"]
    assert "No curve was given, so it is flat 2.25%" in results["summary"]["warnings"][0]
    assert "francs" in results["summary"]["answer"]


@pytest.mark.parametrize("curve", [0, -0.005, "sample:gbp_qis5_spot_2009.csv"])
def test_with_no_premium_entry_the_premium_is_the_value_of_the_benefits(write, curve):
    results = results_of_07(contract=write(SICKNESS, "mine.yaml"), curve=curve)
    assert results["premium"] == pytest.approx(results["reserve"]["best_estimate"], rel=1e-10)
    assert results["summary"]["warnings"] == []


def test_a_contract_with_no_band_runs_to_the_end(write):
    text = PENSION.replace('lower: "soa:34067", upper', "rate")
    results = results_of_07(contract=write(text, "mine.yaml"), curve=0.02)
    assert "no room to move" in results["summary"]["answer"]


def test_a_band_from_tables_is_the_same_as_a_parameter_and_in_the_contract(write, tables):
    central = tables.pop("central_table")
    results = results_of_07(**tables)
    text = PENSION.replace("soa:34067", "lower.csv").replace("soa:34066", "upper.csv")
    assert results["reserve"] == results_of_07(contract=write(text, "mine.yaml"))["reserve"]
    assert results["own_band"]["worst_case"] == case(1.1)["reserve"]["worst_case"]
    assert "rest on that band" in results["summary"]["warnings"][0]
    for change in ({"central_table": central}, {"valuation_year": 2020}):
        assert results_of_07(**tables, **change)["premium"] != results["premium"]


def test_half_a_band_is_refused():
    with pytest.raises(InputError, match="lower_table and upper_table"):
        results_of_07(lower_table="soa:34067")
