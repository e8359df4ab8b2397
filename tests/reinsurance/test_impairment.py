from dataclasses import replace

import numpy as np
import pytest

from lifebooks import InputError, LifeTable, read_table
from lifebooks.core import scaled_rates
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance.impairment import METHODS, expectation, impair
from lifebooks.reinsurance.payments import ogden_value

OGDEN = {"male": read_table("sample:ogden7_male30_cohort_fit.csv")}
MAN = read_claims("sample:elamrani_claim.csv")
DYNAMIC = dict.fromkeys(("male", "female"), read_table("soa:32003").improved(0.01, 2020))


def expecting(years):
    return replace(MAN, life_expectancy=np.array([years]))


@pytest.mark.parametrize(
    ("method", "reserve", "size", "ten_years_on", "shocked"),
    [
        ("rated_age", 4_526_250, None, 3_710_512, 48.8),
        ("multiplier", 4_524_195, 2.417, 3_734_506, 48.9),
        ("fixed_addition", 4_528_579, 0.00710, 3_979_338, 50.1),
        ("decreasing_addition", 4_522_539, 0.01648, 4_300_263, 50.3),
    ],
)
def test_elamranis_four_adjustments(method, reserve, size, ten_years_on, shocked):
    """Sections 2.3.4 and 4.1.1. Both count the year in hand as lived, unlike the first reserve."""
    q, solved = impair(expecting(reserve / 1e5 + 0.5), OGDEN, method)
    assert size is None or solved[0] == pytest.approx(size, rel=7e-4)
    assert 1e5 * (expectation(q[0, 10:]) + 0.5) == pytest.approx(ten_years_on, rel=1e-3)
    assert expectation(scaled_rates(q[0], 0.8)) + 0.5 == pytest.approx(shocked, abs=0.1)


def test_multipliers_match_the_printed_ogden_row():
    printed = [92.63, 77.69, 65.83, 56.34, 48.68, 42.45, 37.34, 33.12, 29.60, 26.65]
    q = MAN.mortality(OGDEN)[0]
    ours = [ogden_value(q, rate) for rate in np.linspace(-0.015, 0.03, 10)]
    assert ours == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_every_claim_gets_its_expectation(method):
    claims = read_claims("sample:synthetic_claims.csv")
    normal = DYNAMIC["male"].expectation(claims.age, 2030)
    lost = (normal - 0.5) * np.r_[0, 0.999, np.random.default_rng(1).random(58)]
    q, _ = impair(replace(claims, life_expectancy_reduction=lost), DYNAMIC, method, 2030)
    by_hand = np.cumprod(1 - q, axis=1).sum(axis=1) + 0.5
    assert by_hand == pytest.approx(normal - lost, abs=1e-8)
    assert (q[0] == claims.mortality(DYNAMIC, 2030)[0]).all()
    assert ((q >= 0) & (q <= 1)).all()


def test_a_whole_rated_age_is_an_older_life_in_the_same_year():
    table = DYNAMIC["male"]
    q, added = impair(expecting(table.expectation(42, 2025)), DYNAMIC, "rated_age", 2025)
    assert added[0] == pytest.approx(12)
    assert q[0, :60] == pytest.approx(table.rates(42, 2025)[:60])


@pytest.mark.parametrize(("end_age", "span"), [(60, 30), (70, 40), (35, 10), (20, 10)])
def test_a_decreasing_addition_runs_off_by_its_end_age(end_age, span):
    q, size = impair(MAN, OGDEN, "decreasing_addition", end_age=end_age)
    extra = (q - MAN.mortality(OGDEN))[0]
    assert extra[: span + 2] == pytest.approx([*np.linspace(size[0], 0, span + 1), 0])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("years", [0.5, 57.0])
def test_an_expectation_out_of_reach_names_the_claim(method, years):
    with pytest.raises(InputError, match=r"claim Elamrani .* cannot be reached"):
        impair(expecting(years), OGDEN, method)


def test_no_multiplier_moves_a_rate_of_zero():
    table = {"male": LifeTable(np.r_[np.zeros(60), np.full(40, 0.1)])}
    with pytest.raises(InputError, match="No multiplier reaches it"):
        impair(expecting(20.0), table, "multiplier")


def test_an_age_outside_the_table_names_the_claim():
    with pytest.raises(InputError, match=r"claim Elamrani \(age 30\)"):
        impair(MAN, {"male": read_table("soa:2338")}, "multiplier")
