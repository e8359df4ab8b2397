"""Totals of rare events over many lives and scenarios, drawing the events and not their absence.

A life with probability p is hit Poisson(-ln(1 - p)) times in each scenario, so at least once with
probability exactly p. Its hits over all scenarios are one Poisson count, scattered evenly. NumPy's
`totals[places] += x` adds once to a place however often it is named, which turns hits into events.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lifebooks.core import Floats
from lifebooks.errors import InputError

MAX_DRAWS = 5e9
_BATCH = 12_000  # draws made at once: few calls, and arrays that stay in the cache
_LIKELY = 0.5  # above this it is cheaper to draw for every scenario

Sizes = Callable[[np.random.Generator, int], Floats]


def event_totals(
    probability: Floats,
    amounts: Floats,
    scenarios: int,
    rng: np.random.Generator,
    sizes: Sizes | None = None,
    drawn_at: Floats | None = None,
) -> Floats:
    """In each scenario, Σ amount × size over the lives whose independent event happens.

    With `drawn_at`, probabilities at least as high, the events are a subset of those that the same
    generator gives at `drawn_at`, with the same sizes: common random numbers.
    """
    ceiling = probability if drawn_at is None else drawn_at
    if (probability > ceiling).any():
        raise ValueError("Events cannot be drawn at a lower probability than their own.")
    if ceiling.sum() * scenarios > MAX_DRAWS:
        raise InputError(
            f"{scenarios:,} scenarios of these lives hold about {ceiling.sum() * scenarios:,.0f} "
            f"events, over the limit of {MAX_DRAWS:,.0f}. Ask for fewer scenarios."
        )
    totals = np.zeros(scenarios)
    likely = ceiling > _LIKELY
    for chance, amount in zip(probability[likely], amounts[likely], strict=True):
        happens = rng.random(scenarios) < chance
        totals += happens * (amount * sizes(rng, scenarios) if sizes else amount)

    rare = ~likely & (ceiling > 0)
    force, ceiling_force = -np.log1p(-probability[rare]), -np.log1p(-ceiling[rare])
    hits = rng.poisson(ceiling_force * scenarios)
    kept = rng.spawn(1)[0].binomial(hits, np.minimum(force / ceiling_force, 1))
    ends = np.cumsum(hits)
    starts, amounts = ends - hits, amounts[rare]
    batch_edges = np.flatnonzero(np.diff(starts // _BATCH, prepend=-1, append=-1))
    for first, last in pairwise(batch_edges):
        offset, count = starts[first], ends[last - 1] - starts[first]
        places = rng.integers(scenarios, size=count)
        drawn = sizes(rng, count) if sizes else None
        batch = (starts[first:last] - offset, kept[first:last], amounts[first:last])
        for start, number, amount in zip(*(column.tolist() for column in batch), strict=True):
            own = slice(start, start + number)
            totals[places[own]] += amount if drawn is None else amount * drawn[own]
    return totals
