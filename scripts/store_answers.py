"""Rerun notebooks, and store the output of the cells that nbval compares and of no others.

Run it after a change that is meant to move an answer, and read the difference before committing:

    python scripts/store_answers.py notebooks/01_mortality_fitting.ipynb
"""

import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def store_answer(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        executed = NotebookClient(nbformat.read(path, as_version=4)).execute(cwd=folder)
    for cell, run in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            checked = "nbval-check-output" in cell.metadata.get("tags", [])
            cell.outputs = run.outputs if checked else []
            # nbval compares nothing for a cell that looks as if it never ran.
            cell.execution_count = run.execution_count if checked else None
    notebook.metadata.pop("widgets", None)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        store_answer(Path(name))
