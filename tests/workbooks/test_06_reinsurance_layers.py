import numpy as np
import pandas as pd
import pytest

from lifebooks import Curve, InputError, annuity, read_table
from lifebooks.workbook.notebook import Notebook
from notebook_runs import ROOT, numbers_in, parameters_of, results_of

TREATIES = ("uncapitalised", "capitalised", "delayed")
HEADER = "id,sex,age,lump_sum,annual_amount"
SMALL_BOOK = f"""{HEADER},life_expectancy_reduction,settlement_delay
A,M,90,1900000,400000,1,2
B,F,92,1500000,900000,0.5,1
"""
SMALL = {"scenarios": 100, "delayed_delay": 3, "observed_deaths": 20, "expected_deaths": 10}
CHANGES = {
    "claims": "sample:elamrani_claim.csv",
    "table_male": "soa:2338",
    "table_female": "soa:2344",
    "french_basis": True,
    "valuation_year": 2040,
    "valuation_date": "2039-12-31",
    "table_scale": 0.8,
    "improvement": 0.03,
    "improvement_female": 0.03,
    "table_year": 2010,
    "table_closure": "kannisto",
    "curve": 0.01,
    "curve_shift": -0.01,
    "inflation": 0.05,
    "past_inflation": 0.06,
    "timing": "arrears",
    "impairment": "smr",
    "addition_end_age": 110,
    "observed_deaths": 30,
    "expected_deaths": 15,
    "claim": "A",
    "ogden_rate": -0.0025,
    "layers": ["500k xs 1.5m", "unlimited xs 3m"],
    "index_clause": "severe",
    "clause_margin": 0.1,
    "capitalised_table_male": "soa:32003",
    "capitalised_table_female": "soa:32003",
    "capitalised_rate": 0,
    "capitalised_delay": 1,
    "capitalised_rated": False,
    "delayed_table_male": "soa:32003",
    "delayed_table_female": "soa:32003",
    "delayed_rate": 0,
    "delayed_delay": 5,
    "delayed_from": "accident",
    "delayed_rated": True,
    "scenarios": 150,
    "seed": 1,
    "inflation_volatility": 0,
    "inflation_persistence": 0,
    "longevity_shock": 0.1,
    "inflation_shock": 0.01,
    "discount_shock": 0.01,
    "economic_risk": "discount",
    "correlation": 1,
    "regime": "uk",
    "cost_of_capital": 0.04,
    "margin_share": 0.1,
    "risk_factor": 0.1,
    "default_probability": 0.01,
    "loss_given_default": 1,
}
PUBLISHED = {
    "claims": "sample:elamrani_claim.csv",
    "table_male": "sample:ogden7_male30_cohort_fit.csv",
    "layers": "unlimited xs 2m",
    "timing": "published",
    "scenarios": 100,
}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "claims.csv"
    path.write_text(SMALL_BOOK)
    parameters = {"claims": str(path), **SMALL}
    return parameters, numbers_in(results_of("06", **parameters))


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(small, name):
    parameters, before = small
    assert numbers_in(results_of("06", **parameters | {name: CHANGES[name]})) != before


def test_no_parameter_is_left_untried():
    assert parameters_of("06") == {*CHANGES, "currency"}


def test_elamranis_case_through_the_parameters():
    results = results_of("06", **PUBLISHED, delayed_from="accident", delayed_delay=20)
    assert results["gross"] == pytest.approx(5_522_539, abs=0.5)
    assert results["adjustments"]["none"]["reserve"] == pytest.approx(5_583_836, rel=1e-4)
    values = [results["recoveries"][key] for key in TREATIES]
    assert values == pytest.approx([2_531_172, 1_905_428, 2_233_676], rel=2e-4)
    reserves = [results["net_reserve"][key] for key in TREATIES]
    assert reserves == pytest.approx([1_991_367, 2_617_110, 2_288_862], rel=2e-4)
    to_date = pd.DataFrame(results["given_survival"])[["paid", *TREATIES]].round()
    assert to_date.loc[29].tolist() == [5_757_542, 2_303_017, 1_939_000, 3_845_893]
    assert to_date.loc[39].tolist() == [8_540_126, 4_440_866, 1_939_000, 3_845_893]
    shocks = pd.DataFrame(results["shocks"]).loc[["gross", "uncapitalised", "delayed"]]
    assert shocks["discount"].tolist() == pytest.approx([692_870, 511_141, 134_317], rel=2e-4)
    assert shocks["inflation"].round().tolist() == [689_114, 417_888, 100_275]
    assert round(shocks["longevity"]["gross"]) == 410_070


def test_elamranis_larger_shock_and_the_risk_margin():
    results = results_of("06", **PUBLISHED, discount_shock=0.01, correlation=0)
    cut = [results["shocks"]["discount"][key] for key in ("gross", "uncapitalised", "delayed")]
    assert cut == pytest.approx([1_548_811, 1_149_389, 277_429], rel=2e-4)
    assert results["risk_margin"]["gross"]["full"] == pytest.approx(1.09e6, rel=5e-3)


