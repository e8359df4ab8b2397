"""What one workbook or file knows must reach the basis: a table's sex and year, a curve's day."""

import json
import re

import numpy as np
import pytest

from contract_files import contract_from, one_life, renamed
from lifebooks import InputError, read_basis, read_curve
from lifebooks.multistate.contract import GUESSED
from notebook_runs import command, published_file, results_of

AGES = np.arange(50, 121)
Q = np.minimum(4e-5 * np.exp(0.088 * AGES), 0.7)
TODAY = {"curve": 0.03, "valuation_date": "2025-12-31"}


@pytest.fixture
def by_age(write):
    return write("age,qx\n" + "".join(f"{x},{q}\n" for x, q in zip(AGES, Q, strict=True)), "a.csv")


@pytest.fixture
def by_year(write):
    """Improving at 1.5% a year from 2015."""
    rows = (f"{x},{t},{Q[x - 50] * 0.985 ** (t - 2015)}\n" for x in AGES for t in range(2015, 2110))
    return write("age,year,qx\n" + "".join(rows), "t.csv")


def test_a_men_s_projection_from_02_is_known_as_the_men_s(tmp_path):
    small = {"ages": "60-85", "models": "lc", "bootstrap": 0, "backtest_origins": 0}
    results_of("02", tmp_path, sex="male", scenarios=100, **small)
    table = tmp_path / "projected_table.csv"
    warnings = read_basis(table, table, **TODAY).warnings()
    assert sum("Women are on projected_table.csv, a table for men" in w for w in warnings) == 1
    assert not any("a table for" in w for w in read_basis(table, **TODAY).warnings())


def test_a_table_of_one_sex_s_experience_says_so(tmp_path, write):
    rows = "".join(f"{x},F,{round(2000 * Q[x - 50])},2000\n" for x in range(60, 96))
    results_of("01", tmp_path, experience=write("age,sex,deaths,exposure\n" + rows))
    assert "a table for women" in read_basis(tmp_path / "life_table.csv", **TODAY).warnings()[0]


def test_table_year_against_a_table_s_own_year_is_warned_of_with_its_size(by_year):
    right = read_basis(by_year, **TODAY).annuity("male", 65)
    basis = read_basis(f"{by_year}#year=2024", improvement=0.015, table_year=2015, **TODAY)
    [warning] = basis.warnings()
    assert "has the rates of 2024, but is improved from the table_year, 2015" in warning
    assert f"−{1 - right / basis.annuity('male', 65):.1%}" in warning


@pytest.mark.parametrize("table_year", [None, 2015])
def test_the_year_advised_for_a_table_improved_twice_gives_the_table_s_own_value(
    by_year, table_year
):
    stated = {"improvement": 0.015, "table_year": table_year, **TODAY}
    with pytest.raises(InputError, match="improved twice") as refusal:
        read_basis(by_year, **stated)
    basis = read_basis(by_year + re.search(r"#year=\d+", str(refusal.value))[0], **stated)
    right = read_basis(by_year, **TODAY).annuity("male", 65)
    assert (basis.annuity("male", 65), basis.warnings()) == (pytest.approx(right), [])


def test_the_advice_for_a_women_s_table_by_year_leaves_the_men_improving(by_age, by_year):
    with pytest.raises(InputError, match="Set improvement_female to 0"):
        read_basis(by_age, by_year, improvement=0.015, table_year=2015, **TODAY)


def test_a_table_of_a_past_year_that_nobody_improves(by_age, by_year):
    for table, year in ((by_age, 2015), (f"{by_year}#year=2015", None)):
        [warning] = read_basis(table, table_year=year, **TODAY).warnings()
        assert "describes 2015, but no improvement was given" in warning
        assert read_basis(table, table_year=year, improvement=0, **TODAY).warnings() == []
    assert read_basis(f"{by_year}#year=2024", **TODAY).warnings() == []


def test_a_curve_of_another_day(by_age):
    curve = read_curve(published_file("eiopa/EIOPA_RFR_20151231_Term_Structures.xlsx"))
    [warning] = read_basis(by_age, curve=curve, curve_shift=0.01, valuation_year=2026).warnings()
    assert "is that of 2015-12-31, but the valuation is on 2026-01-01" in warning
    assert read_basis(by_age, curve=curve, valuation_year=2016).warnings() == []


def test_lives_born_outside_a_table_s_generations(write):
    rows = "".join(f"{x},{q},{q * 0.99}\n" for x, q in zip(AGES, Q, strict=True))
    basis = read_basis(write("Age \\ Year of birth,1950,1951\n" + rows), **TODAY)

    def outside(age):
        warnings = basis.warnings(lambda each: each.annuity("male", age))
        return any("born outside those years" in text for text in warnings)

    assert (outside(65), outside(75)) == (True, False)


def test_a_lone_insured_move_is_a_guess_unless_its_name_tells(write):
    cover = {"rate": {"gompertz": [0.0001, 0.08]}, "benefit": 1000}
    text = json.dumps(one_life("discrete", cover, end_age=65))
    moves = {
        name: contract_from(write, renamed(text, {"dead": name})).transitions[0]
        for name in ("dead", "diagnosed", "claimed")
    }
    assert {name: (move.risk, move.told_by == GUESSED) for name, move in moves.items()} == {
        "dead": ("mortality", False),
        "diagnosed": ("disability", False),
        "claimed": ("mortality", True),
    }


@pytest.mark.slow
def test_07_says_that_a_study_s_improvement_does_not_reach_it(tmp_path, write):
    variants = "variants: {static: {basis: {improvement: 0}, curve_shift: 1%}}"
    study = write(f"basis: {{improvement: 1.5%}}\n07:\n{variants}", "study.yaml")
    assert command("run", "-f", study, "--out", tmp_path / "out").returncode == 0
    improved, static = sorted((tmp_path / "out").rglob("results.json"))
    assert "improvement does not reach" in improved.read_text()
    assert "improvement does not reach" not in static.read_text()
