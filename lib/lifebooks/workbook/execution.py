"""Running a job with papermill, in a kernel of this same Python."""

import logging
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

from lifebooks.errors import InputError
from lifebooks.source import READ_LOG
from lifebooks.workbook import stamps
from lifebooks.workbook.export import report_html
from lifebooks.workbook.markup import FOR_A_REPORT, PROGRESS
from lifebooks.workbook.notebook import digest_of_cells
from lifebooks.workbook.outputs import staged
from lifebooks.workbook.scheduling import OnProgress, Outcome
from lifebooks.workbook.study import Job

# One thread each keeps the digits the same on any machine, and leaves the cores to the workbooks.
_ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Kernels:
    """The kernels of one run, so that an interruption can end them all."""

    def __init__(self) -> None:
        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        logging.getLogger("blib2to3").setLevel(logging.CRITICAL)
        self.stopping = False
        self._started: list[AsyncKernelManager] = []

    def manager_class(self, job: Job, read_log: Path) -> type[AsyncKernelManager]:
        started = self._started
        for_the_job = {FOR_A_REPORT: "1", READ_LOG: str(read_log), **job.environment}
        escaped = {name: text.replace("$", "$$") for name, text in for_the_job.items()}

        class Manager(AsyncKernelManager):
            # A registered "python3" kernel may belong to another environment.
            kernel_spec = KernelSpec(
                argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
                language="python",
                env=_ONE_BLAS_THREAD | escaped,
            )

            def __init__(self, **options: Any) -> None:
                super().__init__(**options)
                started.append(self)

        return Manager

    def stop(self) -> None:
        self.stopping = True
        for manager in self._started:
            with suppress(AttributeError, OSError):  # not yet started, or already gone
                manager.provisioner.process.kill()  # type: ignore[union-attr]


class _Client(PapermillNotebookClient):
    """Passes on what a notebook says with `Workbook.progress`."""

    on_note: Callable[[str], None]

    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> Any:
        shown = msg["content"].get("data", {})
        if PROGRESS in shown:
            self.on_note(shown[PROGRESS])
        return super().process_message(msg, cell, cell_index)


class _Engine(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        client = _Client(nb_man, kernel_name=kernel_name, timeout=None, **options["client"])
        client.on_note = options["on_note"]
        client.execute(stderr=subprocess.DEVNULL)


papermill_engines.register("lifebooks", _Engine)


def attempt(job: Job, out: Path, kernels: Kernels, on_progress: OnProgress) -> Outcome:
    folder = out / job.name
    try:
        with staged(folder, stamps.earlier_outputs(folder)) as staging:
            try:
                _execute(job, staging, kernels, on_progress)
            except RuntimeError as error:
                # A kernel's ports can be taken between being chosen and being opened. No cell has
                # run by then, so a second start is safe.
                if "before replying to kernel_info" not in str(error):
                    raise
                _execute(job, staging, kernels, on_progress)
    except papermill.PapermillExecutionError as error:
        message = re.sub(r"\x1b\[[\d;]*m", "", error.evalue)
        if error.ename == InputError.__name__:
            return Outcome(message, bad_input=True)
        return Outcome(f"{error.ename} in cell {error.exec_count}: {message}", bad_input=False)
    except InputError as error:
        return Outcome(str(error), bad_input=True)
    except Exception as error:  # a dead kernel, say: the other workbooks go on
        return Outcome(f"{type(error).__name__}: {error}", bad_input=False)
    return Outcome()


def _execute(job: Job, staging: Path, kernels: Kernels, on_progress: OnProgress) -> None:
    notebook = nbformat.read(job.notebook.path, as_version=4)
    is_as_planned = digest_of_cells(notebook.cells) == job.notebook.digest
    done = 0.0

    def before_cell(cell_index: int = 0, **_: Any) -> None:
        nonlocal done
        if kernels.stopping:
            raise InterruptedError("The run was stopped.")
        done = cell_index / (len(notebook.cells) + 2)
        on_progress(job, done, "running")

    before_cell()
    parameters = dict(job.parameters)
    if "output_dir" in job.notebook.accepted:
        parameters["output_dir"] = str(staging)
    # As in Lab, a path typed in a workbook is taken from its folder. Those given are absolute.
    home = job.notebook.path.parent if job.notebook.is_workbook else Path.cwd()
    read_log = staging.parent / "read"
    executed = papermill.execute_notebook(
        notebook,
        None,  # papermill would take braces in a path for parameters
        parameters=parameters,
        engine_name="lifebooks",
        kernel_name="python3",
        language="python",
        progress_bar=False,
        request_save_on_cell_execute=False,
        on_note=lambda note: on_progress(job, done, note or "running"),
        client={
            "kernel_manager_class": kernels.manager_class(job, read_log),
            "extra_arguments": ["--HistoryManager.enabled=False"],
            "shutdown_kernel": "immediate",
            "startup_timeout": 300,
            "resources": {"metadata": {"path": str(home)}},
            "store_widget_state": False,
            "on_cell_start": before_cell,
        },
    )
    files = sorted(path.name for path in staging.iterdir())
    report = report_html(executed, job.name, files, job.notebook.is_edited)
    (staging / "report.html").write_text(report, encoding="utf-8")
    if is_as_planned:  # and not saved anew while it waited
        stamps.stamp(job, executed, read_log, staging)
    text = nbformat.v4.writes(executed)
    (staging / job.notebook.path.name).write_text(text, encoding="utf-8")
    before_cell(len(notebook.cells))
