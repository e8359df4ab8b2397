from pathlib import Path

import pytest

from lifebooks import InputError
from lifebooks.workbook.notebook import workbook_names
from lifebooks.workbook.study import plan
from notebook_runs import ROOT

OUT = Path("out").absolute()
ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT = workbook_names()[1:9]


@pytest.fixture
def jobs(write):
    def jobs(text, workbooks=(), **overrides):
        planned = plan(workbooks, overrides, Path(write(text, "study.yaml")), OUT)
        return {job.name: job for job in planned.jobs}

    return jobs


def test_a_workbook_is_named_by_its_number_or_its_name():
    chosen = plan(["1", "02", "relational_models", FOUR], {}, None, OUT).jobs
    assert [job.name for job in chosen] == [ONE, TWO, THREE, FOUR]
    assert len(plan([], {}, None, OUT).jobs) == len(workbook_names())


def test_the_sample_study_chains_the_workbooks():
    planned = plan([], {}, ROOT / "data" / "study.yaml", OUT)
    needs = {job.name: job.needs for job in planned.jobs}
    assert needs[FOUR] == {THREE}
    assert needs[FIVE] == needs[SIX] == {TWO, "02_women"}
    assert needs[SEVEN] == {TWO}
    assert [sorted(runs) for runs in planned.variants.values()] == [
        [],
        [THREE, FOUR, FIVE, SIX, SEVEN],
        [FOUR, FIVE, SIX, SEVEN],
    ]


def test_paths_are_the_study_s_and_the_command_line_s_are_the_caller_s(jobs, tmp_path):
    given = jobs("01: {experience: a.csv, standard: b.csv}", standard="c.csv")[ONE].parameters
    assert given["experience"]["path"] == str(tmp_path / "a.csv")
    assert given["standard"]["path"] == str(Path.cwd() / "c.csv")


def test_a_chosen_workbook_brings_what_it_needs_and_no_more(jobs):
    found = jobs("01:\n02:\n07: {lower_table: '@02/lower_table.csv#year=2030'}", ["07"])
    assert sorted(found) == [TWO, SEVEN]
    assert found[SEVEN].parameters["lower_table"] == {
        "path": str(OUT / TWO / "lower_table.csv"),
        "label": "@02/lower_table.csv",
        "year": "2030",
    }


def test_a_variant_reruns_what_it_changes_and_what_follows(jobs):
    found = jobs("01:\n02:\n04: {table: '@02/t.csv'}\nvariants: {short: {02: {horizon: 5}}}")
    assert set(found) - {ONE, TWO, FOUR} == {f"variants/short/{TWO}", f"variants/short/{FOUR}"}
    assert found[f"variants/short/{FOUR}"].needs == {f"variants/short/{TWO}"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "names no workbook"),
        ("- 01", "must hold names with values"),
        ("format: 2\n01:", "Upgrade lifebooks"),
        ("01_mortality_fiting:", f"Did you mean '{ONE}'"),
        ("01: {agse: 30-90}", "Did you mean 'ages'"),
        ("01: {ages: 90-30}", "runs backwards"),
        ("01: {output_dir: x}", "Use --out"),
        (f"01:\n{ONE}:", "twice"),
        ("../up: {workbook: 01}", "cannot name a folder"),
        ("04: {table: '@03/portfolio_table.csv'}", "must name a run of this study"),
        ("01: {standard: '@03/a.csv'}\n03: {reference: '@01/b.csv'}", "go in a circle"),
        ("01:\nvariants: {low: {curve_shift: -1%}}", "no parameter 'curve_shift'"),
        ("04: {curve: 2.25}", "write 0.0225 or 2.25%"),
    ],
)
def test_a_wrong_study_is_refused_before_any_work(jobs, text, cause):
    with pytest.raises(InputError, match=cause):
        jobs(text)
