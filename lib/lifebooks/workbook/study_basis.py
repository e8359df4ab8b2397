"""A study's `basis:`, and which of its names reach a run."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

from lifebooks import kinds
from lifebooks.basis.valuation import Valuation
from lifebooks.errors import InputError, listed
from lifebooks.workbook.notebook import Notebook, workbook_names

BASIS = "basis"
_VALUING_LIVES = ("04", "05", "06", "07")
# Workbook 04's other ways to name a table, and the names whose place each takes.
_STANDS_FOR = {"table": {"table_male", "table_female"}, "female_table": {"table_female"}}


def checked(basis: Mapping[str, Any]) -> Mapping[str, Any]:
    try:
        require_one_date(kinds.parse_all(kinds.BASIS, basis))
    except InputError as error:
        raise InputError(f"{BASIS}: {error}") from None
    return basis


def require_one_date(parsed: Mapping[str, Any]) -> None:
    if isinstance(parsed.get("valuation_date"), date):
        Valuation.of(parsed["valuation_date"], parsed.get("valuation_year"))


def displaced_by(own: Collection[str]) -> set[str]:
    """The names that a run's own settings have already answered in another way."""
    return {name for each in own for name in _STANDS_FOR.get(each, ())}


def names_for(notebook: Notebook, basis: Collection[str]) -> set[str]:
    """The workbooks on mortality take none, since the basis is usually built from their output."""
    stem, accepted = notebook.path.stem, notebook.accepted
    if stem in workbook_names() and not stem.startswith(_VALUING_LIVES):
        return set()
    lacking = sorted(set(basis) - accepted.keys())
    if lacking and "valuation_year" in accepted and "valuation_date" not in accepted:
        raise InputError(
            f"Your copy of {notebook.path.name} is older than the study's basis, and cannot take "
            f"its {listed(lacking)}. Move the copy away to use the workbook that ships, or give "
            "each run its own parameters in place of the basis."
        )
    return accepted.keys() & basis
