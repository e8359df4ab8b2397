"""What workbook 03 takes where a parameter is `auto`, and which choices the data cannot meet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from lifebooks.core import LifeTable
from lifebooks.errors import InputError
from lifebooks.exhibits.graduation.choose import whole_file
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.relational import Relation
from lifebooks.relating.reserves import Reserving
from lifebooks.relating.standard import matched, table_for
from lifebooks.relating.statement import read_reserving

PAPER_AGES = (18, 85)
_USUAL_AGES = [0, 20, 40, 55, 75, 85]


@dataclass(frozen=True, eq=False)
class Peer:
    """A second experience on the same ages, with the reference in its own years."""

    name: str
    data: Experience
    reference: LifeTable
    warnings: list[str]


def basis(p: SimpleNamespace) -> Reserving:
    return read_reserving(p, whole_file(p, p.experience))


def experience(p: SimpleNamespace, basis: Reserving) -> Experience:
    """The ages that are fitted."""
    whole, reference = basis.experience, basis.reference.table
    shared = np.intersect1d(whole.ages, reference.ages[reference.q < 1])
    if not len(shared):
        raise InputError(
            f"The reference {reference.source} has none of the ages in {whole.source}."
        )
    usual = PAPER_AGES if p.experience.is_sample else (shared[0], shared[-1])
    return whole.fitted_on(p.ages or usual)


def peer(p: SimpleNamespace, basis: Reserving, data: Experience) -> Peer | None:
    """The one given. The sample insurer's is the market."""
    if p.peer:
        name, whole = "Peer", whole_file(p, p.peer)
    elif p.experience.is_sample and "insurer" in p.experience.name:
        name = "Market"
        whole = read_experience("sample:portugal_market_experience.csv", data.initial)
    else:
        return None
    theirs = whole.fitted_on((int(data.ages[0]), int(data.ages[-1])))
    reference = matched(basis.population, theirs, "reference")
    return Peer(name, theirs, reference.table, reference.warnings if p.peer else [])


def relation(p: SimpleNamespace, relations: Mapping[str, Relation], bic: pd.Series) -> str:
    """The one named, or else the lowest BIC of those that converged."""
    usable = [name for name, each in relations.items() if each.converged]
    chosen = p.model or bic[usable or ["cox"]].idxmin()
    if chosen not in usable:
        raise InputError(f"The relation {chosen} did not converge. Try another, or other ages.")
    return str(chosen)


def band(p: SimpleNamespace, basis: Reserving) -> dict[str, LifeTable]:
    """The two ends of the projection's band, closed and extended as it is."""
    ends = {"lower": p.lower_projection, "upper": p.upper_projection}
    if not any(ends.values()):
        return {}
    if not all(ends.values()):
        raise InputError("Give both lower_projection and upper_projection, or neither.")
    tables = {end: table_for(file, basis.experience.sex, p.sex) for end, file in ends.items()}
    return {end: replace(basis, projection=table).future for end, table in tables.items()}


def ages(basis: Reserving) -> tuple[int, list[int]]:
    """The age that the answer quotes, and a few around it, all of which both tables have."""
    covered = np.intersect1d(basis.future.ages, basis.static.ages)
    quoted = int(np.clip(65, covered[0], covered[-1]))
    return quoted, sorted({quoted, *np.intersect1d(_USUAL_AGES, covered).tolist()})
