"""Taking jobs in their order, side by side, and keeping those that are still current."""

import shutil
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifebooks.processors import cores
from lifebooks.workbook import stamps
from lifebooks.workbook.outputs import STAGING
from lifebooks.workbook.study import Job

OnProgress = Callable[[Job, float, str], None]
_MOST_ROUNDS = 3
_UNSETTLED = "An input kept changing while it ran. Name another run's output as @run/file."
_ABANDONED_AFTER_SECONDS = 24 * 3600
_SLOWEST_FIRST = ("05", "02", "04", "08", "06")  # so that no core waits for a long last job


@dataclass(frozen=True)
class Outcome:
    """`failure` is the cause, if there is one. A `kept` job was not run again."""

    failure: str = ""
    bad_input: bool = False
    kept: bool = False

    def __str__(self) -> str:
        if self.failure:
            return "failed"
        return "kept, since nothing has changed" if self.kept else "done"


class Run:
    """`outcomes` has the jobs that have ended, even if the run is interrupted."""

    def __init__(self, jobs: Sequence[Job], out: Path, force: bool) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self._jobs, self._out, self._force = jobs, out, force
        self._running: dict[Future[Outcome], Job] = {}
        self._kernels: Any = None

    def complete(self, on_progress: OnProgress, on_new_outputs: Callable[[], None]) -> None:
        """A job is redone if an input changed after it was read, as another's output can."""
        stamps.installation()  # as it is before any kernel reads it
        _sweep(self._out)
        for _ in range(_MOST_ROUNDS):
            self._round(on_progress, on_new_outputs)
            self._force = False
            if not self._forget_the_overtaken():
                return
        for job in (job for job in self._jobs if job.name not in self.outcomes):
            self._end(job, Outcome(_UNSETTLED, bad_input=True), on_progress)

    def _forget_the_overtaken(self) -> bool:
        """Those jobs, and all that follow from them."""
        if all(outcome.kept for outcome in self.outcomes.values()):
            return False
        ended_well = (job for job in self._jobs if not self.outcomes[job.name].failure)
        overtaken = {j.name for j in ended_well if stamps.changed_inputs(j, self._out / j.name)}
        while later := {job.name for job in self._jobs if job.needs & overtaken} - overtaken:
            overtaken |= later
        for name in overtaken:
            del self.outcomes[name]
        return bool(overtaken)

    def _round(self, on_progress: OnProgress, on_new_outputs: Callable[[], None]) -> None:
        """Each job starts once those it needs are done. A failure stops only those that need it."""
        needed = {name for job in self._jobs for name in job.needs}
        waiting = [job for job in self._jobs if job.name not in self.outcomes]
        waiting.sort(key=lambda job: (job.name not in needed, _speed(job)))
        pool = ThreadPoolExecutor(cores())
        try:
            while waiting or self._running:
                for job in [job for job in waiting if job.needs <= self.outcomes.keys()]:
                    waiting.remove(job)
                    self._begin(job, pool, on_progress)
                for future in wait(self._running, 0.5, FIRST_COMPLETED).done:
                    self._end(self._running.pop(future), future.result(), on_progress)
                    on_new_outputs()
        finally:
            if self._kernels:
                self._kernels.stop()
            self._kernels = None
            pool.shutdown(cancel_futures=True)
            for future, job in self._running.items():  # one may have ended just in time
                if not future.cancelled() and not future.result().failure:
                    self.outcomes[job.name] = future.result()

    def _begin(self, job: Job, pool: ThreadPoolExecutor, on_progress: OnProgress) -> None:
        if failed := sorted(name for name in job.needs if self.outcomes[name].failure):
            cause = f"It needs {failed[0]}, which failed."
            self._end(job, Outcome(cause, self.outcomes[failed[0]].bad_input), on_progress)
        elif unwritten := self._unwritten(job):
            cause = f"The file {unwritten[0]} was not found among what that run wrote."
            self._end(job, Outcome(cause, bad_input=True), on_progress)
        elif not self._force and stamps.is_current(job, self._out / job.name):
            self._end(job, Outcome(kept=True), on_progress)
        else:
            # jsonschema would spend two seconds on this optional grammar, which no notebook needs.
            sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
            from lifebooks.workbook.execution import Kernels, attempt

            self._kernels = self._kernels or Kernels()
            self._running[pool.submit(attempt, job, self._out, self._kernels, on_progress)] = job

    def _unwritten(self, job: Job) -> list[str]:
        """A folder may still hold what an older run wrote."""
        jobs = {each.name: each for each in self._jobs}
        return [
            each.source.location
            for each in job.inputs
            if each.job and stamps.did_not_write(jobs[each.job], self._out / each.job, each.file)
        ]

    def _end(self, job: Job, outcome: Outcome, on_progress: OnProgress) -> None:
        self.outcomes[job.name] = outcome
        on_progress(job, 1, str(outcome))


def _speed(job: Job) -> int:
    number = job.notebook.path.stem[:2]
    return _SLOWEST_FIRST.index(number) if number in _SLOWEST_FIRST else len(_SLOWEST_FIRST)


def _sweep(out: Path) -> None:
    """Remove what killed runs left. A recent folder may belong to a run still going."""
    for folder in [*out.glob(f"{STAGING}*"), *out.glob(f"*/{STAGING}*")]:
        if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
