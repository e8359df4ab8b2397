"""What workbook 02 takes where a parameter is `auto`, and which parameters cannot go together."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from lifebooks import kinds
from lifebooks.core import LifeTable
from lifebooks.errors import InputError, listed
from lifebooks.inputs.population import read_any_form
from lifebooks.mortality.comparison import USUAL_MODELS, older_ages, unsuited
from lifebooks.mortality.forecast import Closure
from lifebooks.mortality.population import Population
from lifebooks.mortality.projection import Projector
from lifebooks.workbook.book import Workbook


def is_sample(p: SimpleNamespace) -> bool:
    return not (p.population or p.deaths or p.rates)


def sex(p: SimpleNamespace, data: Population) -> str | None:
    """Whose rates are fitted, by the file's own option, the parameter, or the file's title."""
    file = p.population or p.deaths or p.rates
    if file is None:
        return str(p.sex or "male")
    return kinds.optional(kinds.SEX).parse(file.options.get("sex", p.sex)) or data.sex


def models(p: SimpleNamespace) -> tuple[Sequence[str], str]:
    """The names of those to fit, and of the one to project."""
    names = p.models or USUAL_MODELS
    projected = p.project or ("lc" if "lc" in names else names[0])
    if projected not in names:
        raise InputError(f"Parameter project: {projected} is not in models, {','.join(names)}.")
    return names, projected


def population(p: SimpleNamespace) -> Population:
    """From whichever form was given, cut to the ages and years to fit."""
    held = read_any_form(p.population, p.deaths, p.exposures, p.rates, p.sex, p.nominal_population)
    years = p.years or ((1950, held.years[-1]) if is_sample(p) else None)
    up_to_100 = (held.ages[0], min(held.ages[-1], max(100, held.ages[0] + 10)))
    return held.within(p.ages or up_to_100, years)


def year_weights(p: SimpleNamespace) -> dict[int, float]:
    """The weight of each year that does not count in full."""
    lighter, excluded = p.year_weights or {}, p.exclude_years or ()
    if both := set(lighter) & set(excluded):
        raise InputError(f"The year {min(both)} is in both exclude_years and year_weights.")
    return lighter | dict.fromkeys(excluded, 0.0)


def contests(book: Workbook, data: Population) -> list[tuple[Sequence[str], Population]]:
    """The models to compare on all the ages, and on the older ages if some suit only those."""
    p = book.parameters
    names, projected = models(p)
    too_young = [name for name in unsuited(names, data) if name != projected]
    if not too_young or (p.ages and p.models):
        return [(names, data)]
    suited = [name for name in names if name not in too_young]
    if older := older_ages(data):
        return [(suited, data), (names, older)]
    book.warn(f"The data have too few older ages for {listed(too_young)}, which were not fitted.")
    return [(suited, data)]


def projector(p: SimpleNamespace) -> Projector:
    observed = p.jump_off == "observed"
    return Projector(
        p.horizon, p.arima, p.cohort_arima, observed, p.closure, p.closure_age, p.last_age
    )


def age(p: SimpleNamespace, table: LifeTable, closure: Closure) -> int:
    """Of the life that is valued: 65, or the nearest that the model covers."""
    if p.annuity_age is None:
        return int(np.clip(65, table.first_age, closure.join))
    return int(table.require_ages(p.annuity_age))
