"""From deaths and exposures to reserves and capital for long-term annuity liabilities."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lifebooks.errors import InputError

if TYPE_CHECKING:
    from lifebooks.core import Curve, LifeTable, annuity, assurance
    from lifebooks.inputs import read_curve, read_table

__all__ = ["Curve", "InputError", "LifeTable", "annuity", "assurance", "read_curve", "read_table"]


def __getattr__(name: str) -> Any:
    # Late, so that the command line starts without NumPy and pandas.
    if name not in __all__:
        raise AttributeError(f"module 'lifebooks' has no attribute {name!r}")
    home = "inputs" if name.startswith("read_") else "core"
    return getattr(import_module(f"lifebooks.{home}"), name)
