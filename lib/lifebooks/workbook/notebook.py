"""Finding a workbook's notebook, and learning its title and parameters without running it."""

import ast
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifebooks import kinds
from lifebooks.errors import InputError, suggest
from lifebooks.source import bundled


def workbook_names() -> list[str]:
    return sorted(path.stem for path in bundled("notebooks").glob("*.ipynb"))


def full_name(word: str) -> str | None:
    """The workbook that a name, with or without its number, or a number alone stands for."""
    for name in workbook_names():
        number, _, words = name.partition("_")
        if word.lower() in (name, words, number, number.lstrip("0")):
            return name
    return None


@dataclass(frozen=True)
class Notebook:
    path: Path
    title: str
    accepted: Mapping[str, kinds.Kind]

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
            cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
            return cls(path, title_of(cells, path.stem), _accepted(cells))
        except (ValueError, KeyError, TypeError, SyntaxError, NameError, AttributeError) as error:
            raise InputError(f"{path.name} is not a notebook that can be run: {error}") from None


def title_of(cells: list[dict[str, Any]], otherwise: str) -> str:
    texts = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return next((text[2:].splitlines()[0] for text in texts if text.startswith("# ")), otherwise)


def tagged(cells: list[dict[str, Any]], tag: str) -> str:
    """The source of the cells with a tag."""
    chosen = (cell for cell in cells if tag in cell.get("metadata", {}).get("tags", []))
    return "\n".join("".join(cell["source"]) for cell in chosen)


def _accepted(cells: list[dict[str, Any]]) -> Mapping[str, kinds.Kind]:
    """The notebook's own `accepted`, or for a plain notebook the types of its defaults."""
    namespace: dict[str, Any] = {}
    exec(tagged(cells, "accepted"), namespace)
    if "accepted" in namespace:
        return namespace["accepted"]
    by_type = {bool: kinds.FLAG, int: kinds.count(-(2**53), 2**53), float: kinds.number()}
    accepted = {}
    for node in ast.parse(tagged(cells, "parameters")).body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            default = getattr(getattr(node.value, "operand", node.value), "value", None)
            accepted[ast.unparse(target)] = by_type.get(type(default), kinds.Kind(lambda v: v))
    return accepted
