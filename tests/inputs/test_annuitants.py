import runpy

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError
from lifebooks.inputs.annuitants import read_annuitants, read_cause_shares, read_history
from notebook_runs import ROOT

HEADER = "id,sex,age,annual_amount,escalation,spouse_age,spouse_share,spouse_sex,guarantee_years\n"


def test_blanks_and_the_spouses_sex(write):
    rows = "a,M,70,100,3%,67,50%,,2\nb,F,71,200,,72,1,F,\nc,F,72,300,0,,,,0\nd,M,73,1,0,0,0,,0\n"
    lives = read_annuitants(write(HEADER + rows))
    assert lives.escalation.tolist() == [0.03, 0, 0, 0]
    assert lives.spouse_share.tolist() == [0.5, 1, 0, 0]
    assert lives.spouse_female[:2].tolist() == [True, True]
    assert lives.guarantee.tolist() == [2, 0, 0, 0]


def test_four_columns_are_enough(write):
    lives = read_annuitants(write("Policy;Gender;Age;Pension\n7;female;80;1.234,50\n"))
    assert (lives.amount[0], lives.sexes, lives.joint.any()) == (1234.5, ["female"], False)


def test_dates_of_birth_for_both_lives(write):
    text = "id,sex,dob,amount,spouse dob,spouse_share\n"
    text += "1,M,1950-06-30,9,1955-01-01,0.5\n2,F,1940-01-01,9,,\n"
    lives = read_annuitants(write(text), 2025)
    assert (lives.age.tolist(), lives.spouse_age[0]) == ([74, 85], 70)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,M,70,-1,0,,,,0", r"row 3 \(id b: -1\), column annual_amount"),
        ("a,M,70,1,0,,,,0", "duplicate id"),
        ("b,X,70,1,0,,,,0", "row 3, column sex"),
        ("b,M,70.5,1,0,,,,0", "id b.*whole number"),
        ("b,M,70,1,3,,,,0", "row 3, column escalation"),
        ("b,M,70,1,0,,0.5,,0", r"id b\), column spouse_age"),
        ("b,M,70,1,0,65,,,0", r"id b\), column spouse_share"),
        ("b,M,70,1,0,65,50,,0", "id b.*above 1"),
        ("b,M,70,1,0,,,,-1", "id b.*guarantee_years"),
        ("b,M,70,0,0,,,,0", "nothing is payable"),
    ],
)
def test_bad_rows_are_named(write, row, cause):
    with pytest.raises(InputError, match=cause):
        read_annuitants(write(f"{HEADER}a,F,60,0,0,,,,0\n{row}\n"))


def test_the_sample_is_its_generators_and_has_the_margins_of_appendix_a():
    made = runpy.run_path(str(ROOT / "data/generators/annuitants.py"))["annuitants"]()
    pd.testing.assert_frame_equal(made, pd.read_csv(ROOT / "data/synthetic_annuitants.csv"))
    amount = made["annual_amount"]
    for rows, count, total in (
        (amount > 0, 50_000, 94_604_520),
        (made["sex"] == "M", 27_500, 52_057_080),
        (made["escalation"] > 0, 42_525, 79_788_090),
        (made["age"].between(75, 79), 9_500, 17_967_820),
        (made["age"].between(85, 89) & made["spouse_age"].notna(), 1_955, 4_000_700),
        (amount.between(5000, 9999), 2_775, 20_832_970),
    ):
        assert (rows.sum(), amount[rows].sum()) == (count, pytest.approx(total, rel=1e-4))


def test_a_history_comes_from_one_kind_of_source():
    with pytest.raises(InputError, match="both files"):
        read_history(deaths="deaths.txt")
    with pytest.raises(InputError, match="one history"):
        read_history(population="counts.csv", rates="rates.csv")


def test_cause_shares_by_sex(write):
    text = "age,sex,share\n70,M,30%\n71,M,29%\n70,F,40%\n71,F,38%\n"
    ages, shares = read_cause_shares(write(text))
    assert np.array(ages).tolist() == [[70, 71]] * 2
    assert np.array(shares) == pytest.approx(np.array([[0.3, 0.29], [0.4, 0.38]]))
