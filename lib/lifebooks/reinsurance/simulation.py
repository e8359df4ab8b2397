"""The spread of the book's cost, over simulated lifetimes, variation orders and inflation."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifebooks.core import Floats
from lifebooks.reinsurance.claims import Basis
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer, merged
from lifebooks.reinsurance.payments import Payments
from lifebooks.reinsurance.valuation import past_totals

_BLOCK_CELLS = 60_000


def index_paths(
    index: Floats, volatility: float, persistence: float, scenarios: int, rng: np.random.Generator
) -> Floats:
    """Paths whose mean is `index`, with log inflation off its course by x' = φ x + σ ε."""
    lags = np.arange(len(index))[:, None] - np.arange(1, len(index))
    loadings = volatility * np.where(lags >= 0, persistence ** np.abs(lags), 0).cumsum(axis=0)
    shocks = rng.standard_normal((scenarios, len(index) - 1))
    return index * np.exp(shocks @ loadings.T - (loadings**2).sum(axis=1) / 2)


def simulate(
    payments: Payments,
    treaties: Mapping[str, Payments],
    layers: Sequence[Layer],
    basis: Basis,
    scenarios: int,
    seed: int,
    volatility: float = 0.0,
    persistence: float = 0.0,
) -> tuple[Floats, dict[str, Floats]]:
    """The gross cost, and each treaty's recoveries, as values at settlement in every scenario.

    Lives are independent and share one index. Every treaty meets the same scenarios.
    """
    claims, tower = payments.claims, merged(layers)
    economy, lives = np.random.default_rng(seed).spawn(2)
    discount = basis.curve.discount(np.arange(basis.years))
    lump_sums = claims.by_loss(claims.lump_sum)
    at_settlement = claims.index_at_settlement[claims.leads]
    past = past_totals(claims, basis)
    varied_row = np.arange(len(claims))
    varied_row[payments.owner[len(claims) :]] = np.arange(len(claims), len(payments.owner))
    gross, recoveries = np.empty(scenarios), {name: np.zeros(scenarios) for name in treaties}

    paths = index_paths(basis.index, volatility, persistence, scenarios, economy)
    step = max(1, _BLOCK_CELLS // basis.q.size)
    for block in (slice(start, start + step) for start in range(0, scenarios, step)):
        index = paths[block]
        death, order = lives.random((len(index), 2, len(claims)))[..., claims.rank].swapaxes(0, 1)
        alive = death[..., None] < basis.paying
        rows = np.where(order < claims.variation_probability, varied_row, np.arange(len(claims)))
        real = np.einsum("ijk,ijk->ik", payments.amounts[rows], alive)
        gross[block] = lump_sums.sum() + (real * index) @ discount
        for name, treaty in treaties.items():
            years = treaty.years
            amounts = treaty.amounts[rows] * alive[..., :years]
            by_loss = claims.by_loss(amounts.swapaxes(0, 1)).swapaxes(0, 1)
            totals = basis.clause.totals(
                lump_sums, by_loss, at_settlement, index[:, None, :years], past
            )
            for to_date, before in zip(
                recovered(*totals, tower), recovered(*past, tower), strict=True
            ):
                flows = np.diff(to_date.sum(axis=1)[:, 1:], prepend=before.sum())
                recoveries[name][block] += flows @ discount[:years]
    return gross, recoveries
