"""Each way in which a run can go stale."""

import json
import os
import shutil
from dataclasses import replace

import pytest

from lifebooks.workbook import stamps
from lifebooks.workbook.study import plan
from notebook_runs import ROOT, command
from own_notebooks import adding_notebook

SEVEN = "07_worst_case_thiele"
STUDY = "basis: {curve: curve.csv}\n07: {contract: contract.yaml, policies: policies.csv}"
FILES = {
    "study.yaml": STUDY,
    "curve.csv": "term,spot\n1,2%\n60,3%\n",
    "table.csv": "age,qx\n" + "".join(f"{age},0.02\n" for age in range(60, 70)),
    "policies.csv": "id,age\nA,61\n",
    "contract.yaml": "{time: discrete, entry_age: 60, start: alive, transitions: [{from: alive, "
    "to: dead, rate: table.csv, band: [0.8, 1.2], benefit: 1, until_age: 65}]}",
}
NOTEBOOK = f"notebooks/{SEVEN}.ipynb"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    (folder / "notebooks").mkdir()
    shutil.copyfile(ROOT / NOTEBOOK, folder / NOTEBOOK)
    done = run(folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def home(first_run):
    """The study as it was run, whatever the test before did to it."""
    before = {path: path.read_bytes() for path in first_run.rglob("*") if path.is_file()}
    yield first_run
    for path, content in before.items():
        path.write_bytes(content)


def run(folder, *options):
    return command("run", "-f", folder / "study.yaml", "--out", folder / "reports", *options)


def job_of(folder, **overrides):
    return plan([], overrides, folder / "study.yaml", folder / "reports").jobs[0]


def is_kept(folder, job=None):
    return stamps.is_current(job or job_of(folder), folder / "reports" / SEVEN)


def edit(path, old, new):
    """It keeps the file's time, which must not be what tells."""
    before, text = path.stat(), path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_an_unchanged_run_is_kept_and_says_so(home):
    (home / "table.csv").touch()
    edit(home / "study.yaml", "basis", "# a comment\nbasis")
    edit(home / NOTEBOOK, '"execution_count": 1,', '"execution_count": 99,')
    assert f"{SEVEN}: kept" in run(home).stdout
    assert "kept, since nothing has changed" in (home / "reports/index.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("study.yaml", "07: {", "07: {confidence: 0.9, "),
        ("study.yaml", "basis: {", "basis: {table_scale: 0.9, "),
        ("study.yaml", "basis: {", "basis: {improvement: 1%, "),
        ("study.yaml", "curve.csv", "'curve.csv#compounding=continuous'"),
        ("curve.csv", "3%", "4%"),
        ("contract.yaml", "65", "66"),
        ("table.csv", "0.02", "0.03"),
        (NOTEBOOK, "confidence: Level = 0.95", "confidence: Level = 0.99"),
        (NOTEBOOK, "## Limits", "## Our limits"),
        (f"reports/{SEVEN}/results.json", '"format": 1', '"format": 2'),
        (f"reports/{SEVEN}/policies.csv", "A,", "B,"),
    ],
)
def test_any_change_makes_it_stale(home, name, old, new):
    assert is_kept(home)
    edit(home / name, old, new)
    assert not is_kept(home)


@pytest.mark.parametrize(
    "name", ["table.csv", f"reports/{SEVEN}/report.html", f"reports/{SEVEN}/{SEVEN}.ipynb"]
)
def test_a_missing_file_makes_it_stale(home, name):
    (home / name).unlink()
    assert not is_kept(home)


def test_the_command_line_and_the_installation_make_it_stale(home, monkeypatch, tmp_path):
    assert not is_kept(home, job_of(home, curve_shift="1%"))
    assert not is_kept(home, replace(job_of(home), has_own_data=True))
    (tmp_path / "numpy-9.0.dist-info").mkdir()
    monkeypatch.setattr(stamps, "installation", stamps.installation.__wrapped__)
    assert is_kept(home)
    with monkeypatch.context() as patched:
        patched.syspath_prepend(tmp_path)
        assert not is_kept(home)
    package = shutil.copytree(ROOT / "lib/lifebooks", tmp_path / "lifebooks")
    monkeypatch.setattr(stamps.lifebooks, "__file__", str(package / "__init__.py"))
    assert is_kept(home)
    edit(package / "core/curve.py", "yield", "Yield")
    assert not is_kept(home)


def test_an_output_that_is_no_longer_made_does_not_linger(home):
    edit(home / "study.yaml", ", policies: policies.csv", "")
    (home / f"reports/{SEVEN}/notes.txt").write_text("mine")
    assert f"{SEVEN}: done" in run(home).stdout
    assert not (home / f"reports/{SEVEN}/policies.csv").exists()
    assert (home / f"reports/{SEVEN}/notes.txt").exists()


@pytest.mark.slow
def test_force_and_an_edited_copy_always_run(home):
    assert f"{SEVEN}: done" in run(home, "--force").stdout
    edit(home / NOTEBOOK, "## Limits", "## Our limits")
    assert all(f"{SEVEN}: done" in run(home).stdout for _ in range(2))
    for page in ("index.html", f"{SEVEN}/report.html"):
        assert "or older cop" in (home / "reports" / page).read_text("utf-8")


@pytest.mark.slow
def test_a_run_follows_another_s_output_that_it_names_by_path(tmp_path, write):
    def premium(rate):
        reader = "07: {curve: reports/09_discount_curves/curve.csv}"
        write(f"09: {{ultimate_forward_rate: {rate}}}\n{reader}", "study.yaml")
        run(tmp_path)
        stored = tmp_path / "reports" / SEVEN / "results.json"
        return stored.exists() and json.loads(stored.read_bytes())["results"]["premium"]

    premium("3%")
    assert premium("3%") < premium("2%") == premium("2%")


@pytest.mark.slow
def test_what_an_older_run_left_feeds_nothing(tmp_path, write):
    (tmp_path / "reports/09_discount_curves").mkdir(parents=True)
    write("term,spot\n1,3%", "reports/09_discount_curves/old.csv")
    write("09:\n07: {curve: '@09/old.csv'}", "study.yaml")
    assert "not found among what that run wrote" in run(tmp_path).stderr


@pytest.mark.slow
def test_a_run_follows_what_feeds_it_and_a_notebook_of_your_own_always_runs(tmp_path, write):
    adding_notebook(tmp_path / "own.ipynb")
    study = "own.ipynb:\n09:\n07: {curve: '@09/curve.csv'}"

    def rerun(text):
        write(text, "study.yaml")
        return sorted(line[:2] for line in run(tmp_path).stdout.splitlines() if "done" in line)

    assert rerun(study) == ["07", "09", "ow"]
    assert rerun(study.replace("09:", "09: {currency: EUR}")) == ["09", "ow"]
    assert rerun(study.replace("09:", "09: {method: eu_2027}")) == ["07", "09", "ow"]


@pytest.mark.slow
def test_records_with_a_date_still_to_come_are_never_kept(tmp_path, write):
    write("id,sex,dob,entry,exit\nA,M,1950-01-02,2015-01-01,2150-01-01\n", "records.csv")
    write("00: {records: records.csv, study_end: 2020-12-31}", "study.yaml")
    assert all("done" in run(tmp_path).stdout for _ in range(2))


@pytest.mark.slow
def test_the_sample_study_tells_one_story_and_a_new_curve_refits_nothing(tmp_path):
    def results(name):
        return json.loads((tmp_path / "reports" / name / "results.json").read_bytes())["results"]

    assert command("init", tmp_path).returncode == 0
    text = (tmp_path / "study.yaml").read_text()
    (tmp_path / "study.yaml").write_text(text[: text.index("  rates down")])
    assert run(tmp_path, "-p", "scenarios", 500).returncode == 0
    five, later = (
        results("05_longevity_capital"),
        results("variants/2027 rules/05_longevity_capital"),
    )
    assert results("09_discount_curves")["value"] == pytest.approx(
        {"smith_wilson": five["bel"], "eu_2027": later["bel"]}
    )
    margins = later["standard_formula"]
    assert margins["risk_margin"] == margins["risk_margins"]["eu_2027"]["full"]
    assert (
        five["portfolio"]["annuities"] == results("00_experience_study")["reconciliation"]["at_end"]
    )
    board = (tmp_path / "reports/index.html").read_text("utf-8").partition("</header>")[0]
    assert f"{later['bel'] / 1e6:,.1f}m" in board and "synthetic_records.csv" in board
    warnings = [line for line in board.splitlines() if '"alert alert-warning"' in line]
    assert len([line for line in warnings if "scenarios" not in line.lower()]) <= 1

    shutil.copyfile(ROOT / "data/synthetic_swap_curve.csv", tmp_path / "mine.csv")
    text = text[: text.index("# Each variant")].replace('"@09_curve/curve.csv"', "mine.csv")
    (tmp_path / "study.yaml").write_text(text)
    lines = run(tmp_path, "-p", "scenarios", 500).stdout.splitlines()
    assert {line[:2] for line in lines if "done" in line} == {"04", "05", "06", "07", "09"}
    assert "is made up" in results("05_longevity_capital")["summary"]["warnings"][-1]
