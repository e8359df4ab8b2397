"""Deferment, instalments, ratings, survivors' tables, indexation and expenses."""

from dataclasses import replace

import numpy as np
import pytest

import longevity_cases as cases
from lifebooks import Curve, InputError, LifeTable, annuity
from lifebooks.basis.statement import Statement
from lifebooks.capital import simulation
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_scenarios import Scenarios
from lifebooks.capital.longevity_shock import future_scr
from lifebooks.capital.policies import pool
from lifebooks.capital.policies.rules import Rules
from lifebooks.capital.simulation import simulate
from lifebooks.capital.trend_models import Waves

AGES = np.arange(20, 111)
MEN, WOMEN = (LifeTable(np.minimum(k * np.exp(0.095 * AGES), 1), 20) for k in (6e-5, 3e-5))
BASIS = Statement(
    MEN,
    WOMEN,
    curve=cases.CURVE,
    deferred_table_male=MEN.scaled(0.6),
    deferred_table_female=WOMEN.scaled(0.7),
    survivor_table_male=MEN.scaled(1.3),
    survivor_table_female=WOMEN.scaled(1.5),
).read()
PLAIN = Statement(MEN, WOMEN, curve=cases.CURVE).read()
INFLATION = Curve(np.array([1.0, 20.0]), np.array([0.06, 0.02]))
TREND = Scenarios(Waves.calibrate(cases.history()))


def members(count, seed=0, exact=False):
    rng = np.random.default_rng(seed)
    indexed = rng.integers(0, 3, count)
    return replace(
        cases.portfolio(count, seed),
        age=rng.integers(45, 90, count),
        escalation=rng.choice([0, 0.03], count) * (indexed == 0),
        retirement_age=rng.choice([0, 60, 67, 80], count),
        per_year=rng.choice([1, 4, 12], count),
        rating=rng.choice([0.7, 1, 3], count),
        married=rng.choice([0.6, 1], count),
        revaluation=rng.choice([0, 0.02], count) * (indexed < 2),
        indexed=indexed,
        floor=rng.choice([-np.inf, 0.025], count),
        cap=rng.choice([0.04, np.inf], count),
        months=rng.integers(0, 12, count) * exact,
        spouse_months=rng.integers(0, 12, count) * exact,
    )


def by_years_of_death(one, rules):
    """Sums over the year of the member's death and of each payment, one instalment at a time."""
    sex, other = ("female" if each[0] else "male" for each in (one.female, one.spouse_female))
    age, wait, sure, count = one.age[0], one.wait[0] // 12, one.guarantee[0], one.per_year[0]
    t = np.arange(100)
    v, forward = cases.CURVE.discount(t), INFLATION.forward(t)
    q = np.where(t < wait, BASIS.deferred_tables[sex].at(age + t), BASIS.tables[sex].at(age + t))
    q = np.where(q == 1, 1, np.minimum(q * one.rating, 1))
    rise = forward.clip(one.floor, one.cap) if one.indexed else np.full(100, one.escalation)
    rise[:wait] = rise[:wait] if one.indexed == 2 else one.revaluation
    pension, prices = one.amount * np.r_[1, np.cumprod(1 + rise)], np.r_[1, np.cumprod(1 + forward)]
    total = 0.0
    for seen, chance in enumerate(np.r_[1, np.cumprod(1 - q)[:-1]] * q, 1):
        tables = BASIS.tables[other], BASIS.survivor_tables[other]
        hers = np.where(t < seen, *(each.at(one.spouse_age + t) for each in tables))
        widow = (t >= seen) * np.r_[1, np.cumprod(1 - hers)[:-1]] * one.married * one.joint
        has_retired, rule = seen > wait, rules.death_in_deferment
        to_spouse = one.spouse_share * widow * (has_retired or rule != "none")
        paid = v * ((t < seen) * has_retired + to_spouse)
        for year in range(0 if rule == "at_once" and not has_retired else wait, 98):
            ends = v if has_retired and year < wait + sure else paid
            value = np.interp(year + np.arange(count) / count, t, ends).mean()
            total += chance * pension[year] * value
        total += chance * rules.expense * (prices[:100] * v) @ ((t < seen) + widow)
        if q[seen - 1] == 1:
            return total


@pytest.mark.parametrize("rule", ["from_retirement", "at_once", "none"])
def test_each_value_is_the_sum_over_years_of_death(rule):
    lives, rules = members(14, len(rule)), Rules("woolhouse", rule, 40.0, INFLATION)
    book = Liabilities.on(lives, BASIS, rules)
    values = book.values().sum(axis=1)
    slowly = [by_years_of_death(lives.take([row]), rules) for row in range(len(lives))]
    assert list(values) == pytest.approx(slowly, rel=1e-10)
    assert book.best_estimate == pytest.approx(sum(slowly), rel=1e-10)


def one_man(**terms):
    plain = {"female": False, "age": 50, "amount": 1.0, "escalation": 0.0, "guarantee": 0}
    plain |= {"spouse_share": 0.0} | terms
    return replace(cases.portfolio(1), **{k: np.array([v]) for k, v in plain.items()})


