"""Names for the folders of runs and variants, which must work on any system."""

import re
from collections.abc import Iterable
from itertools import count

from lifebooks.errors import InputError

_DEVICE = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?= *(\.|$))", re.IGNORECASE)


def checked_name(name: str) -> str:
    """A name that is one folder or file, and stays inside the output folder."""
    if not re.fullmatch(r'[^\x00-\x1f./\\:*?"<>|][^\x00-\x1f/\\:*?"<>|]{0,80}(?<![. ])', name):
        raise InputError(f"'{name}' cannot name a folder. Use letters, digits, spaces, - and _.")
    return name


def folders_for(names: Iterable[str]) -> dict[str, str]:
    """Each name's own folder. Windows takes `Low` for `low`, and keeps `CON` for a device."""
    folders: dict[str, str] = {}
    for name in names:
        stem, taken = _DEVICE.sub(r"\1_", name), {each.casefold() for each in folders.values()}
        numbered = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        folders[name] = next(each for each in numbered if each.casefold() not in taken)
    return folders
