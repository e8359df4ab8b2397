"""Putting a set of files in place, so that a failure leaves the earlier set whole."""

import errno
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from lifebooks.errors import InputError

STAGING = ".staging-"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def staged(folder: Path, outdated: Collection[str] = ()) -> Iterator[Path]:
    """A new folder whose files move into `folder`, and oust the `outdated`, if all goes well."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        beside = folder if folder.is_dir() else folder.parent
        # On Windows, files made in a folder of mkdtemp's stay closed to all but their owner.
        staging = beside / f"{STAGING}{uuid4().hex[:8]}"
        staging.mkdir()
    except OSError as error:
        raise InputError(f"The folder {folder.name} cannot be written: {error.strerror}.") from None
    try:
        (staging / "new").mkdir()
        yield staging / "new"
        _move_in(staging, folder, outdated)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise InputError(f"The outputs cannot be written: {error.strerror}.") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    with staged(folder) as staging:
        for name, content in files.items():
            (staging / name).write_bytes(content)


def _move_in(staging: Path, folder: Path, outdated: Collection[str]) -> None:
    """File by file, since the folder may also hold the user's own. A failure is rolled back."""
    names = sorted(path.name for path in (staging / "new").iterdir())
    (staging / "old").mkdir()
    moved = []
    try:
        folder.mkdir(exist_ok=True)
        for name in names:
            if (folder / name).is_file():
                shutil.copy2(folder / name, staging / "old" / name)
        for name in set(outdated) - set(names):
            (folder / name).replace(staging / "old" / name)
            moved.append(name)
        for name in names:
            (staging / "new" / name).replace(folder / name)
            moved.append(name)
    except OSError as error:
        for name in moved:
            if (staging / "old" / name).exists():
                (staging / "old" / name).replace(folder / name)
            else:
                (folder / name).unlink()
        if error.errno in _NO_ROOM:
            raise
        blocked = Path(error.filename2 or error.filename or folder).name
        raise InputError(
            f"{blocked} cannot be written: {error.strerror}. Is it open in another program?"
        ) from None
