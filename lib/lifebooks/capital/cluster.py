"""Numbered blocks of work on a Dask cluster, which may lose workers along the way."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.metadata import version
from itertools import islice
from typing import Any

from lifebooks.core import Floats
from lifebooks.errors import InputError

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 60.0
_MOST_WAITING = 2000

Job = Callable[[int], Floats]


def on_cluster(job: Job, blocks: int, scheduler: str) -> Iterator[tuple[int, Floats]]:
    """Each block's number and `job(block)`, in the order in which they finish."""
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError(
            "Parameter scheduler: a cluster needs Dask. Install it: pip install distributed"
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Parameter scheduler: no Dask scheduler answers at {scheduler} ({error}). Give an "
            "address such as tcp://127.0.0.1:8786, or leave it out to use this machine."
        ) from None
    with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "10GB"}):
        # Scattered data dies with its worker. A task's result is made again from the scheduler's
        # copy, so the job travels as a task.
        shared = client.submit(_itself, job, pure=False)
        ours, unsent = version("lifebooks"), iter(range(blocks))
        waiting: dict[Any, int] = {}
        while (batch := list(islice(unsent, _MOST_WAITING - len(waiting)))) or waiting:
            if batch:
                futures = client.map(_call, batch, job=shared, wanted=ours, pure=False)
                waiting.update(zip(futures, batch, strict=True))
            finished = _next_finished(client, list(waiting), scheduler)
            for future in finished:
                yield waiting.pop(future), future.result()


def _next_finished(client: Any, futures: list[Any], scheduler: str) -> list[Any]:
    """Dask would wait for ever on a cluster with no workers."""
    staffed = time.monotonic()
    while not (finished := [future for future in futures if future.done()]):
        with suppress(OSError):
            if client.nthreads():
                staffed = time.monotonic()
        if time.monotonic() - staffed > NO_WORKER_SECONDS:
            raise InputError(
                f"Parameter scheduler: the cluster at {scheduler} has had no workers for "
                f"{NO_WORKER_SECONDS:g} seconds. Start some, with lifebooks installed."
            )
        time.sleep(0.02)
    return finished


def _itself(job: Job) -> Job:
    return job


def _call(block: int, job: Job, wanted: str) -> Floats:
    if version("lifebooks") != wanted:
        raise InputError(
            f"A worker has lifebooks {version('lifebooks')} and this machine has {wanted}, so "
            "their results could differ. Install the same version on all."
        )
    return job(block)
