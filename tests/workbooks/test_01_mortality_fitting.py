from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.genmod.families as families
from statsmodels.genmod.generalized_linear_model import GLM

from lifebooks import InputError, read_table
from lifebooks.exhibits.graduation import choose
from lifebooks.exhibits.graduation.closing import published_figures
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality import geometric
from notebook_runs import numbers_in, parameters_of, published_file, results_of

CHANGES = {
    "experience": "sample:portugal_insurer_experience.csv",
    "exposure_type": "central",
    "ages": "40-90",
    "graduation": "makeham",
    "smoothing": 10,
    "difference_order": 3,
    "standard": "soa:32003",
    "closure": "log_quadratic",
    "closure_age": 85,
    "last_age": 105,
    "horizon": 20,
    "level_loading": 0.3,
    "trend_loading": 0.5,
}


@cache
def default_results():
    return results_of("01")


@pytest.fixture
def synthetic():
    rows = pd.MultiIndex.from_product(
        [range(50, 91), [2020, 2021], ["M", "F"]], names=["age", "year", "sex"]
    ).to_frame(index=False)
    rows["exposure"] = 2000.0
    rows["deaths"] = np.random.default_rng(1).poisson(2000 * 2e-5 * np.exp(0.1 * rows["age"]))
    return rows


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(name):
    assert numbers_in(results_of("01", **{name: CHANGES[name]})) != numbers_in(default_results())


def test_no_parameter_is_left_untried():
    assert parameters_of("01") == {*CHANGES, "sex", "years", "weights"}


def test_sex_and_years_choose_rows(write, synthetic):
    path = write(synthetic.to_csv(index=False))
    results = results_of("01", experience=path, sex="female", years="2021-2021")
    chosen = synthetic.query("sex == 'F' and year == 2021")
    assert results["total_deaths"] == chosen["deaths"].sum()


def test_own_file_matches_a_poisson_regression(write, synthetic, tmp_path):
    path = write(synthetic.to_csv(index=False))
    results = results_of("01", tmp_path, experience=path, exposure_type="initial", ages="60-90")
    data = synthetic.groupby("age")[["deaths", "exposure"]].sum().loc[60:90]
    central = data["exposure"] - data["deaths"] / 2
    design = np.column_stack([np.ones(len(data)), data.index])
    regression = GLM(data["deaths"], design, families.Poisson(), exposure=central).fit()
    assert results["total_exposure"] == data["exposure"].sum()
    assert results["laws"]["gompertz"]["deviance"] == pytest.approx(regression.deviance, rel=1e-9)
    table = read_table(tmp_path / "life_table.csv")
    assert table.expectation(65) == pytest.approx(results["expectation"]["years"])


def test_an_exposure_type_left_out_is_said(write, synthetic):
    results = results_of("01", experience=write(synthetic.to_csv(index=False)))
    assert "taken as central" in results["summary"]["warnings"][0]


def test_the_answer_gives_the_interval_on_the_expectation():
    results = default_results()
    life = results["expectation"]
    assert life["low"] < life["years"] < life["high"]
    assert f"{life['low']:.1f} to {life['high']:.1f}" in results["summary"]["answer"]
    assert results["summary"]["warnings"] == []


@pytest.fixture
def standard(write):
    """Central rates that are three times as heavy in 2019 as in 2021, and lighter for women."""
    rows = pd.MultiIndex.from_product(
        [range(50, 101), [2019, 2020, 2021], ["M", "F"]], names=["age", "year", "sex"]
    ).to_frame(index=False)
    rows["qx"] = -np.expm1(-standard_rate(rows))
    return write(rows.to_csv(index=False), "standard.csv")


def standard_rate(rows):
    by_sex = np.where(rows["sex"] == "F", 0.6, 1)
    return 1e-5 * np.exp(0.1 * rows["age"]) * (2022 - rows["year"]) * by_sex


def test_each_year_and_sex_meets_its_own_rates_however_the_rows_are_cut(write, synthetic, standard):
    synthetic["exposure"] = np.random.default_rng(2).uniform(1000, 3000, len(synthetic))
    halves = synthetic.assign(deaths=synthetic["deaths"] / 2, exposure=synthetic["exposure"] / 2)
    shuffled = pd.concat([halves, halves]).sample(frac=1, random_state=3)
    plain, cut = (
        results_of(
            "01",
            experience=write(rows.to_csv(index=False)),
            standard=standard,
            exposure_type="central",
        )
        for rows in (synthetic, shuffled)
    )
    by_hand = synthetic["deaths"].sum() / (synthetic["exposure"] @ standard_rate(synthetic))
    assert plain["standard"]["actual_over_expected"] == pytest.approx(by_hand)
    assert plain["summary"]["warnings"] == []
    assert numbers_in(cut) == pytest.approx(numbers_in(plain), rel=1e-4)


def test_an_experience_with_no_years_meets_the_standard_s_latest_and_is_told():
    table = str(published_file("hmd/USA.mltper_1x1.txt"))
    unchosen, chosen = (results_of("01", standard=each) for each in (table, f"{table}#year=2022"))
    assert unchosen["standard"] == pytest.approx(chosen["standard"])
    [warning] = unchosen["summary"]["warnings"]
    assert "the rates of 2022 were used" in warning and "by -6.1%" in warning


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"ages": "18-120"}, "reaches outside"),
        ({"closure_age": 105}, "closure_age"),
        ({"sex": "male"}, "no column sex"),
    ],
)
def test_parameters_that_the_file_cannot_meet_are_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        results_of("01", **parameters)


def test_the_notebook_s_improvement_is_the_library_s(tmp_path):
    results = results_of("01", tmp_path)
    table = read_table(tmp_path / "life_table.csv")
    loaded = geometric.improve(table, "female", 0, 0.2)
    assert results["improvement"]["female"]["cohort_loaded"] == pytest.approx(
        loaded.expectation(65)
    )


def test_the_published_case_is_met_to_three_per_cent():
    figures = published_figures()
    assert figures["This workbook"].to_numpy() == pytest.approx(figures["Published"], rel=0.03)


@pytest.mark.parametrize(("ages", "join"), [((18, 100), 95), ((40, 80), 80), ((93, 100), 97)])
def test_the_graduation_is_kept_to_95_where_the_ages_allow(ages, join):
    data = read_experience("sample:portugal_market_experience.csv", True).fitted_on(ages)
    assert choose.join(SimpleNamespace(closure_age=None), data) == join


def test_a_standard_with_none_of_the_ages_is_refused(write):
    children = write("age,qx\n" + "".join(f"{age},0.001\n" for age in range(15)))
    with pytest.raises(InputError, match="none of ages 18-100"):
        results_of("01", standard=children)
