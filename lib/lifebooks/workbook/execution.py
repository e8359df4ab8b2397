"""Running jobs with papermill, side by side, each in a kernel of this same Python."""

import logging
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

from lifebooks.errors import InputError
from lifebooks.processors import cores
from lifebooks.workbook.export import report_html
from lifebooks.workbook.markup import BASIS_LEFT_OUT, FOR_A_REPORT, PROGRESS
from lifebooks.workbook.outputs import STAGING, staged
from lifebooks.workbook.study import Job

OnProgress = Callable[[Job, float, str], None]

# One thread each keeps the digits the same on any machine, and leaves the cores to the workbooks.
_ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_ABANDONED_AFTER_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Failure:
    message: str
    bad_input: bool


class _Kernels:
    """The kernels of one run, so that an interruption can end them all."""

    def __init__(self) -> None:
        self.stopping = False
        self._started: list[AsyncKernelManager] = []

    def manager_class(self, job: Job) -> type[AsyncKernelManager]:
        started = self._started
        for_the_job = {FOR_A_REPORT: "1", BASIS_LEFT_OUT: " ".join(job.basis_left_out)}

        class Manager(AsyncKernelManager):
            # A registered "python3" kernel may belong to another environment.
            kernel_spec = KernelSpec(
                argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
                language="python",
                env=_ONE_BLAS_THREAD | for_the_job,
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


def run_jobs(jobs: Sequence[Job], out: Path, on_progress: OnProgress) -> dict[str, Failure]:
    """Run each job once those it needs are done. One's failure stops only those that need it."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    logging.getLogger("blib2to3").setLevel(logging.CRITICAL)
    _sweep(out)
    kernels = _Kernels()
    needed = {name for job in jobs for name in job.needs}
    waiting = sorted(jobs, key=lambda job: job.name not in needed)
    running: dict[Future[Failure | None], Job] = {}
    outcomes: dict[str, Failure | None] = {}
    with ThreadPoolExecutor(cores()) as pool:
        try:
            while waiting or running:
                for job in [job for job in waiting if job.needs <= outcomes.keys()]:
                    waiting.remove(job)
                    failed = {name: cause for name in job.needs if (cause := outcomes[name])}
                    running[pool.submit(_attempt, job, failed, out, kernels, on_progress)] = job
                for future in wait(running, 0.5, FIRST_COMPLETED).done:
                    job = running.pop(future)
                    outcomes[job.name] = future.result()
                    on_progress(job, 1, "failed" if outcomes[job.name] else "done")
        finally:
            kernels.stop()
    return {job.name: failure for job in jobs if (failure := outcomes[job.name])}


def _sweep(out: Path) -> None:
    """Remove what killed runs left. A recent folder may belong to a run still going."""
    for folder in [*out.glob(f"{STAGING}*"), *out.glob(f"*/{STAGING}*")]:
        if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


def _attempt(
    job: Job, failed: dict[str, Failure], out: Path, kernels: _Kernels, on_progress: OnProgress
) -> Failure | None:
    if failed:
        name = min(failed)
        return Failure(f"It needs {name}, which failed.", failed[name].bad_input)
    try:
        with staged(out / job.name) as staging:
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
            return Failure(message, bad_input=True)
        return Failure(f"{error.ename} in cell {error.exec_count}: {message}", bad_input=False)
    except InputError as error:
        return Failure(str(error), bad_input=True)
    except Exception as error:  # a dead kernel, say: the other workbooks go on
        return Failure(f"{type(error).__name__}: {error}", bad_input=False)
    return None


def _execute(job: Job, staging: Path, kernels: _Kernels, on_progress: OnProgress) -> None:
    notebook = nbformat.read(job.notebook.path, as_version=4)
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
    executed = papermill.execute_notebook(
        notebook,
        str(staging / job.notebook.path.name),
        parameters=parameters,
        engine_name="lifebooks",
        kernel_name="python3",
        language="python",
        progress_bar=False,
        request_save_on_cell_execute=False,
        on_note=lambda note: on_progress(job, done, note or "running"),
        client={
            "kernel_manager_class": kernels.manager_class(job),
            "extra_arguments": ["--HistoryManager.enabled=False"],
            "shutdown_kernel": "immediate",
            "startup_timeout": 300,
            "resources": {"metadata": {"path": str(home)}},
            "store_widget_state": False,
            "on_cell_start": before_cell,
        },
    )
    report = report_html(executed, job.name, sorted(path.name for path in staging.iterdir()))
    (staging / "report.html").write_text(report, encoding="utf-8")
    before_cell(len(notebook.cells))
