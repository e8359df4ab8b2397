"""What workbook 08 takes where a parameter is `auto`."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from lifebooks.errors import InputError
from lifebooks.exhibits.projection.choose import age, is_sample, population, sex
from lifebooks.improving.converging import SOA_LONG_TERM
from lifebooks.improving.li_lee import added_up
from lifebooks.improving.shocks import passing_shocks
from lifebooks.inputs import journal
from lifebooks.inputs.population import read_population
from lifebooks.mortality.forecast import Closure
from lifebooks.mortality.population import Population
from lifebooks.mortality.shock_years import PANDEMIC
from lifebooks.source import Source

__all__ = ["age", "is_sample", "population", "sex"]

_OLDEST_KEPT = 99  # 100 is often an open group
_WELL_SEEN = 100  # deaths at an age, over all the years
_OTHER = {"male": "female", "female": "male"}


def shock_years(p: SimpleNamespace, data: Population) -> list[int]:
    """The pandemic's years may be named though the data stop within them."""
    if p.exclude_years is None:
        return passing_shocks(data)
    return sorted(year for year in p.exclude_years if year in data.years or year not in PANDEMIC)


def other_views_of_shocks(data: Population, skipped: list[int]) -> dict[str, list[int]]:
    """The years that each other run would leave out."""
    views: dict[str, list[int]] = {"shocks_kept": []} if skipped else {}
    if not set(passing_shocks(data)) <= set(skipped):
        views["pandemic_left_out"] = sorted({*skipped, *passing_shocks(data)})
    return views


def long_term_rate(p: SimpleNamespace) -> float:
    return max(SOA_LONG_TERM.values()) if p.long_term_rate is None else float(p.long_term_rate)


def closure(p: SimpleNamespace, data: Population) -> Closure:
    first, last = int(data.ages[0]), int(data.ages[-1])
    join = p.closure_age
    if join is None:
        well_seen = data.ages[data.deaths.sum(axis=1) >= _WELL_SEEN]
        join = min(int(well_seen.max(initial=first + 1)), max(_OLDEST_KEPT, first + 4))
        join = min(join if len(well_seen) > 1 else last, p.last_age - 1)
    if not first < join <= last:
        raise InputError(f"Parameter closure_age: {join} must be from {first + 1} to {last}.")
    return Closure(join, p.last_age, p.closure)


def group(p: SimpleNamespace, data: Population) -> Population | None:
    """The population with its peers, or else with its other sex. None if there is neither."""
    if p.peers:
        peers = [_peer(source, sex(p, data), data) for source in p.peers]
        others = [each for each in peers if not np.array_equal(each.deaths, data.deaths)]
        if not others:
            raise InputError("Parameter peers: give populations other than the one projected.")
        return added_up([data, *others], ", ".join(each.source for each in (data, *others)))
    if (other := _other_sex(p, data)) is not None:
        return added_up([data, other], "both sexes")
    if p.project == "li_lee":
        raise InputError("Li-Lee needs a group. Give peers, or set sex on a file that has both.")
    return None


def _peer(source: Source, whose: str | None, data: Population) -> Population:
    whole = read_population(source, whose)
    try:
        return whole.within(*_spans(data))
    except InputError as error:
        raise InputError(f"{error} Every peer needs them all, so narrow that parameter.") from None


def _other_sex(p: SimpleNamespace, data: Population) -> Population | None:
    other = _OTHER.get(sex(p, data) or "")
    if other is None:
        return None
    files = {name: each for name, each in vars(p).items() if isinstance(each, Source)}
    for name, each in files.items():
        files[name] = replace(each, options={k: v for k, v in each.options.items() if k != "sex"})
    ages, years = _spans(data)
    asked = SimpleNamespace(**vars(p) | files | {"sex": other, "ages": ages, "years": years})
    try:
        with journal.apart():
            found = population(asked)
    except InputError:
        return None
    return None if np.array_equal(found.deaths, data.deaths) else found


def _spans(data: Population) -> tuple[tuple[int, int], tuple[int, int]]:
    return (int(data.ages[0]), int(data.ages[-1])), (int(data.years[0]), int(data.years[-1]))
