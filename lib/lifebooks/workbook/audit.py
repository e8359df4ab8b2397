"""The audit trail, and results as strict JSON."""

import ast
import dataclasses
import math
import platform
import re
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.metadata import version
from typing import Any
from xml.etree import ElementTree

import numpy as np

from lifebooks.inputs.journal import Fact, Reading, standard_tables
from lifebooks.source import Source
from lifebooks.workbook import markup

RESULTS_FORMAT = 1
_PACKAGES = ("lifebooks", "numpy", "pandas", "scipy", "statsmodels", "numba", "pymort")


def injected_names(namespace: Mapping[str, Any]) -> list[str]:
    """The names in the cell that papermill put in, which it does not check itself."""
    cells = [cell for cell in namespace.get("In", []) if cell.startswith("# Parameters\n")]
    assignments = [node for cell in cells[-1:] for node in ast.parse(cell).body]
    return [ast.unparse(node.targets[0]) for node in assignments if isinstance(node, ast.Assign)]


def plain(value: Any, key: str) -> Any:
    """A value as JSON's own types. A number that is not finite is a fault, never a result."""
    if isinstance(value, Source | date):
        return str(value)
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "items"):
        return {str(name): plain(each, f"{key}.{name}") for name, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each, key) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        raise ArithmeticError(f"The result {key} is {value}.")
    return value


def as_given(given: Any, parsed: Any) -> Any:
    """A parameter for the record, in a form that can be given again."""
    are_files = isinstance(parsed, tuple) and any(isinstance(each, Source) for each in parsed)
    if are_files or isinstance(parsed, Source | date | bool | int | float | str | None):
        return plain(parsed, "parameter")
    return plain(given, "parameter")


def provenance(readings: Sequence[Reading], seed: int | None) -> dict[str, Any]:
    return {
        "inputs": [_on_record(reading) for reading in readings],
        "seed": seed,
        "versions": {"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
    }


def _on_record(reading: Reading) -> dict[str, Any]:
    names = ("name", "sha256", "facts", "notes", "warnings", "columns")
    return {name: plain(getattr(reading, name), "input") for name in names}


def readings_html(readings: Sequence[Reading]) -> str:
    inputs = []
    for each in readings:
        totals = [(fact.item, fact.value) for fact in each.facts if isinstance(fact, Fact)]
        others = "; ".join(fact for fact in each.facts if not isinstance(fact, Fact))
        notes = [f"Used: {others}."] if others else []
        inputs.append((_titled(each.name), totals, [*notes, *dict.fromkeys(each.notes)]))
    return markup.checklist("What was read", inputs)


def _titled(name: str) -> str:
    """A standard table's number means nothing to a reader without its title."""
    number = re.match(r"soa:\s*(\d+)", name, re.IGNORECASE)
    path = standard_tables() / f"t{number[1]}.xml" if number else None
    if path is None or not path.is_file():
        return name
    title = ElementTree.parse(path).findtext(".//TableName", "").strip()
    return f"{title} ({name})" if title else name


def trail_rows(parameters: Mapping[str, Any], origin: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The audit trail as titled lists of name and value."""
    seed = "nothing is simulated" if origin["seed"] is None else origin["seed"]
    return {
        "Parameters": [(name, "auto" if v is None else str(v)) for name, v in parameters.items()],
        "SHA-256 of each input": [(each["name"], each["sha256"]) for each in origin["inputs"]],
        "Seed and versions": [("seed", str(seed)), *origin["versions"].items()],
    }