def test_the_published_case_needs_no_looked_up_multiplier(write):
    path = write(
        f"{HEADER},life_expectancy_reduction,index_at_settlement\n1,M,30,1e6,1e5,10.6136,1.2"
    )
    recoveries = results_of("06", **PUBLISHED | {"claims": path})["recoveries"]
    assert recoveries["uncapitalised"] == pytest.approx(2_531_172, rel=1e-4)
    assert recoveries["capitalised"] == pytest.approx(1_905_428, rel=1e-3)
    assert recoveries["delayed"] == pytest.approx(2_233_676, rel=0.03)


def test_a_users_dynamic_table_is_used_as_given(write, tmp_path):
    table = read_table("soa:2338").improved(0.02, 2010)
    results = results_of(
        "06",
        tmp_path,
        claims=write(f"{HEADER}\n=1+1,M,70,500,100\nB,M,85,0,40"),
        table_male=write(table.to_frame().to_csv(index=False), "table.csv"),
        valuation_year=2010,
        layers="unlimited xs 0",
        curve=-0.005,
        inflation=0.02,
        scenarios=1000,
        currency="EUR",
    )
    factors = annuity(table, Curve.flat(-0.005), [70, 85], escalation=0.02)
    assert results["gross"] == pytest.approx(500 + factors @ [100, 40])
    assert results["recoveries"]["uncapitalised"] == pytest.approx(results["gross"])
    assert results["scr"]["uncapitalised"] == pytest.approx(0, abs=1e-6)
    assert "EUR" in results["summary"]["answer"] and not results["summary"]["warnings"]
    detail = pd.read_csv(tmp_path / "recoveries_by_loss.csv")
    assert detail.groupby("treaty")["value"].sum().to_dict() == pytest.approx(results["recoveries"])


def test_an_smr_multiplies_everybodys_mortality(small):
    tables = {"table_male": "soa:2338", "table_female": "soa:2338"}
    results = results_of("06", **small[0], **tables, impairment="smr")
    factors = annuity(read_table("soa:2338").scaled(2), Curve.flat(0), [90, 92])
    assert results["reserve"] == pytest.approx(factors @ [400_000, 900_000])
    assert [results["smr"][end] for end in ("low", "high")] == pytest.approx([1.2217, 3.0888], 1e-4)
    assert "not in the gross cost" in results["summary"]["warnings"][0]


def test_the_french_basis_is_td_88_90_with_no_impairment(small):
    results = results_of("06", **small[0], french_basis=True, inflation=0, curve=0.02)
    factors = annuity(read_table("soa:32003"), Curve.flat(0.02), [90, 92])
    assert results["reserve"] == pytest.approx(factors @ [400_000, 900_000])
    assert results["french_reserve"] == pytest.approx(results["reserve"])


@pytest.mark.parametrize(
    ("row", "parameters"),
    [
        ("A,M,120,0,100", {"timing": "arrears"}),
        ("A,M,120,3000000,100", {"timing": "published"}),
        ("A,M,119,0,0", {}),
        ("A,M,100,5000000,0", {"curve": 0, "inflation": 0}),
        ("A,M,100,0,1000000", {"inflation": -0.03, "index_clause": "franchise"}),
    ],
)
def test_odd_books_run_to_the_end(write, row, parameters):
    results = results_of(
        "06", claims=write(f"{HEADER}\n{row}"), table_male="soa:2338", **parameters
    )
    assert np.isfinite([results["gross"], *results["recoveries"].values()]).all()


def test_bad_layers_are_refused_before_anything_runs():
    with pytest.raises(InputError, match="2m xs 1m and 1m xs 2m overlap"):
        Notebook.find("06", ROOT).accepted["layers"].parse("2m xs 1m, 1m xs 2m")


@pytest.mark.parametrize(
    ("row", "parameters", "cause"),
    [
        ("K7,M,30,1,1,0", {"table_male": "soa:2338"}, r"claim K7 \(age 30\)"),
        ("K7,M,80,1,1,40", {}, "claim K7 .* cannot be reached"),
        ("K7,M,80,1,1,0", {"impairment": "smr"}, "observed_deaths"),
        ("K7,M,80,1,1,0", {"claim": "K8"}, "no claim has the id K8"),
        ("K7,M,80,1,1,0", {"delayed_from": "accident"}, "K7 has no settlement_delay"),
    ],
)
def test_what_the_book_cannot_meet_is_refused(write, row, parameters, cause):
    with pytest.raises(InputError, match=cause):
        results_of("06", claims=write(f"{HEADER},life_expectancy_reduction\n{row}"), **parameters)
