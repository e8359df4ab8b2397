"""What must not change workbook 05's answer, and what it must warn of."""

import numpy as np
import pandas as pd
import pytest

from lifebooks import read_table
from notebook_runs import numbers_in, results_of

BASIS = {
    "table_male": "soa:2338",
    "table_female": "soa:2344",
    "table_year": 2000,
    "improvement": "1.5%",
    "valuation_date": "2025-12-31",
    "curve": "3%",
}
QUICK = {"scenarios": 10, "history_ages": "70-74", "history_years": "2001-2007", "wave_years": 2}


@pytest.fixture(scope="module")
def lives():
    random = np.random.default_rng(5)
    age, married = random.integers(78, 95, 6), np.arange(6) % 2 == 0
    return pd.DataFrame(
        {
            "id": list("ABCDEF"),
            "sex": list("MMMFFF"),
            "age": age,
            "annual_amount": random.integers(1, 20, 6) * 1000,
            "escalation": random.choice([0, 0.03], 6),
            "spouse_age": pd.Series(age - 3, dtype="Int64").where(married),
            "spouse_share": np.where(married, 0.5, 0),
            "guarantee_years": random.integers(0, 4, 6),
        }
    )


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def run(frame, options="", **changes):
        path = tmp_path_factory.mktemp("lives") / "lives.csv"
        frame.to_csv(path, index=False)
        return results_of("05", annuitants=f"{path}{options}", **BASIS | QUICK | changes)

    return run


@pytest.fixture(scope="module")
def base(run, lives):
    return run(lives)


def exact(results):
    return numbers_in({key: results[key] for key in ("bel", "duration", "standard_formula")})


def doubts(results, words):
    return [each for each in results["summary"]["warnings"] if words in each]


def test_the_order_of_rows_and_columns_changes_no_number(run, lives, base):
    assert numbers_in(run(lives.iloc[::-1, ::-1])) == pytest.approx(numbers_in(base))


def test_splitting_each_annuity_in_two_changes_no_exact_value(run, lives, base):
    parts = [
        lives.assign(id=lives["id"] + str(share), annual_amount=lives["annual_amount"] * share)
        for share in (0.25, 0.75)
    ]
    assert exact(run(pd.concat(parts))) == pytest.approx(exact(base))


def test_a_date_of_birth_and_the_file_s_as_of_stand_for_an_age_and_the_date(run, lives, base):
    born = lives.assign(age=[f"{2025 - age}-12-31" for age in lives["age"]])
    born = born.rename(columns={"age": "date_of_birth"})
    results = run(born, "#as_of=2025-12-31", valuation_date="auto")
    assert numbers_in(results) == pytest.approx(numbers_in(base))
    assert results["summary"]["warnings"] == base["summary"]["warnings"]


def test_the_same_basis_as_longer_tables_by_year_gives_the_same_values(run, lives, base, write):
    tables = {}
    for name in ("table_male", "table_female"):
        given = read_table(BASIS[name])
        q = np.r_[np.full(20, 0.001), given.q][:, None] * 0.985 ** np.arange(20, 100)
        ages = pd.RangeIndex(given.first_age - 20, given.last_age + 1, name="age")
        tables[name] = write(pd.DataFrame(q, ages, range(2020, 2100)).to_csv(), f"{name}.csv")
    stated = {"improvement": "auto", "table_year": "auto", "curve": "4%", "curve_shift": "-1%"}
    results = run(lives, valuation_date="auto", valuation_year=2026, **tables, **stated)
    assert exact(results) == pytest.approx(exact(base))


def test_improvement_goes_on_for_as_long_as_the_life_does(run):
    woman = pd.DataFrame({"id": ["A"], "sex": "F", "age": 55, "annual_amount": 10_000})
    q = read_table("soa:2344").at(np.arange(55, 120)) * 0.985 ** np.arange(26, 91)
    value, shocked = (10_000 * np.cumprod(np.r_[1, 1 - factor * q]).sum() for factor in (1, 0.8))
    assert (value, shocked - value) == pytest.approx((379_659, 25_724), abs=1)
    results = run(woman.assign(escalation="3%"))
    assert results["bel"] == pytest.approx(value)
    assert results["standard_formula"]["scr"] == pytest.approx(shocked - value)


def test_a_table_that_stops_at_100_is_warned_of_until_it_is_closed(run, write):
    woman = pd.DataFrame({"id": ["A"], "sex": "F", "age": 85, "annual_amount": 1000})
    short = write(read_table("soa:2344").to_frame().query("age <= 100").to_csv(index=False))
    stops, closed = (run(woman, table_female=short, table_closure=c) for c in ("none", "kannisto"))
    moved = closed["standard_formula"]["scr"] / stops["standard_formula"]["scr"] - 1
    assert doubts(stops, f"longevity shock by {moved:+.1%}")
    assert not doubts(closed, "stops at")
    assert closed["bel"] == pytest.approx(run(woman)["bel"], rel=0.005)


def test_the_paper_s_basis_on_your_lives_is_warned_of(run, lives, base):
    results = run(lives, **dict.fromkeys(BASIS, "auto"))
    for words in ("No table_male or table_female", "No curve", "No valuation_date"):
        assert doubts(results, words)
        assert not doubts(base, words)
