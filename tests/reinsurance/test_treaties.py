"""The valuation against every outcome listed one by one, and against its own identities."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from lifebooks import Curve, LifeTable, annuity, read_table
from lifebooks.capital.risk_margin import REGIMES
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance import capital, valuation
from lifebooks.reinsurance.claims import TIMINGS, Basis, index_from
from lifebooks.reinsurance.index_clause import CLAUSES, FULL, IndexClause, recovered
from lifebooks.reinsurance.layers import merged, parse_layers, retained
from lifebooks.reinsurance.payments import capitalised, promised
from lifebooks.reinsurance.simulation import index_paths, simulate
from lifebooks.reinsurance.valuation import annuity_flows, expected_recoveries

SHORT = LifeTable(np.linspace(0.05, 0.5, 8), first_age=60)
TD = dict.fromkeys(("male", "female"), read_table("soa:32003"))
SAMPLE = read_claims("sample:synthetic_claims.csv")
TOWER = parse_layers("1m xs 2m, 2m xs 3m, 4m xs 6m")
SMALL_TOWER = parse_layers("100 xs 100, 250 xs 200, unlimited xs 600")
CURVE = Curve(np.array([1.0, 5, 30]), np.array([-0.005, 0.02, 0.04]))
SMALL_BOOK = """\
id,loss_id,sex,age,lump_sum,annual_amount,index_at_settlement,step_age,step_amount,\
variation_probability,variation_increase,variation_year
a,,M,60,150,60,1.05,63,90,0.3,0.5,2
b,x,M,61,50,70,1.2,,,0.2,1,4
c,,F,67,400,30,1,,,,,
d,x,F,63,0,40,1.2,65,10,,,
e,y,M,64,10,100,1.1,,,,,
f,y,M,65,10,50,1.1,,,,,
g,y,F,63,10,80,1.1,,,,,
"""


@pytest.fixture
def small(write):
    return read_claims(write(SMALL_BOOK))


def basis_for(claims, tables=TD, inflation=0.03, **terms):
    q = claims.mortality(tables)
    return Basis(q, index_from(inflation, q.shape[1]), CURVE, **terms)


def three_treaties(claims, basis):
    payments = promised(claims, basis)
    return [payments, *(capitalised(payments, basis, basis.q, 0.015, n) for n in (0, 13))]


def outcomes(claims, i, timing, delay):
    """Each course of one claim: its chance, and what a treaty counts at each time, uninflated."""
    age, chance_varied = claims.age[i], claims.variation_probability[i]
    alive = np.r_[SHORT.survival(age), np.zeros(9)]

    def amount(t, raised):
        base = claims.step_amounts[i, 0] if age + t >= claims.step_ages[i, 0] else None
        return (base or claims.annual_amount[i]) * (1 + claims.variation_increase[i] * raised)

    for lived, varied in product(range(SHORT.last_age - age + 1), {False, chance_varied > 0}):
        times = range(lived if timing == "published" else lived + 1)
        raised = [varied and t >= claims.variation_year[i] for t in range(9)]
        paid = {t: amount(t, raised[t]) * (t > 0 or timing != "arrears") for t in times}
        if delay is not None:
            due = max(delay - 1, 0) if timing == "published" else delay
            paid = {t: each for t, each in paid.items() if t <= due}
            for t in range(delay, 8) if due in paid and alive[delay] else ():
                opening, closing = (
                    alive[u] / alive[delay] / 1.02 ** (u - delay) for u in (t, t + 1)
                )
                if timing == "published":
                    paid[due] += amount(t, raised[due]) * (opening + closing) / 2
                else:
                    paid[due] += amount(t + 1, raised[due]) * closing
        chance = alive[lived] - alive[lived + 1]
        yield chance * (chance_varied if varied else 1 - chance_varied), paid


def by_listing(claims, loss, basis, delay):
    members = np.flatnonzero(claims.loss == loss)
    start, clause = claims.index_at_settlement[members[0]], basis.clause

    def deflator(index):
        passed = index > 1 + clause.margin
        weaker = {"franchise": index, "severe": index / (1 + clause.margin), "none": 1}
        return index if clause.kind == "full" else weaker[clause.kind] if passed else 1

    values = np.zeros(len(SMALL_TOWER))
    for courses in product(*(outcomes(claims, i, basis.timing, delay) for i in members)):
        paid = claims.lump_sum[members].sum()
        deflated, before = paid / deflator(start), 0
        for t in range(basis.years):
            payment = sum(each.get(t, 0) for _, each in courses) * basis.index[t]
            paid, deflated = paid + payment, deflated + payment / deflator(start * basis.index[t])
            f = paid / deflated
            now = np.array([min(max(paid - f * x.attachment, 0), f * x.limit) for x in SMALL_TOWER])
            values += math.prod(c for c, _ in courses) * (now - before) * CURVE.discount(t)
            before = now
    return values


@pytest.mark.parametrize("delay", [None, 0, 3])
@pytest.mark.parametrize(
    ("timing", "kind"), [*zip(TIMINGS * 2, CLAUSES + CLAUSES[:2], strict=True)]
)
def test_values_match_every_outcome_listed(small, timing, kind, delay):
    tables, path = {"male": SHORT, "female": SHORT}, [0.04, 0.12, -0.03, 0.06]
    basis = basis_for(small, tables, path, timing=timing, clause=IndexClause(kind, 0.15))
    counted = promised(small, basis)
    if delay is not None:
        counted = capitalised(counted, basis, basis.q, 0.02, delay)
    listed = [by_listing(small, loss, basis, delay) for loss in "axcy"]
    assert (
        pytest.approx(np.array(listed)) == expected_recoveries(counted, SMALL_TOWER, basis).values.T
    )


@pytest.mark.parametrize("seed", range(8))
def test_identities_hold_on_random_terms(seed):
    rng = np.random.default_rng(seed)
    claims = replace(SAMPLE, lump_sum=SAMPLE.lump_sum * rng.uniform(0, 3, 60))
    clause = IndexClause(CLAUSES[seed % 4], rng.uniform(0, 0.6))
    basis = basis_for(claims, TD, rng.uniform(0, 0.08, 40), timing=TIMINGS[seed % 3], clause=clause)
    treaties = three_treaties(claims, basis)
    gross = claims.lump_sum.sum() + CURVE.value(annuity_flows(treaties[0], basis)).sum()
    ceded, kept = (
        expected_recoveries(treaties[0], x, basis).total for x in (TOWER, retained(TOWER))
    )
    assert ceded + kept == pytest.approx(gross, rel=1e-12)
    for treaty in treaties:
        found = expected_recoveries(treaty, TOWER, basis)
        whole = expected_recoveries(treaty, merged(TOWER), basis)
        assert found.values[:2].sum(axis=0) == pytest.approx(whole.values[0])
        for to_date in recovered(*valuation.totals_given_survival(treaty, basis), TOWER):
            assert np.diff(to_date, prepend=0).min() > -1e-6


def test_a_falling_index_takes_back_from_a_used_up_layer():
    basis = basis_for(SAMPLE, inflation=-0.02)
    assert expected_recoveries(promised(SAMPLE, basis), TOWER, basis).flows.min() < -1


@pytest.mark.parametrize("kind", CLAUSES[:3])
def test_with_no_inflation_the_clause_does_nothing(kind):
    claims = replace(SAMPLE, index_at_settlement=np.ones(60))
    bases = [basis_for(claims, TD, 0, clause=IndexClause(each, 0.1)) for each in (kind, "none")]
    for treaty in three_treaties(claims, bases[0]):
        with_it, without = (expected_recoveries(treaty, TOWER, each).values for each in bases)
        assert with_it == pytest.approx(without)


@pytest.mark.parametrize("timing", ["advance", "arrears"])
def test_a_capital_sum_on_the_valuations_own_basis_is_fair(timing):
    claims = replace(SAMPLE, variation_probability=np.zeros(60))
    basis = replace(basis_for(claims, timing=timing), curve=Curve.flat(1.03 * 1.015 - 1))
    values = [basis.curve.value(annuity_flows(x, basis)) for x in three_treaties(claims, basis)]
    assert values[1] == pytest.approx(values[0]) and values[2] == pytest.approx(values[0])
    level = np.isnan(claims.step_ages[:, 0])
    factors = annuity(TD["male"], Curve.flat(0.015), claims.age, timing=timing)
    assert values[0][level] == pytest.approx((claims.annual_amount * factors)[level])


def test_elamranis_index_clause_example():
    """Section 3.2: 3m and 100,000 a year, settled at an index of 1.205, with inflation of 4%."""
    start = np.prod([1.01, 1.0, 1.04, 1.03, 1.05, 1.02, 1.04])
    totals = FULL.totals(np.array(3e6), np.full(5, 1e5), np.array(start), index_from(0.04, 5))
    assert (totals[0] / totals[1])[1:] == pytest.approx(
        [1.205, 1.207, 1.209, 1.214, 1.219], abs=1e-3
    )
    [to_date] = recovered(*totals, parse_layers("unlimited xs 1m"))
    assert [to_date[1], to_date[2] - to_date[1]] == pytest.approx([1_895_000, 102_000], abs=600)


def test_the_year_in_which_a_layer_is_first_reached():
    """At settlement prices, 1m and 14 payments of 100,000 only equal the indexed 2.4m."""
    man = read_claims("sample:elamrani_claim.csv")
    basis, tower = basis_for(man), parse_layers("1m xs 500k, 1m xs 2m, unlimited xs 9m")
    years = valuation.first_reached(promised(man, basis), tower, basis)
    np.testing.assert_array_equal(years[:, 0], [0, 14, np.nan])


def test_simulated_inflation_has_the_assumed_mean_and_its_own_variance():
    index = index_from(0.03, 30)
    paths = index_paths(index, 0.02, 0.5, 40_000, np.random.default_rng(1))
    surprises = np.diff(np.log(paths))
    assert paths.mean(axis=0) == pytest.approx(index, rel=4e-3)
    assert surprises[:, -1].std() == pytest.approx(0.02 / math.sqrt(1 - 0.5**2), rel=0.02)
    assert np.corrcoef(surprises[:, -2:].T)[0, 1] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(("kind", "volatility"), [("full", 0.03), ("franchise", 0), ("none", 0)])
def test_simulated_means_agree_with_the_exact_values(small, kind, volatility):
    basis = basis_for(small, {"male": SHORT, "female": SHORT}, clause=IndexClause(kind, 0.15))
    payments = promised(small, basis)
    treaties = {"all": payments, "delayed": capitalised(payments, basis, basis.q, 0.02, 2)}
    gross, back = simulate(payments, treaties, SMALL_TOWER, basis, 40_000, 1, volatility, 0.5)
    exact = [small.lump_sum.sum() + CURVE.value(annuity_flows(payments, basis)).sum()]
    exact += [expected_recoveries(each, SMALL_TOWER, basis).total for each in treaties.values()]
    for drawn, value in zip([gross, *back.values()], exact, strict=True):
        assert abs(drawn.mean() - value) < 3.5 * drawn.std() / 200


def test_future_capital_is_the_shock_to_an_older_life_who_has_survived():
    man, table, curve = read_claims("sample:elamrani_claim.csv"), TD["male"], Curve.flat(0.04)
    basis = replace(basis_for(man), curve=curve)
    shocks = capital.longevity_shock(0.2), capital.inflation_shock(0.01)
    position = capital.gross_position(promised(man, basis), basis, *shocks)
    [ground_up] = capital.layer_positions(
        promised(man, basis), parse_layers("unlimited xs 0"), basis, *shocks
    )
    for t in (0, 1, 25, 60):
        scale = 1e5 * 1.03**t * table.survival(30)[t]
        base = annuity(table, curve, 30 + t, escalation=0.03)
        longer = annuity(table.scaled(0.8), curve, 30 + t, escalation=0.03)
        dearer = annuity(table, curve, 30 + t, escalation=0.04)
        for each in (position, ground_up):
            assert each.longevity[t] == pytest.approx(scale * (longer - base))
            assert each.economic[t] == pytest.approx(scale * (dearer - base))


def test_the_hierarchy_by_hand():
    """100 at each of times 1 and 2, with no interest, and capital of 5, 2.5 and 0."""
    position = capital.Position(
        np.array([7.0, 100, 100]), np.array([3, 1.5, 0]), np.array([4, 2, 0])
    )
    terms = Curve.flat(0), np.full(3, 0.1), 0, REGIMES["eu"], 0.17, 0.15
    assert capital.risk_margins(position, *terms) == pytest.approx(
        {
            "full": 0.06 * 7.5,
            "by_risk": 0.06 * 5 * (1 + 1 / 3),
            "proportional": 0.06 * 5 * (1 + 1 / 2),
            "duration": 0.06 * 5 * 1.5,
            "percentage": 34,
            "risk_factor": 0.06 * 0.15 * 300,
        }
    )
    overpaid = replace(position, flows=-position.flows)
    assert capital.risk_margins(overpaid, *terms)["proportional"] is None


def test_default_loses_a_share_of_what_is_then_owed():
    flows, times = np.array([50.0, 10, 0, 30, 20]), np.arange(5)
    owed = capital.outstanding(flows, CURVE) * CURVE.discount(times)
    by_year_of_default = 0.4 * (0.1 * 0.9**times * owed).sum()
    assert capital.default_loss(flows, CURVE, 0.1, 0.4) == pytest.approx(by_year_of_default)
