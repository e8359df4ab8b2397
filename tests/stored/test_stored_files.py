"""What users stored with a release must open in every later one. Add files here; never edit one."""

import json
import shutil
from pathlib import Path

import pytest

from lifebooks.workbook.notebook import Notebook
from notebook_runs import ROOT, command, numbers_in

HERE = Path(__file__).parent


def test_a_format_1_study_contract_table_and_result_still_open(tmp_path):
    (earlier := tmp_path / "earlier").mkdir()
    shutil.copy(HERE / "format_1" / "results.json", earlier)
    (earlier / "report.html").touch()
    done = command("run", "-f", HERE / "format_1" / "study.yaml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    stored, fresh, lighter = (
        json.loads((tmp_path / run / "results.json").read_bytes())["results"]
        for run in ("earlier", "cover", "variants/lighter/cover")
    )
    assert fresh["premium"] == pytest.approx(1000 * (0.01 + 0.99 * 0.02))
    assert lighter["premium"] == pytest.approx(1000 * (0.005 + 0.995 * 0.01))
    stored, fresh = numbers_in(stored), numbers_in(fresh)
    assert {key: fresh[key] for key in stored} == pytest.approx(stored)
    assert (tmp_path / "index.html").read_text("utf-8").count('class="answer') == 2


def test_no_released_parameter_is_gone():
    for line in (HERE / "parameters.txt").read_text("utf-8").splitlines():
        workbook, names = line.split(":")
        assert set(names.split()) <= Notebook.find(workbook, ROOT).accepted.keys()
