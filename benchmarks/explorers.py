"""How long each explorer takes from a move of a control to its new image, on the default inputs.

Every control moves to positions not yet drawn, so no image comes from the cache. The browser's
time to show the image is not included.
"""

import contextlib
import io
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import nbformat
import numpy as np

from lifebooks.source import bundled
from lifebooks.workbook import explorer

GOAL_MILLISECONDS = 300


def widgets_of(path, parameters):
    """Runs the notebook in this process, and keeps its explorers."""
    built, build, namespace = [], explorer.explorer, {}

    def keep(*arguments):
        built.append(build(*arguments))
        return built[-1]

    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
        mock.patch.object(explorer, "explorer", keep),
    ):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
            if "parameters" in cell.metadata.get("tags", []):
                namespace |= parameters
    return [widget for widget, _ in built]


def positions(control):
    if hasattr(control, "options"):
        values = [value for _, value in control.options]
    else:
        values = np.linspace(control.min, control.max, 6)[1:-1].astype(type(control.value))
    return [value for value in dict.fromkeys(values) if value != control.value]


def delays(widget):
    *controls, fault, _ = widget.children
    for control in controls:
        for value in positions(control):
            start = time.perf_counter()
            control.value = value
            yield 1000 * (time.perf_counter() - start)
            assert not fault.value, fault.value


def measure(path, parameters):
    return [delay for widget in widgets_of(path, parameters) for delay in delays(widget)]


if __name__ == "__main__":
    runs = [(path, {}) for path in sorted(bundled("notebooks").glob("*.ipynb"))]
    runs.append((bundled("notebooks") / "07_worst_case_thiele.ipynb", {"contract": "case_2"}))
    for path, parameters in runs:
        with ProcessPoolExecutor(1) as kernel:  # in Lab each workbook has a process of its own
            taken = kernel.submit(measure, path, parameters).result()
        name = " ".join([path.stem, *parameters.values()])
        verdict = "met" if max(taken) < GOAL_MILLISECONDS else "MISSED"
        print(
            f"{name}: median {statistics.median(taken):.0f} ms, slowest {max(taken):.0f} ms "
            f"of {len(taken)} moves (goal: under {GOAL_MILLISECONDS}, {verdict})"
        )