@pytest.mark.parametrize("convention", ["woolhouse", "udd"])
def test_a_rated_deferred_pension_is_an_annuity_on_the_scaled_table(convention):
    one = one_man(retirement_age=65, per_year=12, rating=2.5, escalation=0.02)
    book = Liabilities.on(one, PLAIN, Rules(convention))
    terms = {"deferral": 15, "per_year": 12, "escalation": 0.02, "convention": convention}
    for shock in (1, 0.8):
        expected = annuity(MEN.scaled(2.5).scaled(shock), cases.CURVE, 50, **terms)
        assert cases.CURVE.value(book.cash_flows_on(PLAIN.scaled(shock))) == pytest.approx(expected)


@pytest.mark.parametrize("sure", [0, 5])
@pytest.mark.parametrize("retirement_age", [0, 51, 55])
def test_an_exact_age_is_close_to_monthly_sums_on_a_constant_force(retirement_age, sure):
    one = one_man(months=5, retirement_age=retirement_age, per_year=12, guarantee=sure)
    months, start = np.arange(720), one.wait[0]
    alive = np.r_[1, np.cumprod((1 - MEN.at(50 + (5 + months[:-1]) // 12)) ** (1 / 12))]
    paid = (months >= start) * np.where(months < start + 12 * sure, alive[start], alive) / 12
    expected = paid @ cases.CURVE.discount(months / 12)
    assert Liabilities.on(one, PLAIN).best_estimate == pytest.approx(expected, rel=0.002)


def test_a_floor_and_a_cap_have_the_value_of_simulated_inflation():
    rules = Rules(inflation=INFLATION, volatility=0.015)
    limits = np.array([[0.0, 0.025], [0.03, np.inf], [-np.inf, np.inf]])
    drawn = INFLATION.forward(np.arange(5)) + np.random.default_rng(0).normal(0, 0.015, (10**5, 1))
    simulated = np.array([drawn.clip(*each).mean(axis=0) for each in limits])
    assert rules.indexed_rises(*limits.T, 5) == pytest.approx(simulated, abs=1e-4)


@pytest.mark.parametrize("credibility", [None, 0.1])
@pytest.mark.parametrize("rule", ["from_retirement", "at_once", "none"])
def test_the_simulation_s_mean_is_the_exact_value(rule, credibility):
    lives = replace(members(40, exact=True), rating=np.full(40, 6.0))
    book = Liabilities.on(lives, BASIS, Rules("udd", rule, 200.0, INFLATION, 0.01))
    run = simulate(book, Scenarios(credibility=credibility), 10_000, 1)
    assert run.expected == pytest.approx(book.best_estimate, rel=1e-10)
    assert run.value.mean() == pytest.approx(book.best_estimate, abs=run.value.std() * 0.035)


def test_the_order_of_the_rows_changes_no_digit():
    lives, rules = members(200, exact=True), Rules(expense=10.0, inflation=INFLATION)
    one, other = (
        simulate(Liabilities.on(each, BASIS, rules), TREND, 20, 1).value
        for each in (lives, lives.take(np.arange(200)[::-1]))
    )
    assert np.array_equal(one, other)


@pytest.mark.parametrize("time", [0, 3, 20])
def test_a_future_scr_is_the_cost_of_a_shock_that_starts_then(time):
    book = Liabilities.on(members(30), BASIS, Rules("woolhouse", "at_once", 30.0, INFLATION))
    q = np.where((np.arange(book.years) >= time) & (book.q < 1), 0.8 * book.q, book.q)
    cost = cases.CURVE.value(book.cash_flows(q)) - book.best_estimate
    assert future_scr(book, 0.2)[time] == pytest.approx(cost / cases.CURVE.discount(time))


@pytest.mark.parametrize("credibility", [None, 0.1])
def test_model_points_and_shared_deaths_hardly_move_the_capital(monkeypatch, credibility):
    lives, rules = members(4000), Rules(inflation=INFLATION)
    model = replace(TREND, credibility=credibility)

    def capital(like=None):
        book = Liabilities.on(lives, BASIS, rules)
        run = simulate(book, model, 1000, 1, like=like and simulate(book, like, 1000, 1))
        return book.has_model_points, np.quantile(run.value, 0.95) - book.best_estimate

    monkeypatch.setattr(pool, "MOST_EXACT", 10**6)
    _, exact = capital()
    monkeypatch.setattr(pool, "MOST_EXACT", 100)
    assert capital() == (True, pytest.approx(exact, rel=0.02))
    monkeypatch.setattr(simulation, "SHARED_ABOVE", 100)
    assert capital(like=replace(model, size=2))[1] == pytest.approx(exact, rel=0.02)


def test_what_no_table_covers_is_refused_by_id():
    with pytest.raises(InputError, match=r"the retirement of 0 \(age 115\)"):
        Liabilities.on(one_man(retirement_age=115), PLAIN)
    short = Statement(MEN, curve=0.03, deferred_table_male=LifeTable(MEN.q[10:45], 30))
    with pytest.raises(InputError, match=r"0 \(age 25\)"):
        Liabilities.on(one_man(age=25, retirement_age=65), short.read(sexes=["male"]))
    with pytest.raises(InputError, match="stops at age 64, before the retirement of 0"):
        Liabilities.on(one_man(retirement_age=66), short.read(sexes=["male"]))
    to_the_end = Liabilities.on(one_man(retirement_age=65), short.read(sexes=["male"]))
    assert to_the_end.best_estimate == pytest.approx(
        annuity(MEN, Curve.flat(0.03), 50, deferral=15)
    )
    with pytest.raises(InputError, match="0 is indexed, so give inflation"):
        Liabilities.on(one_man(indexed=1), PLAIN)
