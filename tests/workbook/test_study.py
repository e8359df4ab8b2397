from pathlib import Path

import pytest

from lifebooks import InputError
from lifebooks.source import Source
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
    assert needs[FOUR] == needs[FIVE] == needs[SIX] == {"03_men", "03_women", "09_curve"}
    assert needs[SEVEN] == {"03_men", "09_curve"}
    assert needs["03_women"] == {"00_experience_study", "01_women", "08_women"}
    valued = [FOUR, FIVE, SIX, SEVEN, "09_discount_curves"]
    changed = [sorted(runs) for runs in planned.variants.values()]
    assert changed == [[], sorted([*valued, "09_curve"]), valued, valued]
    assert not any(job.has_own_data for job in planned.jobs)


def test_a_file_that_is_swapped_in_leaves_the_others_known_as_synthetic(jobs):
    text = (ROOT / "data" / "study.yaml").read_text()
    found = jobs(text.replace("sample:synthetic_swap_quotes.csv", "mine.csv"))
    assert found[FIVE].has_own_data and not found["03_men"].has_own_data
    assert "@09_curve/curve.csv" not in found[FIVE].from_samples
    behind = found[FIVE].from_samples["@03_men/portfolio_table.csv"]
    assert behind == ["sample:synthetic_population.csv", "sample:synthetic_records.csv"]


def test_an_id_keeps_its_spelling_and_a_number_its_value(jobs):
    for written in ("007", "2024.10", "1_2"):
        given = jobs(f"06: {{claim: {written}, seed: 065, ogden_rate: 0.010}}")[SIX].parameters
        assert given == {"claim": written, "seed": 65, "ogden_rate": 0.01}


def test_every_run_and_variant_has_a_folder_of_its_own_on_windows(jobs):
    variants = "variants: {Low: {curve: 1%}, low: {curve: 2%}, nul.x: {curve: 3%}}"
    found = jobs("CON: {workbook: 09}\n07: {lower_table: '@CON/a.csv'}\n" + variants)
    assert found[SEVEN].needs == {"CON_"}
    assert [name.split("/")[1] for name in list(found)[2:]] == ["Low", "low (2)", "nul_.x"]


@pytest.mark.parametrize("path", ["a#b=c/t.csv", "a#year=2020/t.csv", "t#sex=male.csv", "t #1.csv"])
def test_a_path_may_hold_the_marks_of_an_option(path):
    assert Source.of(path) == Source(path)
    assert Source.of(f"{path}#sheet=P&L&year=2020") == Source(
        path, {"sheet": "P&L", "year": "2020"}
    )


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
