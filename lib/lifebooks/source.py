"""A reference to an input: a file with its options, a sample, or a standard table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from lifebooks.errors import InputError, suggest

OPTIONS = (
    *("sheet", "columns", "ignore", "decimal", "dates", "as_of", "encoding"),
    *("sex", "year", "currency", "va", "label"),
)


def bundled(folder: str) -> Path:
    """The `notebooks` or `data` that ship: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


@dataclass(frozen=True)
class Source:
    """`location` is a path, `sample:NAME` or `soa:ID`."""

    location: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, reference: "Reference") -> "Source":
        """From a path, from `path#sheet=2020&sex=male`, or from a mapping with `path`."""
        if isinstance(reference, Source):
            return reference
        if isinstance(reference, Mapping):
            options = dict(reference)
            location = options.pop("path", None)
        elif isinstance(reference, str | Path):
            location, options = _split(str(reference).strip())
        else:
            raise InputError(f"{reference!r} is not a file. A standard table is written soa:2338.")
        if not isinstance(location, str | Path) or not str(location):
            raise InputError("A file is needed: give its path.")
        for name in options:
            if name not in OPTIONS:
                raise InputError(f"'{name}' is not a file option. {suggest(name, OPTIONS)}")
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
        if self.is_sample or self.is_standard:
            return self
        return Source(str(folder / self.path), self.options)

    def __str__(self) -> str:
        shown = [f"{key}={value}" for key, value in self.options.items() if key != "label"]
        return self.name + ("#" + "&".join(shown) if shown else "")


Reference = Source | str | Path | Mapping[str, Any]


def _split(text: str) -> tuple[str, dict[str, Any]]:
    location, mark, tail = text.rpartition("#")
    in_the_name = "=" not in tail and re.search(r"[/\\]|\.[A-Za-z]{3,4}$", tail)
    if not mark or in_the_name:
        return text, {}
    if "=" not in tail:
        return location, {"sheet": tail}
    pairs = (part.partition("=") for part in tail.split("&"))
    return location, {key.strip(): value.strip() for key, _, value in pairs}
