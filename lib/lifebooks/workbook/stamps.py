"""What a run rested on, so that it can be kept for as long as none of that changes.

The stamp is in the executed notebook, which is the one output that may hold the paths of files.
"""

import hashlib
import json
import sys
from functools import cache
from pathlib import Path
from typing import Any

import lifebooks
from lifebooks.source import bundled
from lifebooks.workbook.notebook import OURS
from lifebooks.workbook.study import Job

_STAMP = "run"


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def installation() -> str:
    """The library's own files and samples, Python, and the version of every installed package."""
    package = Path(lifebooks.__file__).parent
    files = [*sorted(package.rglob("*")), *sorted(bundled("data").glob("*"))]
    own = [
        (path.name, digest_of(path))
        for path in files
        if path.is_file() and "__pycache__" not in path.parts
    ]
    others = sorted({each.name for folder in sys.path for each in Path(folder).glob("*.*-info")})
    return _digest([own, others, sys.version, sys.executable])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=repr).encode()).hexdigest()


def _recipe(job: Job) -> str:
    notebook = str(job.notebook.path.absolute()), job.notebook.digest
    given = sorted(job.parameters.items())
    return _digest([installation(), notebook, job.name, given, job.environment])


def stamp(job: Job, executed: Any, read_log: Path, outputs: Path) -> None:
    """`read_log` has a line for each file that the kernel opened, with what it held then."""
    lines = read_log.read_text("utf-8").splitlines() if read_log.exists() else []
    executed.metadata.setdefault(OURS, {})[_STAMP] = {
        "recipe": _recipe(job),
        "inputs": [json.loads(line) for line in dict.fromkeys(lines)],
        "outputs": {path.name: digest_of(path) for path in sorted(outputs.iterdir())},
    }


def _stamp_in(notebook: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(notebook.read_bytes())["metadata"][OURS][_STAMP])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def is_current(job: Job, folder: Path) -> bool:
    """Never for a user's own or edited notebook, which may read anything."""
    earlier = _stamp_in(folder / job.notebook.path.name) if job.notebook.is_as_shipped else {}
    return (
        earlier.get("recipe") == _recipe(job)
        and all(digest_of(Path(path)) == held for path, held in earlier["inputs"])
        and all(digest_of(folder / name) == held for name, held in earlier["outputs"].items())
    )


def changed_inputs(job: Job, folder: Path) -> list[str]:
    """The names of the files that are no longer as the job read them."""
    read = _stamp_in(folder / job.notebook.path.name).get("inputs", [])
    return [Path(path).name for path, held in read if path and digest_of(Path(path)) != held]


def did_not_write(job: Job, folder: Path, name: str) -> bool:
    """Whether a file is known not to be of the job's last run. A plain notebook writes anywhere."""
    last = _stamp_in(folder / job.notebook.path.name) if job.notebook.is_workbook else {}
    return bool(last) and name.casefold() not in map(str.casefold, last["outputs"])


def earlier_outputs(folder: Path) -> list[str]:
    """The files that earlier runs wrote, of any workbook, and that nobody has changed since."""
    stamped = {path.name: _stamp_in(path) for path in folder.glob("*.ipynb")}
    written = [each for last in stamped.values() for each in last.get("outputs", {}).items()]
    present = {path.name for path in folder.glob("*")}
    return [name for name, held in written if name in present and digest_of(folder / name) == held]
