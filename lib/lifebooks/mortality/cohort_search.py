"""Finding the peak when a free age factor on k(t) meets a cohort term.

A linear trend in γ can then be all but cancelled by the opposite trend in k(t). With the slope of γ
held fixed the fit is quick and sure, so the search is a search along that one slope. The slope
lives on a circle: past +∞ it comes back from -∞, and the likelihood joins up there.
"""

from dataclasses import replace

import numpy as np

from lifebooks.mortality.family import FREE, Terms
from lifebooks.mortality.newton import Likelihood

# Slopes of γ, in ln m a year. Real improvement is about 0.02, so the last is far out.
PROFILE = np.array([0.02, 0.04, 0.08, 0.16, 0.32])
RUNAWAY = 1.0
CREDIBLE = 0.1
CHI_SQUARE_95 = 3.84
Peak = tuple[Terms, float, bool]


def search_cohort_trend(
    free: Likelihood, held: Likelihood, start: Terms
) -> tuple[Terms, bool, bool]:
    """The terms, whether they are a peak of `free`, and whether there is only a ridge.

    `held` is the same likelihood with the slope of γ held where it starts. On a ridge, the terms
    are its peak at a slope of zero.
    """
    simple_free, simple_held = free.with_level_cohort(), held.with_level_cohort()
    flat = simple_held.climb(start, tolerance=1.0)[0]
    peak = _peak(simple_free, simple_held, flat)
    if free.model.cohort == (FREE,):
        starts = [flat, _tilted(simple_held, flat, -0.04), *([peak] if peak else [])]
        reached = [_climb(free, held.climb(terms, 30, 1.0)[0], 200) for terms in starts]
        peak = (
            min(reached, key=lambda each: (not each[2], each[1]))[0]
            if any(r[2] for r in reached)
            else None
        )
    if peak:
        return peak, True, False
    flat, _, converged = held.climb(flat, steps=300)
    return flat, False, converged


def _peak(free: Likelihood, held: Likelihood, flat: Terms) -> Terms | None:
    """The peak nearest a level γ; failing that, the best round the whole circle."""
    terms, _, converged = _climb(free, flat, 20)
    if converged:
        return terms
    profile = []
    for slopes in (PROFILE, -PROFILE):
        terms = flat
        for slope in slopes:
            terms, value, _ = held.climb(_tilted(held, terms, slope), steps=30, tolerance=0.01)
            profile.append((value, slope, terms))
    at_infinity = np.mean([value for value, slope, _ in profile if abs(slope) == PROFILE[-1]])
    terms, value, converged = _climb(free, min(profile, key=lambda point: point[0])[2], 100)
    # Past infinity, mortality falls only as the small difference of two large trends. That is a
    # point on the ridge, unless it fits clearly better than the ridge's far end.
    past_infinity = _slope(free, terms) < -CREDIBLE
    return terms if converged and value < at_infinity - CHI_SQUARE_95 * past_infinity else None


def _climb(free: Likelihood, start: Terms, steps: int) -> Peak:
    return free.climb(start, steps, give_up=lambda terms: abs(_slope(free, terms)) > RUNAWAY)


def _centred(used: np.ndarray) -> np.ndarray:
    places = np.arange(len(used))
    return (places - places[used].mean()) * used


def _slope(likelihood: Likelihood, terms: Terms) -> float:
    birth = _centred(likelihood.used[likelihood.first_cohort :])
    return float(birth @ terms.gamma / (birth @ birth) * terms.factors[-1].mean())


def _tilted(likelihood: Likelihood, terms: Terms, slope: float) -> Terms:
    """Nearly the same rates, with γ at this slope and k(t) making up the difference."""
    change = slope - _slope(likelihood, terms)
    typical = np.average(terms.factors[0], weights=likelihood.deaths.sum(axis=1))
    k = terms.k.copy()
    k[0] -= change * _centred(likelihood.used[: likelihood.years]) / typical
    gamma = terms.gamma + change * _centred(likelihood.used[likelihood.first_cohort :])
    rates = terms.log_rates(likelihood.cohort_of)
    weights = likelihood.evaluate(terms)[1]
    return likelihood.refit_ages(replace(terms, k=k, gamma=gamma), rates, weights)
