"""The basis against a plain calculation, one year at a time."""

import datetime

import numpy as np
import pytest

from lifebooks import Curve, InputError, LifeTable, read_basis, read_table

AGES = np.arange(50, 121)
Q = np.minimum(4e-5 * np.exp(0.088 * AGES), 0.7)
MEN, WOMEN = LifeTable(Q, 50), LifeTable(0.6 * Q, 50)


def by_hand(q_at, age, year, rate):
    """An annuity in advance, where `q_at(age, year)` gives the rate of death."""
    value, alive = 0.0, 1.0
    for t in range(121 - age):
        value += alive / (1 + rate) ** t
        alive *= 1 - q_at(age + t, year + t)
    return value


@pytest.mark.parametrize("seed", range(8))
def test_each_life_meets_its_own_sex_s_rates_along_its_cohort_to_the_end(seed):
    random = np.random.default_rng(seed)
    age, since, year = (
        int(random.integers(*span)) for span in [(50, 99), (1950, 2000), (2000, 2090)]
    )
    scale, fall, fall_female, rate = random.uniform(
        [0.5, -0.001, 0, -0.01], [1.1, 0.03, 0.03, 0.06]
    )
    basis = read_basis(
        MEN,
        WOMEN,
        curve=rate,
        table_scale=scale,
        improvement=fall,
        improvement_female=fall_female,
        table_year=since,
        valuation_date=f"{year - 1}-12-31",
    )
    man = by_hand(lambda x, t: scale * Q[x - 50] * (1 - fall) ** (t - since), age, year, rate)
    woman = by_hand(
        lambda x, t: scale * 0.6 * Q[x - 50] * (1 - fall_female) ** (t - since), age, year, rate
    )
    assert basis.annuity(["F", "male", "female"], age) == pytest.approx([woman, man, woman])


@pytest.mark.parametrize(
    ("given", "year"),
    [
        ({"valuation_date": "2025-12-31"}, 2026),
        ({"valuation_date": datetime.date(2026, 1, 1)}, 2026),
        ({"valuation_date": "2025-12-30"}, 2025),
        ({"valuation_date": "2025-12-31", "valuation_year": 2026}, 2026),
        ({"valuation_year": 2026}, 2026),
        ({}, None),
    ],
)
def test_lives_start_in_the_year_of_the_next_day(given, year):
    assert read_basis(MEN, curve=0, **given).year == year


def test_a_rate_its_file_and_the_table_by_year_that_it_makes_are_one_basis(write):
    stated = {"curve": "3%", "valuation_date": "2025-12-31"}
    rates = write("age,improvement\n" + "".join(f"{x},2%\n" for x in AGES))
    by_year = LifeTable(Q[:, None] * 0.98 ** np.arange(140), 50, 1990)
    ways = [
        read_basis(MEN, improvement=0.02, table_year=1990, **stated),
        read_basis(MEN, improvement=rates, table_year=1990, **stated),
        read_basis(MEN, improvement=0.02, table_year=2026, table_scale=0.98**36, **stated),
        read_basis(by_year, curve=Curve.flat(0.04), curve_shift="-1%", valuation_year=2026),
    ]
    first, *others = (each.annuity("male", AGES) for each in ways)
    assert np.array(others) == pytest.approx(np.tile(first, (3, 1)))


@pytest.mark.parametrize("rule", ["kannisto", "log_quadratic"])
def test_closure_keeps_the_table_s_own_rates_and_comes_near_those_that_were_cut_off(rule):
    whole = read_table("soa:2344")
    short = LifeTable(whole.q[: 101 - whole.first_age], whole.first_age)
    closed = read_basis(table_female=short, curve=0.03, table_closure=rule)
    assert closed.tables["female"].at(short.ages) == pytest.approx(whole.at(short.ages))
    true, cut = (read_basis(table_female=t, curve=0.03).annuity("F", 95) for t in (whole, short))
    assert abs(closed.annuity("F", 95) - true) < 0.25 * (true - cut)


def test_closure_leaves_a_whole_table_alone():
    closed = read_basis(MEN, curve=0, table_closure="kannisto")
    assert closed.tables["male"].q.tolist() == MEN.q.tolist()


def test_a_scaled_basis_shocks_every_year_and_keeps_certain_death():
    shocked = read_basis(MEN, curve=0, improvement=0.01, table_year=2000).scaled(0.8)
    years = by_hand(lambda x, t: 0.8 * Q[x - 50] * 0.99 ** (t - 2000), 90, 2000, 0) - 0.5
    assert shocked.expectation("male", 90) == pytest.approx(years)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: read_basis(curve=0), "needs table_male"),
        (lambda: read_basis(MEN, curve=0).annuity("female", 65), "Give table_female"),
        (lambda: read_basis(MEN, curve=0).annuity("x", 65), "not a sex"),
        (lambda: read_basis(MEN, curve=0).annuity("male", 40), "40"),
        (lambda: read_basis(LifeTable(Q[:40], 50), curve=0).annuity("M", 95), "table_closure"),
        (lambda: read_basis(MEN, curve=0, valuation_date="2025-02-30"), "not a date"),
        (
            lambda: read_basis(MEN, curve=0, valuation_date="2025-12-31", valuation_year=2025),
            "disagrees",
        ),
        (
            lambda: read_basis(
                MEN, curve=0, improvement=0.01, table_year=2030, valuation_year=2026
            ),
            "no rates for 2026",
        ),
        (lambda: read_basis(MEN.improved(0.01, 2000), curve=0, improvement=0.01), "twice"),
    ],
)
def test_what_cannot_be_valued_is_refused_by_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
