"""A reference to an input: a file with its options, a sample, or a standard table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from lifebooks.errors import InputError, suggest

OPTIONS = (
    *("sheet", "columns", "ignore", "decimal", "dates", "century", "as_of", "encoding"),
    *("rows", "file", "part", "years_are", "codes", "keep", "unit", "per_year", "ages"),
    *("sex", "year", "currency", "va", "date", "terms", "compounding", "label"),
)
READ_LOG = "LIFEBOOKS_READ_LOG"  # in a kernel's environment: where to list the files that it opens
_ENDING = r"\.[A-Za-z]\w{1,6}"
_LISTS = ("columns", "ignore", "codes", "keep", "unit")
_FIRST_OPTION = re.compile(rf"#\s*({'|'.join(OPTIONS)})\s*=")


def bundled(folder: str) -> Path:
    """The `notebooks` or `data` that ship: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


@dataclass(frozen=True)
class Source:
    """`location` is a path, `sample:NAME` or `soa:ID`. A pandas `frame` stands in for a file."""

    location: str
    options: Mapping[str, Any] = field(default_factory=dict)
    frame: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, reference: "Reference") -> "Source":
        """From a path or a DataFrame, `path#sheet=2020&sex=male`, or a mapping with `path`."""
        if isinstance(reference, Source):
            return reference
        if isinstance(reference, Mapping):
            options = dict(reference)
            location = options.pop("path", None)
        elif isinstance(reference, str | Path):
            location, options = _split(str(reference).strip())
        elif _is_frame(reference):
            location, options = reference, {}
        else:
            raise InputError(f"{reference!r} is not a file. A standard table is written soa:2338.")
        for name in options:
            if name not in OPTIONS:
                raise InputError(f"'{name}' is not a file option. {suggest(name, OPTIONS)}")
        if _is_frame(location):
            return cls(f"{id(location)}/DataFrame", options, location)
        if not isinstance(location, str | Path) or not str(location):
            raise InputError("A file is needed: give its path.")
        return cls(str(location), options)

    @property
    def is_sample(self) -> bool:
        return self.location.startswith("sample:")

    @property
    def is_standard(self) -> bool:
        return self.location.lower().startswith("soa:")

    @property
    def name(self) -> str:
        """What reports and messages call it, which never shows the folders of the machine."""
        return str(self.options.get("label") or PureWindowsPath(self.location).name)

    @property
    def path(self) -> Path:
        if self.is_sample:
            return bundled("data") / self.location.removeprefix("sample:")
        return Path(self.location).expanduser()

    def within(self, folder: Path) -> "Source":
        """The same source, with a relative path taken from `folder`."""
        if self.is_sample or self.is_standard or self.frame is not None:
            return self
        return Source(str(folder / self.path), self.options)

    def __str__(self) -> str:
        shown = [f"{key}={value}" for key, value in self.options.items() if key != "label"]
        return self.name + ("#" + "&".join(shown) if shown else "")


Reference = Source | str | Path | Mapping[str, Any]


def _is_frame(given: Any) -> bool:
    return hasattr(given, "iloc")  # asking pandas would import it


def _first_option(text: str) -> re.Match[str] | None:
    """The first after a file's ending, since a folder's or a file's own name may look like one."""
    marks = list(_FIRST_OPTION.finditer(text))
    for mark in marks:
        if re.search(rf"({_ENDING}|^soa:\s*\d+)\s*(#[^=/\\]*)?$", text[: mark.start()], re.I):
            return mark
    return marks[0] if marks and not re.search(rf"{_ENDING}$", text) else None


def _split(text: str) -> tuple[str, dict[str, Any]]:
    """Options follow # or &, so that a message's advice can be added to any name as it stands."""
    first = _first_option(text)
    location, tail = (text[: first.start()], text[first.start() :]) if first else (text, "")
    options: dict[str, Any] = {}
    path, mark, short = location.rpartition("#")
    if mark and not re.search(r"[/\\]|\.([A-Za-z]{2,4}|parquet)$", short):
        location = path
        tail = f"#{short}{tail}" if "=" in short else f"#sheet={short}{tail}"
    _, *pairs = re.split(r"[#&]\s*(\w+)\s*=", tail)
    for name, value in zip(pairs[::2], map(str.strip, pairs[1::2]), strict=True):
        options[name] = f"{options[name]},{value}" if name in options and name in _LISTS else value
    return location, options
