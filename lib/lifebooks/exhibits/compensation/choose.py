"""What workbook 04 takes for each parameter left at auto, and what it refuses."""

import numpy as np

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.statement import Statement
from lifebooks.compensation.doubts import SAMPLE_INFLATION
from lifebooks.compensation.liabilities import Liabilities
from lifebooks.compensation.long_run import Projection, sexes_are_apart
from lifebooks.core import Floats
from lifebooks.errors import InputError
from lifebooks.inputs.pensioners import read_projections, read_rate_history
from lifebooks.workbook.book import Workbook

ASSUMED_FREQUENCY = 0.03


def inflations(book: Workbook) -> list[float]:
    """Of assistance, then of expenses."""
    p = book.parameters
    auto = SAMPLE_INFLATION if p.pensioners.is_sample else 0.0
    return [auto if rate is None else rate for rate in (p.medical_inflation, p.expense_inflation)]


def projection(
    book: Workbook, stated: Statement, shared: SharedBasis, liabilities: Liabilities
) -> Projection | None:
    p = book.parameters
    if not (p.projected_table or p.projected_table_female):
        return None
    apart = sexes_are_apart(stated, shared)
    tables = read_projections(p.projected_table, p.projected_table_female, shared.tables, apart)
    hers = tables.get("female")
    if hers and not (hers.sex or p.projected_table_female or apart) and stated.table_female:
        book.warn(
            f"The women are projected on {hers.source}, which names no sex. If it is theirs, give "
            "it as projected_table_female. If it is the men's, the impact of projection is wrong."
        )
    return Projection(liabilities, shared, tables)


def frequency(book: Workbook, revisions: int) -> float:
    """As given, or the number of `revisions` over their exposure, or else assumed."""
    p = book.parameters
    if not p.revision_exposure:
        return ASSUMED_FREQUENCY if p.revision_frequency is None else p.revision_frequency
    if p.revision_frequency is not None:
        raise InputError("Give revision_frequency or revision_exposure, not both.")
    if p.revision_exposure < revisions:
        raise InputError(f"Parameter revision_exposure: it is under the {revisions:,} revisions.")
    return revisions / p.revision_exposure


def frequency_is_assumed(book: Workbook) -> bool:
    return book.parameters.revision_frequency is None and not book.parameters.revision_exposure


def rate_history(book: Workbook) -> tuple[Floats, Floats]:
    """Times and rates, which are empty if no history is given."""
    p = book.parameters
    if not p.rate_history:
        return np.empty(0), np.empty(0)
    if p.rate_volatility:
        raise InputError("Give rate_volatility or rate_history, not both.")
    return read_rate_history(p.rate_history)
