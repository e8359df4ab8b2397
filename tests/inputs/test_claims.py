import runpy

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError
from lifebooks.inputs.claims import inflation_path, read_claims, read_inflation
from notebook_runs import ROOT

HEADER = "id,sex,age,lump_sum,annual_amount"


def test_the_plainest_file_has_no_impairment_index_step_or_variation(write):
    claims = read_claims(write(f"{HEADER}\nA,M,30,1000,100\nB,F,40,0,50"), past_inflation=0.05)
    assert claims.index_at_settlement.tolist() == [1, 1]
    assert claims.loss.tolist() == ["A", "B"]
    assert claims.amounts(2).tolist() == [[100, 100], [50, 50]]
    assert not claims.variation_probability.any()


def test_a_delay_gives_the_index_unless_that_is_given(write):
    text = f"{HEADER},settlement_delay,index_at_settlement\nA,M,30,1,1,2,\nB,M,30,1,1,2,1.5"
    claims = read_claims(write(text), past_inflation=0.1)
    assert claims.index_at_settlement == pytest.approx([1.21, 1.5])


def test_steps_take_effect_at_their_ages(write):
    text = f"{HEADER},Step age,Step amount,step_age_2,step_amount_2\nA,M,30,1,10,32,20,33,0"
    assert read_claims(write(text)).amounts(5).tolist() == [[10, 10, 20, 0, 0]]


@pytest.mark.parametrize(
    ("columns", "rows", "cause"),
    [
        ("life_expectancy_reduction", ["-1"], "cannot be negative"),
        ("life_expectancy_reduction,life_expectancy", ["5,40"], "not both"),
        ("index_at_settlement", ["120"], "cannot be above 20"),
        ("step_age_1,step_amount_1", ["30,5"], "must come after"),
        ("step_age_1,step_amount_1", ["40,"], "needs its amount"),
        ("step_age_1,step_amount_1", [",5"], "needs its age"),
        ("variation_probability,variation_increase", ["0.1,0.5"], "column variation_year"),
        ("variation_probability,variation_increase,variation_year", ["0.1,50,5"], "above 5"),
        ("loss_id,index_at_settlement", ["L,1.1", "L,1.2"], "settle together"),
        ("loss_id", ["", "c0"], "another row has this id"),
    ],
)
def test_a_claim_that_cannot_be_meant_is_refused_by_name(write, columns, rows, cause):
    lines = [f"{HEADER},{columns}", *(f"c{i},M,30,1000,100,{row}" for i, row in enumerate(rows))]
    with pytest.raises(InputError, match=f"id c0.*{cause}"):
        read_claims(write("\n".join(lines)))


def test_inflation_is_a_rate_or_a_path_by_either_kind_of_year(write):
    assert read_inflation("2.5%").tolist() == [0.025]
    assert read_inflation(write("year,inflation\n2,3%\n1,5%")).tolist() == [0.05, 0.03]
    calendar = write("year,inflation\n2025,0.09\n2026,0.05\n2027,0.03")
    assert read_inflation(calendar, 2025).tolist() == [0.05, 0.03]
    assert [inflation_path(calendar, year)[1] for year in (2024, 2025)] == [None, 0.09]


@pytest.mark.parametrize(
    ("rows", "year", "cause"),
    [
        ("1,0.03\n3,0.03", None, "no inflation for year 2"),
        ("1,0.03\n1,0.04", None, "repeats"),
        ("0,0.03\n1,0.04", None, "below 1"),
        ("1,3", None, "300%"),
        ("2026,0.03", None, "set valuation_year"),
        ("2026,0.03", 2020, "no inflation for year 2021"),
        ("2026,0.03", 2030, "no inflation for year 2031"),
    ],
)
def test_a_path_with_a_doubt_is_refused(write, rows, year, cause):
    with pytest.raises(InputError, match=cause):
        read_inflation(write(f"year,inflation\n{rows}"), year)


def test_the_sample_is_what_its_generator_writes():
    made = runpy.run_path(str(ROOT / "data/generators/claims.py"))["claims"]()
    shipped = pd.read_csv(ROOT / "data/synthetic_claims.csv")
    np.testing.assert_allclose(made.select_dtypes("number"), shipped.select_dtypes("number"))
