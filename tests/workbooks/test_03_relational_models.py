import runpy
from functools import cache

import numpy as np
import pytest

from lifebooks import read_table
from notebook_runs import ROOT, numbers_in, parameters_of, results_of

CHANGES = {
    "experience": "sample:portugal_market_experience.csv",
    "exposure_type": "central",
    "ages": "40-100",
    "peer": "sample:portugal_insurer_experience.csv",
    "reference": "soa:32003",
    "projection": "soa:1502",
    "method": "ols",
    "model": "cox",
    "credibility": "auto",
    "prior_spread": 0.05,
    "static_table": "soa:2338",
    "curve": 0.01,
    "valuation_year": 2030,
    "valuation_date": "2025-12-31",
    "curve_shift": "-1%",
    "table_closure": "kannisto",
}


@cache
def default_results():
    return results_of("03")


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(name):
    assert numbers_in(results_of("03", **{name: CHANGES[name]})) != numbers_in(default_results())


def test_no_parameter_is_left_untried():
    assert parameters_of("03") == {*CHANGES, "sex", "years"}


def test_the_default_is_the_insurer_by_likelihood():
    results = default_results()
    assert [results["cox"]["theta"], results["brass"]["slope"]] == pytest.approx(
        [1.45875, 0.64035], abs=5e-6
    )


def test_least_squares_gives_the_paper_s_size_of_reserve_impact():
    impacts = results_of("03", method="ols")["reserve_impact"]
    assert impacts["population"]["victim"] == pytest.approx(0.098, abs=0.025)
    assert all(0.05 < impacts[model]["victim"] < 0.09 for model in ("cox", "plt"))


def test_own_experience_and_reference_take_nothing_from_the_sample(write, tmp_path):
    reference = read_table("soa:2338")
    rows = (
        f"{x},{year},{sex},{-1000 * theta * np.log1p(-reference.at(x))},1000\n"
        for x in range(55, 96)
        for year, sex, theta in ((2020, "M", 0.8), (2021, "M", 3), (2020, "F", 2))
    )
    path = write("age,year,sex,deaths,exposure\n" + "".join(rows))
    results = results_of(
        "03", tmp_path, experience=path, reference="soa:2338", sex="male", years="2020-2020"
    )
    table = read_table(tmp_path / "portfolio_table.csv")
    assert (results["model"], results["cox"]["theta"]) == ("cox", pytest.approx(0.8))
    assert not table.dynamic
    assert table.at([50, 100]) == pytest.approx(
        [reference.at(50), 1 - (1 - reference.at(100)) ** 0.8]
    )


def test_the_sample_projection_is_what_its_generator_makes():
    made = runpy.run_path(ROOT / "data/generators/portugal_projected_table.py")["projected_table"]()
    assert read_table("sample:portugal_projected_table.csv").q == pytest.approx(
        made.to_numpy(), rel=1e-4
    )
