"""Putting a set of files in place, so that a failure leaves the earlier set whole."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from lifebooks.errors import InputError

STAGING = ".staging-"


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """An empty folder whose files move into `folder` if the block ends well."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        beside = folder if folder.is_dir() else folder.parent
        staging = Path(tempfile.mkdtemp(prefix=STAGING, dir=beside))
    except OSError as error:
        raise InputError(f"The folder {folder.name} cannot be written: {error.strerror}.") from None
    try:
        (staging / "new").mkdir()
        yield staging / "new"
        _move_in(staging, folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    with staged(folder) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)


def _move_in(staging: Path, folder: Path) -> None:
    """File by file, since the folder may also hold the user's own. A failure is rolled back."""
    names = sorted(path.name for path in (staging / "new").iterdir())
    (staging / "old").mkdir()
    moved = []
    try:
        folder.mkdir(exist_ok=True)
        for name in names:
            if (folder / name).is_file():
                shutil.copy2(folder / name, staging / "old" / name)
        for name in names:
            (staging / "new" / name).replace(folder / name)
            moved.append(name)
    except OSError as error:
        for name in moved:
            if (staging / "old" / name).exists():
                (staging / "old" / name).replace(folder / name)
            else:
                (folder / name).unlink()
        blocked = Path(error.filename2 or error.filename or folder).name
        raise InputError(
            f"{blocked} cannot be written: {error.strerror}. Is it open in another program?"
        ) from None
