"""A bar for each workbook in a terminal, and in a log a line now and then."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from lifebooks.workbook.scheduling import OnProgress
from lifebooks.workbook.study import Job


@contextmanager
def progress_display(jobs: Sequence[Job]) -> Iterator[OnProgress]:
    name, state = (
        TextColumn(f"{{task.{f}}}", markup=False) for f in ("description", "fields[state]")
    )
    bars = Progress(name, BarColumn(), TimeElapsedColumn(), state)
    live = bars.console.is_terminal
    tasks = {
        job.name: bars.add_task(job.name, start=False, total=1, state="waiting") for job in jobs
    }
    started: dict[str, float] = {}
    logged: dict[str, float] = {}

    def update(job: Job, share: float, state: str) -> None:
        is_new = job.name not in started
        seconds = time.monotonic() - started.setdefault(job.name, time.monotonic())
        bars.start_task(tasks[job.name])
        bars.update(tasks[job.name], completed=share, state=state)
        if not live and (is_new or share == 1 or seconds - logged.get(job.name, 0) > 15):
            logged[job.name] = seconds
            taken = f" in {seconds:.1f} s" if share == 1 and not is_new else ""
            print(f"{job.name}: {state}{taken}\n", end="", flush=True)  # one write, among threads

    if live:
        bars.start()
    try:
        yield update
    finally:
        if live:
            bars.stop()
