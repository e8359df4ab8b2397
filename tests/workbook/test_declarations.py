"""One line declares a parameter, and the checks, the help and the manual all follow it."""

import json
import subprocess
import sys

import pytest

from lifebooks import InputError
from lifebooks.workbook.cli import main
from lifebooks.workbook.declarations import by_group, declarations
from lifebooks.workbook.notebook import Notebook, workbook_names
from lifebooks.workbook.parameter_lists import with_tables
from notebook_runs import ROOT, command
from own_notebooks import write_notebook

KINDS = "from lifebooks.parameters import Count, Optional, Rate, Text"
PARAMETERS = """# Yours
lives: Count[1, 9] = 3  # how many
rate: Optional[Rate] = "auto"  # a year

# The run
loading = 0.5  # with no kind
output_dir: Optional[Text] = "auto"  # folder for the results"""
BODY = """from lifebooks.workbook.book import Workbook
book = Workbook.of("own", globals())
book.record({"read": {name: getattr(book.parameters, name) for name in ("lives", "rate")}})
book.finish()"""


@pytest.fixture
def own(tmp_path):
    return write_notebook(tmp_path / "own.ipynb", KINDS, (PARAMETERS, "parameters"), BODY)


def test_a_line_gives_its_kind_default_meaning_and_group():
    groups = by_group(declarations(PARAMETERS, [KINDS]))
    assert {name: [each.name for each in group] for name, group in groups.items()} == {
        "Yours": ["lives", "rate"],
        "The run": ["loading", "output_dir"],
    }
    lives, rate = groups["Yours"]
    assert (lives.default, lives.meaning) == ("3", "how many")
    assert (rate.kind.parse("2%"), rate.kind.parse("auto")) == (0.02, None)
    assert groups["The run"][0].kind.parse("0.25") == 0.25
    with pytest.raises(InputError, match="1 to 9"):
        lives.kind.parse(10)


def test_a_misspelt_kind_is_named():
    with pytest.raises(InputError, match=r"rate: Optional\[Rat\] is not a kind"):
        declarations("rate: Optional[Rat] = 1", [KINDS])


def test_a_declared_parameter_arrives_parsed(own, tmp_path):
    done = command("run", own, "-p", "rate", "2%", "-p", "lives", "4", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    stored = json.loads((tmp_path / "out" / "own" / "results.json").read_bytes())
    assert stored["results"]["read"] == {"lives": 4, "rate": 0.02}


def test_help_gives_every_line(own, capsys):
    assert main(["run", str(own), "--help"]) == 0
    words = " ".join(capsys.readouterr().out.split())
    assert "Yours lives = 3 (whole number, 1 to 9) how many rate = auto (rate) a year" in words


@pytest.mark.parametrize("name", workbook_names())
def test_a_mistake_is_refused_before_any_heavy_import(name, tmp_path):
    script = (
        "import sys; from lifebooks.workbook.cli import main; status = main(sys.argv[1:]); "
        "print(status, sorted({'numpy', 'pandas', 'matplotlib'} & sys.modules.keys()))"
    )
    words = [sys.executable, "-c", script, "run", name, "-p", "no_such_thing", "1"]
    assert subprocess.check_output(words, cwd=tmp_path, text=True).strip() == "2 []"


@pytest.mark.parametrize("name", workbook_names())
def test_papermill_and_the_manual_have_the_declared_parameters(name):
    import papermill

    notebook = Notebook.find(name, ROOT)
    assert all(each.is_stated and each.meaning and each.group for each in notebook.parameters)
    assert list(papermill.inspect_notebook(str(notebook.path))) == list(notebook.accepted)
    page = (ROOT / "docs" / "workbooks" / f"{name}.md").read_text("utf-8")
    assert page == with_tables(page, notebook), "run scripts/write_parameter_tables.py"
