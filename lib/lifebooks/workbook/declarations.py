"""A notebook's parameters, read from the one line that declares each."""

import ast
import io
import tokenize
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lifebooks import kinds
from lifebooks.errors import InputError

_KINDS_PACKAGE = "lifebooks.parameters"
_BY_DEFAULT = {bool: kinds.FLAG, int: kinds.count(-(2**53), 2**53), float: kinds.number()}
_ANYTHING = kinds.Kind(lambda value: value)


@dataclass(frozen=True)
class Declaration:
    """`group` is the comment above its block. With no kind stated, the default's type is it."""

    name: str
    kind: kinds.Kind
    is_stated: bool
    default: str
    meaning: str
    group: str


def declarations(cell: str, notebook: Iterable[str]) -> list[Declaration]:
    """Those of a parameters cell. The `notebook`'s cells hold the imports of their kinds."""
    known = _imported_kinds(notebook)
    comments = _comments(cell)
    found, group, last_line = [], "", 0
    for node in ast.parse(cell).body:
        above = [comments[line] for line in range(last_line + 1, node.lineno) if line in comments]
        group = above[0] if above else group
        last_line = node.end_lineno or node.lineno
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            name = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            stated = _stated_kind(node, known)
            own = [comments[line] for line in range(node.lineno, last_line + 1) if line in comments]
            kind = stated or _kind_of_default(node.value)
            default = _as_typed(node.value)
            found.append(Declaration(name, kind, bool(stated), default, " ".join(own), group))
    return found


def kinds_in(namespace: Mapping[str, Any]) -> dict[str, kinds.Kind]:
    """The parameters declared in a running notebook.

    Its cells are read where the kernel has kept them, since Python 3.14 keeps no annotations there.
    """
    annotations = namespace.get("__annotations__", {}).items()
    found = {name: kind for name, kind in annotations if isinstance(kind, kinds.Kind)}
    cells = namespace.get("In", [])
    for cell in cells:
        with suppress(SyntaxError, tokenize.TokenError, InputError):  # tried, and since mended
            declared = declarations(cell, cells) if ": " in cell else []
            if any(each.is_stated for each in declared):
                found |= {each.name: each.kind for each in declared}
    return {name: kind for name, kind in found.items() if name in namespace}


def _imported_kinds(cells: Iterable[str]) -> dict[str, Any]:
    known: dict[str, Any] = {}
    for node in _statements(cell for cell in cells if _KINDS_PACKAGE in cell):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(_KINDS_PACKAGE):
            try:
                exec(ast.unparse(node), known)
            except ImportError as error:
                raise InputError(f"{str(error).partition(' (')[0]}.") from None
    known.pop("__builtins__", None)
    return known


def _statements(cells: Iterable[str]) -> Iterator[ast.stmt]:
    for cell in cells:
        lines = [line for line in cell.splitlines() if not line.startswith(("%", "!"))]
        with suppress(SyntaxError):
            yield from ast.parse("\n".join(lines)).body


def _stated_kind(node: ast.stmt, known: Mapping[str, Any]) -> kinds.Kind | None:
    if not isinstance(node, ast.AnnAssign):
        return None
    names = {each.id for each in ast.walk(node.annotation) if isinstance(each, ast.Name)}
    if not names & known.keys():
        return None
    written = ast.unparse(node.annotation)
    with suppress(NameError, TypeError):
        if isinstance(kind := eval(written, {"__builtins__": {}, **known}), kinds.Kind):
            return kind
    raise InputError(f"{ast.unparse(node.target)}: {written} is not a kind of {_KINDS_PACKAGE}.")


def _kind_of_default(default: ast.expr) -> kinds.Kind:
    value = getattr(getattr(default, "operand", default), "value", None)
    return _BY_DEFAULT.get(type(value), _ANYTHING)


def _as_typed(default: ast.expr) -> str:
    """The default as it would be given on the command line."""
    if not isinstance(default, ast.Constant):
        return ast.unparse(default)
    return str(default.value).lower() if isinstance(default.value, bool) else str(default.value)


def _comments(cell: str) -> dict[int, str]:
    tokens = tokenize.generate_tokens(io.StringIO(cell).readline)
    return {t.start[0]: t.string.lstrip("# ") for t in tokens if t.type == tokenize.COMMENT}


def by_group(declared: Sequence[Declaration]) -> dict[str, list[Declaration]]:
    groups: dict[str, list[Declaration]] = {}
    for each in declared:
        groups.setdefault(each.group or "Parameters", []).append(each)
    return groups
