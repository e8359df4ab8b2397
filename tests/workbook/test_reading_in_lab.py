"""What a reader meets on opening a workbook that ships."""

import re
import statistics
import subprocess
import sys
from collections import Counter
from symtable import symtable

import nbformat
import pytest

from lifebooks.workbook.markup import WIDGET
from lifebooks.workbook.notebook import Notebook, workbook_names
from notebook_runs import ROOT, parameters_of


@pytest.fixture(params=workbook_names())
def path(request):
    return ROOT / "notebooks" / f"{request.param}.ipynb"


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_it_opens_on_its_answer_and_a_chart_with_every_cell_run(path):
    cells = code_cells(path)
    [preview] = cells[0].outputs
    assert 'class="answer' in preview.data["text/html"]
    assert "<img" in preview.data["text/html"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert path.stat().st_size < 1_000_000


def test_it_is_sealed_as_it_stands(path):
    assert Notebook.at(path).is_as_shipped, "run scripts/store_outputs.py"


def test_no_stored_output_needs_a_kernel_or_names_a_folder(path):
    stored = str([cell.outputs for cell in code_cells(path)])
    assert [word for word in (WIDGET, str(ROOT), sys.prefix, "stderr") if word in stored] == []


def test_its_steps_are_short_and_explained(path):
    cells = nbformat.read(path, 4).cells
    start = next(i for i, cell in enumerate(cells) if "Workbook.of(" in cell.source) + 1
    steps = [cell.source for cell in cells[start:] if cell.cell_type == "code"]
    prose = [cell.source for cell in cells[start:] if cell.cell_type == "markdown"]
    lengths = [len([line for line in step.splitlines() if line]) for step in steps]
    assert statistics.median(lengths) <= 6
    assert max(lengths) <= 12
    assert len("".join(prose)) > len("".join(steps))
    assert "".join(steps).count("book.explore(") in (2, 3)
    assert "".join(steps).count("in_report=") == 1


def test_no_step_takes_a_parameter_s_name(path):
    """Or else a cell that is run again would read the step's object as the parameter."""
    cells = code_cells(path)
    start = next(i for i, cell in enumerate(cells) if "Workbook.of(" in cell.source)
    steps = symtable("\n".join(cell.source for cell in cells[start:]), path.name, "exec")
    bound = {s.get_name() for s in steps.get_symbols() if s.is_assigned() or s.is_imported()}
    assert bound & parameters_of(path.stem) == set()


def test_no_name_is_given_two_meanings(path):
    """Or else the earlier of the two steps could not be run again."""
    names = Counter()
    for cell in code_cells(path):
        loops = set(re.findall(r"\w+", " ".join(re.findall(r"\bfor (.+?) in ", cell.source))))
        symbols = symtable(cell.source, path.name, "exec").get_symbols()
        names.update({each.get_name() for each in symbols if each.is_assigned()} - loops - {"_"})
    assert [name for name, cells in names.items() if cells > 1] == []


def test_its_prose_gives_no_order_that_a_still_picture_cannot_obey(path):
    cells = nbformat.read(path, 4).cells
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert re.findall(r"Move the slider|\bTry |\bSee how|\bStretch |\bChange the", prose) == []


@pytest.mark.slow
def test_nbval_fails_a_wrong_number(tmp_path):
    text = (ROOT / "notebooks" / "07_worst_case_thiele.ipynb").read_text("utf-8")
    assert "**0.65464**" in text
    (tmp_path / "wrong.ipynb").write_text(text.replace("**0.65464**", "**0.65465**"), "utf-8")
    words = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "wrong.ipynb"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "0.65465" in done.stdout
    assert "Cell outputs differ" in done.stdout
