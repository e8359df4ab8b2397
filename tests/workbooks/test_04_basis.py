"""Which table each pensioner is on in workbook 04, and in which year."""

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError, read_basis
from notebook_runs import numbers_in, results_of

HEADER = "id,type,sex,age,annual_pension"
COUPLE = f"{HEADER}\nm,victim,M,70,1000\nf,victim,F,85,3000\n"
LEVEL = {"male": 1.0, "female": 0.6}


def rate(age, level, years_on=0):
    return np.minimum(level * 0.01 * 1.1 ** (age - 60) * 0.98**years_on, 0.7)


def by_age(level, last=120):
    ages = np.arange(60, last + 1)
    return pd.DataFrame({"age": ages, "qx": rate(ages, level)})


def by_year(level):
    age, year = (each.ravel() for each in np.meshgrid(np.arange(60, 121), np.arange(2013, 2080)))
    return pd.DataFrame({"age": age, "year": year, "qx": rate(age, level, year - 2013)})


def annuity(age, level, year=None):
    """Monthly in advance at 3%, on the rates of 2013 for good or along the cohort from `year`."""
    times = np.arange(120 - age)
    alive = np.cumprod(1 - rate(age + times, level, 0 if year is None else year - 2013 + times))
    return alive @ 1.03 ** -(times + 1.0) + 13 / 24


def couple(men=None, women=None):
    return 1000 * annuity(70, LEVEL["male"], men) + 3000 * annuity(85, LEVEL["female"], women)


@pytest.fixture
def table(write):
    return lambda frame, name: write(frame.to_csv(index=False), f"{name}.csv")


@pytest.fixture
def static(table):
    return {f"table_{sex}": table(by_age(level), f"q{level}") for sex, level in LEVEL.items()}


@pytest.fixture
def projected(table):
    return [table(by_year(level), f"p{level}") for level in LEVEL.values()]


@pytest.fixture
def run(write):
    def results(lives=COUPLE, options="", **parameters):
        usual = {"pensioners": write(lives, "lives.csv") + options, "curve": 0.03}
        return results_of("04", **usual | {"scenarios": 20, "revision_frequency": 0} | parameters)

    return results


def said(results):
    return " ".join(results["summary"]["warnings"])


def test_each_sex_is_on_its_own_table_under_either_name(run, static):
    named = run(**static)
    assert named["best_estimate"]["pensions"] == pytest.approx(couple())
    assert "table" not in said(named)
    released = run(table=static["table_male"], female_table=static["table_female"])
    assert numbers_in(released) == numbers_in(named)


def test_a_files_as_of_is_the_valuation_date(run, projected):
    tables = {"table_male": projected[0], "table_female": projected[1]}
    births = "id,type,sex,date_of_birth,annual_pension\nm,victim,M,1955-06-30,1000\n"
    dated = run(options="#as_of=2025-12-31", **tables)
    born = run(f"{births}f,victim,F,1940-12-31,3000", valuation_date="2025-12-31", **tables)
    assert dated["best_estimate"]["pensions"] == pytest.approx(couple(2026, 2026))
    assert numbers_in(born) == numbers_in(dated)
    assert "valuation_date" not in said(dated)
    assert "start on the rates of 2013. Starting in 2026" in said(run(**tables))


def test_an_improving_basis_gives_its_own_annuities_and_is_not_improved_again(run, static):
    stated = static | {"improvement": 0.02, "improvement_female": 0.01, "table_year": 2013}
    stated |= {"table_scale": 0.9, "valuation_date": "2025-12-31", "curve_shift": 0.005}
    results = run(**stated)
    values = read_basis(curve=0.03, **stated).annuity(["male", "female"], [70, 85], per_year=12)
    assert results["best_estimate"]["pensions"] == pytest.approx(values @ [1000, 3000], rel=1e-12)
    assert results["long_term"].keys() == {"base", "frozen"}


def test_each_sex_has_its_own_projection(run, static, projected, table):
    def compared(**parameters):
        results = run(**static, valuation_year=2026, **parameters)
        return results["long_term"]["projected"]["pensions"], said(results)

    value, warnings = compared(projected_table=projected[0], projected_table_female=projected[1])
    assert value == pytest.approx(couple(2026, 2026))
    assert "projection" not in warnings
    both = pd.concat(by_year(level).assign(sex=sex) for sex, level in LEVEL.items())
    assert compared(projected_table=table(both, "both"))[0] == pytest.approx(value)
    value, warnings = compared(projected_table=projected[0])
    assert value == pytest.approx(couple(2026, None))
    assert "no projection for women" in warnings


def test_one_projection_for_both_sexes_and_its_unchosen_year_are_said(run, static, projected):
    warnings = said(run(table=static["table_male"], projected_table=projected[0]))
    assert "compared on one projection" in warnings
    assert "On the projection: No valuation_date" in warnings


def test_a_table_that_stops_at_100_is_warned_of_and_can_be_closed(run, table):
    woman, short = f"{HEADER}\nf,victim,F,85,1000", table(by_age(0.4, 100), "short")
    cut, closed = (run(woman, table_female=short, table_closure=c) for c in ("none", "kannisto"))
    assert "stops at age 100" in said(cut)
    assert "stops at" not in said(closed)
    whole = 1000 * annuity(85, 0.4)
    assert cut["best_estimate"]["pensions"] < 0.96 * whole
    assert closed["best_estimate"]["pensions"] == pytest.approx(whole, rel=0.01)
    with pytest.raises(InputError, match=r"row 2 \(id f: 102\).*table_closure"):
        run(woman.replace("85", "102"), table_female=short)
