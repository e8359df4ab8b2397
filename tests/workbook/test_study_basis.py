from pathlib import Path

import pytest

from lifebooks import InputError
from lifebooks.workbook.notebook import workbook_names
from lifebooks.workbook.study import plan
from own_notebooks import write_notebook

ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT = workbook_names()[1:9]
BASIS = "basis: {table_male: m.csv, table_female: f.csv, valuation_date: 2025-12-31, curve: 3%}\n"


@pytest.fixture
def given(write):
    def given(text, workbooks=(), **overrides):
        planned = plan(workbooks, overrides, Path(write(text, "study.yaml")), Path("out"))
        return {job.name: job.parameters for job in planned.jobs}

    return given


def test_the_basis_reaches_04_to_07_and_no_earlier_workbook(given, tmp_path):
    found = given(BASIS + "01:\n02:\n03:\n04:\n05:\n06:\n07:")
    dated = {"valuation_date": "2025-12-31", "curve": 0.03}
    tables = {
        f"table_{sex}": {"path": str(tmp_path / f"{sex[0]}.csv")} for sex in ("male", "female")
    }
    assert found[ONE] == found[TWO] == found[THREE] == {}
    assert found[FOUR] == found[FIVE] == found[SIX] == dated | tables
    assert found[SEVEN] == dated


def test_a_workbook_that_the_study_does_not_list_takes_its_basis(given):
    assert given(BASIS, ["05"])[FIVE]["curve"] == 0.03


def test_a_run_wins_over_the_basis_and_the_command_line_over_both(given):
    study = BASIS + "05: {curve: 2%}\n06:"
    assert [each["curve"] for each in given(study).values()] == [0.02, 0.03]
    assert [each["curve"] for each in given(study, curve="1%").values()] == [0.01, 0.01]


def test_a_run_s_table_under_its_other_name_wins_too(given):
    assert "table_male" not in given(BASIS + "04: {table: t.csv}")[FOUR]
    women = given(BASIS + "04: {female_table: t.csv}")[FOUR]
    assert "table_male" in women
    assert "table_female" not in women


def test_shared_tables_leave_a_run_s_own_table_alone(given):
    study = "04: {table: t.csv}\n05:\nvariants: {new: {table_male: m.csv, table_female: f.csv}}"
    assert set(given(study)) == {FOUR, FIVE, f"variants/new/{FIVE}"}


def test_a_variant_of_the_basis_reruns_only_the_runs_that_follow_it(given):
    found = given(BASIS + "03:\n05: {curve: 2%}\n06:\nvariants: {low: {basis: {curve: 1%}}}")
    assert set(found) == {THREE, FIVE, SIX, f"variants/low/{SIX}"}
    assert found[f"variants/low/{SIX}"] == found[SIX] | {"curve": 0.01}


def test_the_basis_may_name_a_run_s_output(given):
    found = given("basis: {table_male: '@02/projected_table.csv'}\n02:\n05:\n07:", ["05"])
    assert set(found) == {TWO, FIVE}


def test_a_run_may_still_be_called_basis(given):
    assert given("basis: {workbook: 01, ages: 30-90}") == {"basis": {"ages": "30-90"}}


def test_a_notebook_of_your_own_takes_the_names_that_it_has(given, tmp_path):
    write_notebook(tmp_path / "mine.ipynb", ('curve = "auto"', "parameters"))
    assert given(BASIS + "mine.ipynb:") == {"mine": {"curve": "3%"}}


def test_a_copy_that_cannot_take_the_date_is_not_left_on_another_year(given, tmp_path):
    write_notebook(tmp_path / "old.ipynb", ('curve = 0.0\nvaluation_year = "auto"', "parameters"))
    with pytest.raises(InputError, match=r"older than the study's basis.*valuation_date"):
        given(BASIS + "old.ipynb:")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("basis: {tabel_male: m.csv}\n05:", "basis: .*Did you mean 'table_male'"),
        ("basis: {valuation_date: 31/12/2025}\n01:", "year-month-day"),
        ("basis: [3%]\n05:", "must hold names with values"),
        (BASIS + "05: {valuation_year: 2025}", "2025 disagrees with valuation_date"),
        (BASIS + "05:\nvariants: {x: {basis: {scenarios: 5}}}", "no parameter 'scenarios'"),
        ("04: {table: t.csv}\nvariants: {x: {table_male: m.csv}}", "cannot replace"),
    ],
)
def test_a_wrong_basis_is_refused_before_any_work(given, text, cause):
    with pytest.raises(InputError, match=cause):
        given(text)
