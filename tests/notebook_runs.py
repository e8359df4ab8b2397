"""Ways for tests to run a workbook, and to find the published files that are not ours to ship."""

import json
import pkgutil
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from importlib import import_module
from inspect import getmembers, isfunction
from pathlib import Path
from unittest import mock

import pytest

import lifebooks.plots
from lifebooks.workbook.book import Workbook
from lifebooks.workbook.notebook import Notebook

ROOT = Path(__file__).parents[1]


def published_file(name):
    """A file under ../shared/data, or a skip that says why."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is its publisher's data and is not in ../shared/data")
    return path


def copy_of_checkout(folder):
    """The files that git would commit, in a new folder under `folder`."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=ROOT, encoding="utf-8").split("\0")
    for name in (name for name in names if (ROOT / name).is_file()):
        (folder / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, folder / "checkout" / name)
    return folder / "checkout"


def command(*arguments, cwd=ROOT):
    """The real command line, in a process of its own."""
    words = [sys.executable, "-m", "lifebooks", *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, capture_output=True, text=True, check=False)


def results_of(workbook, output_dir=None, edits=None, **parameters):
    """A notebook's results, from running its cells in this process with nothing drawn.

    `edits` maps a piece of the notebook's code to what a user has typed in its place.
    """
    cells = json.loads(Notebook.find(workbook, ROOT).path.read_bytes())["cells"]
    for old, new in (edits or {}).items():
        [cell] = [c for c in cells if c["cell_type"] == "code" and old in "".join(c["source"])]
        cell["source"] = "".join(cell["source"]).replace(old, new)
    with ExitStack() as stack:
        folder = Path(output_dir or stack.enter_context(tempfile.TemporaryDirectory()))
        _draw_nothing(stack)
        namespace = {}
        for cell in cells:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), namespace)
            if "parameters" in cell["metadata"].get("tags", []):
                assert parameters.keys() <= namespace.keys()
                namespace |= parameters | {"output_dir": str(folder)}
        return json.loads((folder / "results.json").read_bytes())["results"]


def _draw_nothing(stack):
    stack.enter_context(mock.patch("lifebooks.workbook.book.display"))
    stack.enter_context(mock.patch("lifebooks.workbook.book.excel_workbook", return_value=b""))
    for method in ("figure", "explore"):
        stack.enter_context(mock.patch.object(Workbook, method))
    for found in pkgutil.iter_modules(lifebooks.plots.__path__):
        module = import_module(f"lifebooks.plots.{found.name}")
        for name, function in getmembers(module, isfunction):
            if function.__module__ == module.__name__:
                stack.enter_context(mock.patch.object(module, name, lambda *_, **__: None))


def numbers_in(results, path=""):
    """Every number in the results by its dotted key, timings aside."""
    if isinstance(results, dict | list):
        items = results.items() if isinstance(results, dict) else enumerate(results)
        parts = (numbers_in(value, f"{path}.{key}") for key, value in items if key != "seconds")
        return {key: value for part in parts for key, value in part.items()}
    return {path[1:]: results} if isinstance(results, int | float) else {}


def parameters_of(workbook):
    return set(Notebook.find(workbook, ROOT).accepted) - {"output_dir"}
