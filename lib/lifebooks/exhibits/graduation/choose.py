"""What workbook 01 takes where a parameter is `auto`, and which choices the data cannot meet."""

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np

from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality.expectation import Graduated
from lifebooks.mortality.experience import Experience
from lifebooks.relating.standard import Standard, read_standard
from lifebooks.relating.statement import STATIC_TABLE
from lifebooks.source import Source


def whole_file(p: SimpleNamespace, source: Source) -> Experience:
    """Every age of the chosen years and sex. The samples' exposure is initial."""
    initial = p.exposure_type == "initial" if p.exposure_type else source.is_sample or None
    by_amounts = vars(p).get("weights") == "amounts"  # older copies of the notebooks have none
    return read_experience(source, initial, p.sex, p.years, by_amounts)


def experience(p: SimpleNamespace) -> Experience:
    usual = (18, 100) if p.experience.is_sample else None
    return whole_file(p, p.experience).fitted_on(p.ages or usual)


def standard(p: SimpleNamespace, data: Experience) -> Standard:
    return read_standard(p.standard or STATIC_TABLE, data, p.sex, "standard")


def covered_by(table: LifeTable, data: Experience) -> Experience:
    """The experience at the ages for which the table has a rate."""
    covered = data.where(np.isin(data.ages, table.ages[table.q < 1]))
    if not len(covered.ages):
        raise InputError(
            f"The standard table {table.source} has none of ages {data.ages[0]}-{data.ages[-1]}."
        )
    return covered


def join(p: SimpleNamespace, data: Experience) -> int:
    """The last graduated age that is kept."""
    first, last = int(data.ages[0]), int(data.ages[-1])
    age = min(last, max(95, first + 4)) if p.closure_age is None else p.closure_age
    if not first < age <= last:
        raise InputError(f"Parameter closure_age: {age} must be from {first + 1} to {last}.")
    return age


def graduation(p: SimpleNamespace, fits: Mapping[str, Graduated]) -> Graduated:
    if not fits[p.graduation].converged:
        raise InputError(
            f"The {p.graduation} graduation did not converge. Try another, or other ages."
        )
    return fits[p.graduation]
