"""Cells run one at a time and in any order, as in Lab."""

import json
import sys
from unittest import mock

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from lifebooks.inputs import journal
from lifebooks.workbook.steps import Steps

CELLS = {
    "kinds": "from lifebooks.parameters import Share, Text",
    "parameters": 'shock: Share = 0.2  # a fall\noutput_dir: Text = "out"  # a folder',
    "book": "from lifebooks import read_table\nfrom lifebooks.workbook.book import Workbook\n"
    'book = Workbook.of("own", globals())\np = book.parameters',
    "read": 'table = read_table("soa:32003")\nbook.show_inputs()',
    "step": 'scr = 100 * p.shock\nbook.record({"scr": scr})',
    "look": "scr",
    "chart": 'title = f"{scr}"\nbook.say(title)',
    "total": 'total = scr + 1\nbook.record({"total": total})',
    "answer": "book.answer(f\"It is {book.results['total']}.\")",
    "check": 'book.check({"The SCR is positive": scr > 0})',
    "finish": "book.finish()",
}


class Lab:
    def __init__(self, shell, shown, folder):
        self.shell, self.shown, self.file = shell, shown, folder / "out" / "results.json"
        self.cells = dict(CELLS)

    def run(self, *cells):
        """What the last of them showed."""
        for cell in cells:
            self.shown.reset_mock()
            self.shell.run_cell(self.cells[cell], store_history=True, cell_id=cell).raise_error()
        return " ".join(call.args[0]["text/html"] for call in self.shown.call_args_list)

    def run_from(self, cell):
        self.run(*list(self.cells)[list(self.cells).index(cell) :])
        return json.loads(self.file.read_bytes())["results"]


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Every cell has been run once, and what that wrote has been removed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell takes it
    monkeypatch.setattr(Steps, "_followed", None)
    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))
    monkeypatch.setattr(shell, "showtraceback", lambda *_, **__: None)
    monkeypatch.setattr("lifebooks.workbook.steps.get_ipython", lambda: shell)
    with mock.patch("lifebooks.workbook.book.display") as shown, journal.apart():
        lab = Lab(shell, shown, tmp_path)
        assert lab.run_from("kinds")["summary"]["warnings"] == []
        lab.file.unlink()
        yield lab


def test_a_parameter_changed_since_it_was_read_is_refused(lab):
    lab.cells["parameters"] = CELLS["parameters"].replace("0.2", "0.3")
    lab.run("parameters", "step", "total")
    for cell in ("answer", "finish"):
        with pytest.raises(ValueError, match=r"shock is now 0.3, but .* 0.2.*Run All Cells"):
            lab.run(cell)
    assert not lab.file.exists()
    results = lab.run_from("kinds")
    assert (results["total"], results["summary"]["warnings"]) == (31, [])


def test_an_answer_that_missed_an_edit_says_so_and_is_not_written(lab):
    lab.cells["step"] = CELLS["step"].replace("100", "200")
    assert "out of date" in lab.run("step", "answer")
    with pytest.raises(ValueError, match="Nothing is written"):
        lab.run("finish")
    assert not lab.file.exists()
    results = lab.run_from("step")
    assert (results["total"], results["summary"]["warnings"]) == (41, [])


def test_an_old_answer_is_not_written_beside_new_results(lab):
    with pytest.raises(ValueError, match=r"begins “book\.answer"):
        lab.run("total", "finish")


def test_steps_skipped_since_the_parameters_were_read_again_are_missed(lab):
    assert "begins “table = read_table" in lab.run("book", "step", "chart", "total", "answer")


def test_cells_that_feed_nothing_can_be_run_at_any_time(lab):
    lab.cells["new"] = "double = 2 * scr"
    assert "out of date" not in lab.run("look", "chart", "new", "parameters", "answer")
    lab.run("finish")


def test_an_answer_tried_too_early_still_watches_the_steps(lab):
    with pytest.raises(KeyError):
        lab.run("book", "answer")
    assert "out of date" not in lab.run("read", "step", "total", "answer")
    assert "out of date" in lab.run("step", "answer")


def test_nothing_is_written_until_a_failed_check_passes(lab):
    lab.cells["step"] = CELLS["step"].replace("100", "-100")
    with pytest.raises(AssertionError, match="does NOT hold: “The SCR is positive”"):
        lab.run_from("step")
    assert "does NOT hold" in lab.run("answer")
    with pytest.raises(AssertionError, match="Nothing is written"):
        lab.run("finish")
    assert not lab.file.exists()
    lab.cells["step"] = CELLS["step"]
    assert lab.run_from("step")["summary"]["warnings"] == []


def test_an_undone_edit_takes_its_warning_and_results_with_it(lab):
    lab.cells["step"] += '\nbook.warn("My own.")\nbook.record({"own": 1})'
    assert lab.run_from("step")["summary"]["warnings"] == ["My own."]
    lab.cells["step"] = "scr = ("
    with pytest.raises(SyntaxError):
        lab.run("step")
    assert lab.run_from("look")["summary"]["warnings"] == ["My own."]
    lab.cells["step"] = CELLS["step"]
    results = lab.run_from("step")
    assert results["summary"]["warnings"] == []
    assert "own" not in results


def test_what_was_read_is_shown_again_and_is_what_was_last_read(lab):
    shown = lab.run("read")
    assert "What was read" in shown
    assert "88" in shown.partition("(soa:32003)")[0]
    assert "Agrees" not in shown
    lab.cells["read"] = CELLS["read"].replace("32003", "32006")
    lab.run_from("read")
    inputs = json.loads(lab.file.read_bytes())["provenance"]["inputs"]
    assert [each["name"] for each in inputs] == ["soa:32006"]
