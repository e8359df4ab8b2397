"""Losses with many claimants, against every outcome listed and against plain simulation."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lifebooks import Curve, InputError, LifeTable, read_table
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance import capital, convolution
from lifebooks.reinsurance.claims import TIMINGS, Basis, index_from
from lifebooks.reinsurance.index_clause import CLAUSES, IndexClause
from lifebooks.reinsurance.layers import Layer, parse_layers, retained
from lifebooks.reinsurance.payments import capitalised, promised
from lifebooks.reinsurance.valuation import (
    annuity_flows,
    expected_recoveries,
    totals_given_survival,
)

SHORT = LifeTable(np.linspace(0.05, 0.5, 7), first_age=60)
ENGLISH = read_table("soa:1606")


@pytest.fixture
def loss(write):
    def made(table, timing="advance", clause="full", inflation=0.03, **columns):
        frame = pd.DataFrame(columns).assign(sex="M", loss_id="coach")
        claims = read_claims(write(frame.to_csv(index_label="id")))
        q = claims.mortality({"male": table})
        index = index_from(inflation, q.shape[1])
        basis = Basis(q, index, Curve.flat(0.03), timing, IndexClause(clause, 0.15))
        return promised(claims, basis), basis

    return made


def values_of(counted, layers, basis):
    """By layer and outcome, from what the treaty counts in each year of each outcome."""
    payments, amounts = counted
    start, lump_sum = payments.claims.index_at_settlement[0], payments.claims.lump_sum.sum()
    index = basis.index[: payments.years]
    paid = lump_sum + (amounts * index).cumsum(axis=1)
    deflated = (amounts * index / basis.clause.deflator(start * index)).cumsum(axis=1)
    deflated += lump_sum / basis.clause.deflator(start)
    factor = paid / np.where(deflated > 0, deflated, 1)
    for layer in layers:
        to_date = factor * np.clip(deflated - layer.attachment, 0, layer.limit)
        yield np.diff(to_date, prepend=0) @ basis.curve.discount(np.arange(payments.years))


def by_listing(payments, layers, basis):
    chance, amounts = np.ones(1), np.zeros((1, payments.years))
    received = np.tri(payments.years + 1, payments.years, -1)
    for claimant, paying in enumerate(basis.paying[:, : payments.years]):
        rows = payments.owner == claimant
        own = (payments.amounts[rows, None] * received).reshape(-1, payments.years)
        own_chance = np.outer(payments.chance[rows], -np.diff(np.r_[1, paying, 0])).ravel()
        amounts = (amounts[:, None] + own[own_chance > 0]).reshape(-1, payments.years)
        chance = np.outer(chance, own_chance[own_chance > 0]).ravel()
    return np.array([each @ chance for each in values_of((payments, amounts), layers, basis)])


def random_loss(loss, seed):
    rng = np.random.default_rng(seed)
    age = rng.integers(60, 63, 5)
    return loss(
        SHORT,
        TIMINGS[seed % 3],
        CLAUSES[seed % 4],
        rng.uniform(-0.02, 0.12, 6),
        age=age,
        lump_sum=rng.uniform(0, 1e6, 5).round() * (seed % 5 > 0),
        annual_amount=rng.uniform(1e4, 4e5, 5).round(),
        index_at_settlement=1.1,
        step_age=np.r_[age[:2] + 2, [np.nan] * 3],
        step_amount=[0, 333_333, *[np.nan] * 3],
        variation_probability=[0, 0.3, 0, 0, 0],
        variation_increase=[0, 0.5, 0, 0, 0],
        variation_year=2,
    )


def tower_for(payments, basis):
    """From the ground to beyond what the loss can reach."""
    step = totals_given_survival(payments, basis)[1].max() / 9.7
    return [Layer(step, step * place) for place in range(12)]


@pytest.mark.parametrize("seed", range(12))
def test_every_layer_is_within_its_bound_and_1_percent_of_all_outcomes_listed(loss, seed):
    payments, basis = random_loss(loss, seed)
    for treaty in (payments, capitalised(payments, basis, basis.q, 0.015, 4)):
        tower = tower_for(treaty, basis)
        found, exact = expected_recoveries(treaty, tower, basis), by_listing(treaty, tower, basis)
        assert found.errors.any(), "the outcomes were few enough to list"
        assert (np.abs(found.values[:, 0] - exact) <= found.errors[:, 0] + 1e-6).all()
        assert found.values[:, 0] == pytest.approx(exact, rel=0.01, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_coarse_grid_warns_with_intervals_that_hold_the_truth(loss, monkeypatch, seed):
    monkeypatch.setattr(convolution, "CELLS", 1)
    monkeypatch.setattr(convolution, "POINTS_EACH", 8)
    payments, basis = random_loss(loss, seed)
    tower = tower_for(payments, basis)
    exact = by_listing(payments, tower, basis)
    with pytest.warns(UserWarning, match="not known to within 1%") as caught:
        values = expected_recoveries(payments, tower, basis).values[:, 0]
    said = "\n".join(str(each.message) for each in caught).replace(",", "").replace("−", "-")
    assert values != pytest.approx(exact, rel=0.01, abs=0.005)
    for layer, value, truth in zip(tower, values, exact, strict=True):
        if ends := re.search(rf"of {layer} is .* between (\S+) and (\S+)\.", said):
            assert float(ends[1]) <= truth <= float(ends[2])
        else:
            assert value == pytest.approx(truth, rel=0.01, abs=0.005)


def test_round_amounts_are_exact_even_where_totals_fall_on_the_edges(loss):
    amounts = [30_000, 45_000, 75_000, 30_000, 60_000]
    payments, basis = loss(SHORT, age=60, lump_sum=1e5, annual_amount=amounts)
    tower = parse_layers("15k xs 1.4m, 30k xs 2m, unlimited xs 2.15m")
    found = expected_recoveries(payments, tower, basis)
    assert found.values[:, 0] == pytest.approx(by_listing(payments, tower, basis), rel=1e-7)


def test_forty_claimants_agree_with_plain_simulation(loss):
    rng = np.random.default_rng(1)
    amounts = rng.uniform(2e4, 2e5, 40).round()
    payments, basis = loss(
        ENGLISH, clause="severe", age=rng.integers(70, 90, 40), lump_sum=5e5, annual_amount=amounts
    )
    tower = parse_layers("10m xs 45m, 5m xs 55m, unlimited xs 60m")
    lives = zip(amounts, basis.paying, strict=True)
    drawn = sum(amount * (rng.random((20_000, 1)) < paying) for amount, paying in lives)
    found = expected_recoveries(payments, tower, basis).values[:, 0]
    for value, each in zip(found, values_of((payments, drawn), tower, basis), strict=True):
        assert abs(value - each.mean()) < 3.5 * each.std() / np.sqrt(len(each)) < 0.15 * value


def test_the_order_of_claimants_changes_nothing_and_the_layers_add_up(loss):
    payments, basis = random_loss(loss, 7)
    tower, order = tower_for(payments, basis)[3:], [3, 0, 4, 2, 1]
    shuffled = replace(basis, q=basis.q[order])
    found = expected_recoveries(payments, tower, basis)
    other = expected_recoveries(promised(payments.claims.take(order), shuffled), tower, shuffled)
    assert other.flows == pytest.approx(found.flows, rel=1e-9, abs=1e-6)
    gross = payments.claims.lump_sum.sum() + basis.curve.value(annuity_flows(payments, basis)).sum()
    kept = expected_recoveries(payments, retained(tower), basis).total
    assert found.total + kept == pytest.approx(gross, rel=1e-11)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_small_shocks_now_and_later_cost_what_all_outcomes_listed_give(loss, seed):
    payments, basis = random_loss(loss, seed)
    tower = tower_for(payments, basis)[5:9]
    shocks = capital.longevity_shock(0.01), capital.inflation_shock(0.001)
    positions = capital.layer_positions(payments, tower, basis, *shocks)
    before = by_listing(payments, tower, basis)
    for name, shock in zip(("longevity", "economic"), shocks, strict=True):
        for start in (0, 2):
            exact = by_listing(payments, tower, shock(basis, start)) - before
            found = [getattr(each, name)[start] / 1.03**start for each in positions]
            assert found == pytest.approx(exact, rel=0.01)


def test_too_many_claimants_in_a_loss_are_refused(loss):
    payments, basis = loss(SHORT, age=[60] * 501, lump_sum=0, annual_amount=1)
    with pytest.raises(InputError, match="loss coach has 501 claimants"):
        expected_recoveries(payments, parse_layers("unlimited xs 1k"), basis)
