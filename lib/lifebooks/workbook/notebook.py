"""Finding a workbook's notebook, and learning its title and parameters without running it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lifebooks import kinds
from lifebooks.errors import InputError, suggest
from lifebooks.source import bundled
from lifebooks.workbook.declarations import Declaration, declarations

OURS = "lifebooks"  # the key of what we keep in a notebook's metadata


def workbook_names() -> list[str]:
    return sorted(path.stem for path in bundled("notebooks").glob("*.ipynb"))


def full_name(word: str) -> str | None:
    """The workbook that a name, with or without its number, or a number alone stands for."""
    for name in workbook_names():
        number, _, words = name.partition("_")
        if word.lower() in (name, words, number, str(int(number))):
            return name
    return None


@dataclass(frozen=True)
class Notebook:
    """`is_workbook` says that it states the kinds of its parameters, as a plain one does not.

    `digest` is that of its cells, and `seal` the one that they had when it was shipped.
    """

    path: Path
    title: str
    parameters: Sequence[Declaration]
    is_workbook: bool
    digest: str = ""
    seal: str | None = None

    @property
    def is_as_shipped(self) -> bool:
        return self.digest == self.seal

    @property
    def is_edited(self) -> bool:
        """Whether it goes by the name of one of ours, and is not."""
        return self.path.stem in workbook_names() and not self.is_as_shipped

    @property
    def accepted(self) -> Mapping[str, kinds.Kind]:
        return {each.name: each.kind for each in self.parameters}

    @classmethod
    def find(cls, word: str, folder: Path) -> "Notebook":
        """A path, else the copy in `folder`'s own `notebooks`, else the one that ships."""
        if word.endswith(".ipynb") and (folder / word).is_file():
            return cls.at(folder / word)
        name = full_name(word.removesuffix(".ipynb"))
        if name is None and word.endswith(".ipynb"):
            raise InputError(f"The notebook {word} was not found.")
        if name is None:
            raise InputError(f"There is no workbook '{word}'. {suggest(word, workbook_names())}")
        own = folder / "notebooks" / f"{name}.ipynb"
        return cls.at(own if own.is_file() else bundled("notebooks") / own.name)

    @classmethod
    def at(cls, path: Path) -> "Notebook":
        try:
            content = json.loads(path.read_text(encoding="utf-8"))
            cells, seal = content["cells"], content.get("metadata", {}).get(OURS, {}).get("seal")
            title = title_of(cells, path.stem)
            return cls(path, title, *_parameters(cells), digest_of_cells(cells), seal)
        except (ValueError, KeyError, TypeError, SyntaxError, NameError, AttributeError) as error:
            raise InputError(f"{path.name} is not a notebook that can be run: {error}") from None


def digest_of_cells(cells: list[dict[str, Any]]) -> str:
    """Of all that decides a report. Outputs are left out, so running and saving is no edit."""
    parts = [
        (cell["cell_type"], "".join(cell["source"]), cell.get("metadata", {}).get("tags", []))
        for cell in cells
        if "".join(cell["source"]).strip()
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def title_of(cells: list[dict[str, Any]], otherwise: str) -> str:
    texts = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return next((text[2:].splitlines()[0] for text in texts if text.startswith("# ")), otherwise)


def tagged(cells: list[dict[str, Any]], tag: str) -> str:
    """The source of the cells with a tag."""
    chosen = (cell for cell in cells if tag in cell.get("metadata", {}).get("tags", []))
    return "\n".join("".join(cell["source"]) for cell in chosen)


def _parameters(cells: list[dict[str, Any]]) -> tuple[list[Declaration], bool]:
    """The declarations, and whether the notebook checks them. A cell `accepted` gives the kinds."""
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    declared = {each.name: each for each in declarations(tagged(cells, "parameters"), code)}
    namespace: dict[str, Any] = {}
    exec(tagged(cells, "accepted"), namespace)
    if "accepted" not in namespace:
        return list(declared.values()), any(each.is_stated for each in declared.values())
    return [
        replace(declared.get(name) or Declaration(name, kind, True, "", "", ""), kind=kind)
        for name, kind in namespace["accepted"].items()
    ], True
