"""The one file inside a gzip or a zip."""

import gzip
import io
import zipfile
import zlib
from typing import IO

from lifebooks.errors import InputError
from lifebooks.inputs import journal
from lifebooks.inputs.journal import Reading
from lifebooks.inputs.meanings.options import chosen_part
from lifebooks.source import Source

_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype"}


def unpacked(content: bytes, source: Source, reading: Reading) -> tuple[bytes, Source]:
    """What is inside, or the content itself if it is not packed, with the options left for it."""
    try:
        if content.startswith(b"\x1f\x8b"):
            return _within_limit(gzip.open(io.BytesIO(content)), source), source  # type: ignore[arg-type]
        if not zipfile.is_zipfile(io.BytesIO(content)) or not content.startswith(b"PK"):
            return content, source
        archive = zipfile.ZipFile(io.BytesIO(content))
        if _OF_A_WORKBOOK & set(archive.namelist()):
            return content, source
        names = [name for name in archive.namelist() if _is_data(name)]
        if not names:
            raise InputError(f"{source.name} is empty.")
        name, inner = _chosen(names, source)
        reading.notes.append(f"The file {name} was taken from the zip.")
        return _within_limit(archive.open(name), source), inner
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{source.name} cannot be unpacked: {error}.") from None


def _chosen(names: list[str], source: Source) -> tuple[str, Source]:
    """By the option `file`, which leaves `part` for a table within it, or else by `part`."""
    options = dict(source.options)
    if len(names) == 1 and "file" not in options:
        return names[0], source
    by = "part" if "part" in options and "file" not in options else "file"
    name = names[chosen_part(source, names, source.name, "files", option_name=by)]
    del options[by]
    return name, Source(source.location, {"label": f"{name} in {source.name}"} | options)


def _is_data(name: str) -> bool:
    """Not a folder, nor what macOS adds."""
    return not (name.endswith(("/", ".DS_Store")) or name.startswith("__MACOSX"))


def _within_limit(stream: IO[bytes], source: Source) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(2**24):
        content.write(piece)
        if content.tell() > journal.MAX_BYTES:
            limit = journal.MAX_BYTES // 10**6
            raise InputError(f"{source.name} unpacks to more than the limit of {limit} MB.")
    if not content.tell():
        raise InputError(f"{source.name} is empty.")
    return content.getvalue()
