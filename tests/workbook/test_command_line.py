import json
import os
import signal
import subprocess
import sys
import time

import openpyxl
import psutil
import pytest

from lifebooks.workbook.cli import main
from notebook_runs import ROOT, command
from own_notebooks import adding_notebook, write_notebook


def stored(folder):
    return json.loads((folder / "results.json").read_bytes())


def files_in(folder):
    kept = (path for path in folder.rglob("*") if path.is_file() and ".staging" not in str(path))
    return {path: path.read_bytes() for path in kept}


def test_help_imports_nothing_heavy():
    words = [sys.executable, "-X", "importtime", "-m", "lifebooks", "--help"]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip().split(".")[0] for line in lines}
    assert "lifebooks" in imported
    assert not imported & {"numpy", "pandas", "papermill", "nbconvert", "matplotlib", "IPython"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["05", "-p", "scenarois", "10"], "Did you mean 'scenarios'?"),
        (["05", "-p", "scenarios", "1e12"], "outside the limits"),
        (["04", "-p", "curve_shift", "-1"], "write -0.01 or -1%"),
        (["10"], "There is no workbook '10'"),
        (["-f", "absent.yaml"], "cannot be opened"),
    ],
)
def test_a_wrong_command_is_refused_before_any_work(tmp_path, capsys, words, cause):
    assert main(["run", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_init_never_overwrites(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("notebooks/*.ipynb"))) == 10
    (tmp_path / "study.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert "Nothing was changed" in capsys.readouterr().err
    assert (tmp_path / "study.yaml").read_text() == "mine"


@pytest.mark.slow
def test_a_bad_file_gets_one_message_and_loses_nothing(tmp_path, write):
    folder = tmp_path / "relatório de 2026"
    good = (ROOT / "data" / "portugal_market_experience.csv").read_text()
    path = write(good, "experiência nº 1.csv")
    words = ("run", "01", "-p", "experience", path, "-p", "ages", "30-90", "--out", folder)
    assert command(*words).returncode == 0
    before = files_in(folder / "01_mortality_fitting")
    assert {path.suffix for path in before} == {".html", ".json", ".xlsx", ".ipynb", ".csv"}
    assert str(tmp_path) not in (folder / "01_mortality_fitting/report.html").read_text("utf-8")

    write(good.replace("\n3,0,", "\n3,x,"), "experiência nº 1.csv")
    failed = command(*words)
    assert failed.returncode == 2
    [message] = failed.stderr.splitlines()
    assert message.endswith("experiência nº 1.csv, row 5, column deaths: 'x' is not a number.")
    assert files_in(folder / "01_mortality_fitting") == before
    assert "last good report" in (folder / "index.html").read_text("utf-8")


def test_a_study_chains_varies_and_survives_a_failure(tmp_path, write):
    adding_notebook(tmp_path / "add.ipynb")
    write_notebook(tmp_path / "broken.ipynb", "1 / 0")
    study = """
    second: {workbook: add.ipynb, amount: 10, source: "@first/total.csv"}
    first: {workbook: add.ipynb, amount: 2}
    broken.ipynb:
    stranded: {workbook: add.ipynb, source: "@broken/total.csv"}
    variants: {more: {first: {amount: 5}}}
    """
    done = command("run", "-f", write(study, "study.yaml"), "--out", tmp_path / "out")
    assert done.returncode == 1
    assert stored(tmp_path / "out/second")["results"]["total"] == 12
    assert stored(tmp_path / "out/variants/more/second")["results"]["total"] == 15
    index = (tmp_path / "out/index.html").read_text("utf-8")
    for expected in ("15.0 (+25.0%)", "ZeroDivisionError", "It needs broken, which failed."):
        assert expected in index


@pytest.mark.parametrize("label", ["<script>alert(1)</script>", "=1+1"])
def test_a_user_s_text_stays_text(tmp_path, label):
    notebook = adding_notebook(tmp_path / "add.ipynb")
    assert command("run", notebook, "-p", "label", label, "--out", tmp_path).returncode == 0
    for page in ("index.html", "add/report.html"):
        assert "<script>alert" not in (tmp_path / page).read_text("utf-8")
    text, number = openpyxl.load_workbook(tmp_path / "add/tables.xlsx")["1 Totals EUR"][3]
    assert (text.value, text.data_type) == (label, "s")
    assert (number.value, number.number_format) == (1, "#,##0.00")
    assert not (tmp_path / "add/total.csv").read_text().splitlines()[1].startswith("=")


def test_a_path_typed_in_a_notebook_is_taken_from_its_folder_as_in_lab(tmp_path, write):
    (tmp_path / "notebooks").mkdir()
    write("total\n5", "totals.csv")
    path = adding_notebook(tmp_path / "notebooks" / "own.ipynb")
    path.write_text(path.read_text().replace(r"source = \"auto", r"source = \"../totals.csv"))
    done = command("run", "notebooks/own.ipynb", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "reports/own/results.json").read_bytes())["results"]["total"] == 6


@pytest.mark.parametrize(("deaths", "status"), [(1, 0), (2, 1)])
def test_a_kernel_that_dies_as_it_starts_gets_one_more_try(tmp_path, write, deaths, status):
    launcher = f"""with open("starts", "a") as starts:
    starts.write("x")
    if starts.tell() <= {deaths}:
        raise SystemExit(1)
from ipykernel import kernelapp
kernelapp.launch_new_instance()"""
    write(launcher, "ipykernel_launcher.py")  # found before the real one, in the kernel's folder
    done = command("run", adding_notebook(tmp_path / "own.ipynb"), cwd=tmp_path)
    assert (done.returncode, (tmp_path / "starts").read_text()) == (status, "xx"), done.stderr
    assert (tmp_path / "reports/own/report.html").exists() == (status == 0)


def test_a_plain_notebook_runs_with_its_own_parameters(tmp_path):
    notebook = write_notebook(tmp_path / "plain.ipynb", ("n = 2", "parameters"), "print(n * 21)")
    assert command("run", notebook, "-p", "n", "3", "--out", tmp_path).returncode == 0
    assert "<pre>63" in (tmp_path / "plain/report.html").read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("blow", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_killing_a_run_leaves_the_reports_and_no_kernel(tmp_path, blow):
    out, marker = tmp_path / "out", tmp_path / "kernel"
    (out / "add").mkdir(parents=True)
    for name in ("index.html", "add/report.html", "add/results.json"):
        (out / name).write_text("the last good one")
    before = files_in(out)
    waits = f"import time\nbook.finish()\nopen({str(marker)!r}, 'w').close()\ntime.sleep(120)"
    notebook = adding_notebook(tmp_path / "add.ipynb", waits)
    words = [sys.executable, "-m", "lifebooks", "run", notebook, "--out", out]
    # A shell's background job ignores SIGINT, and its children would inherit that.
    with psutil.Popen(
        words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as run:
        while not marker.exists():
            assert run.poll() is None
            time.sleep(0.05)
        [kernel] = run.children()
        run.send_signal(getattr(signal, blow))
    deadline = time.monotonic() + 30
    while is_alive(kernel):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert files_in(out) == before


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_stopping_after_one_workbook_leaves_a_true_index_and_message(tmp_path, write):
    adding_notebook(tmp_path / "quick.ipynb")
    adding_notebook(tmp_path / "slow.ipynb", "import time\ntime.sleep(120)")
    study = write("quick.ipynb: {amount: 7}\nslow.ipynb: {source: '@quick/total.csv'}", "s.yaml")
    words = [sys.executable, "-m", "lifebooks", "run", "-f", study, "--out", tmp_path / "out"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stdout if line.startswith("slow: running"))
        run.terminate()
        assert "New: quick. Other reports are as they were" in run.stderr.read()
    index = (tmp_path / "out/index.html").read_text("utf-8")
    assert "plain comes to 7" in index and "Not finished:</strong> slow." in index


def test_braces_in_the_folder_and_letters_beyond_the_console_are_no_trouble(tmp_path, write):
    adding_notebook(tmp_path / "add.ipynb")
    study = write("Δ $HOME: {workbook: add.ipynb}", "study.yaml")
    out = tmp_path / "{2025} x#a=$b"
    words = [sys.executable, "-m", "lifebooks", "run", "-f", study, "--out", out]
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    subprocess.run(words, env=narrow, capture_output=True, check=True)
    assert stored(out / "Δ $HOME")["results"]["total"] == 1


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_plain_papermill_runs_a_workbook_and_refuses_a_misspelling(tmp_path):
    def papermill(*parameters):
        notebook = ROOT / "notebooks" / "07_worst_case_thiele.ipynb"
        words = [sys.executable, "-m", "papermill", notebook, tmp_path / "out.ipynb"]
        words += ["-p", "output_dir", tmp_path, "-p", *parameters]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    refused = papermill("curev", "3%")
    assert refused.returncode != 0
    assert "Did you mean 'curve'?" in refused.stderr
    assert not (tmp_path / "results.json").exists()
    assert papermill("curve", "25%").returncode == 0
    assert stored(tmp_path)["parameters"]["curve"] == 0.25
