from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.genmod.families as families
from statsmodels.genmod.generalized_linear_model import GLM

from lifebooks import InputError, read_table
from notebook_runs import numbers_in, parameters_of, results_of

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
def default_numbers():
    return numbers_in(results_of("01"))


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
    assert numbers_in(results_of("01", **{name: CHANGES[name]})) != default_numbers()


def test_no_parameter_is_left_untried():
    assert parameters_of("01") == {*CHANGES, "sex", "years"}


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
