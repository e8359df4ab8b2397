"""From deaths and exposures to reserves and capital for long-term annuity liabilities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifebooks.errors import InputError

if TYPE_CHECKING:
    from lifebooks.basis.basis import Basis
    from lifebooks.basis.statement import read_basis
    from lifebooks.core import Curve, LifeTable, annuity, assurance
    from lifebooks.inputs import read_curve, read_table

__all__ = [
    "Basis",
    "Curve",
    "InputError",
    "LifeTable",
    "annuity",
    "assurance",
    "read_basis",
    "read_curve",
    "read_table",
]
_HOMES = {
    "Basis": "basis.basis",
    "read_basis": "basis.statement",
    "read_curve": "inputs",
    "read_table": "inputs",
}


def __getattr__(name: str) -> Any:
    # Late, so that the command line starts without NumPy and pandas.
    if name not in __all__:
        raise AttributeError(f"module 'lifebooks' has no attribute {name!r}")
    return getattr(import_module(f"lifebooks.{_HOMES.get(name, 'core')}"), name)
