import runpy
from dataclasses import replace
from functools import cache
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from lifebooks import Curve, InputError, annuity, read_basis, read_table
from lifebooks.exhibits.relational import choose
from lifebooks.exhibits.relational.closing import published_figures
from lifebooks.mortality.relational import TITLES, Relation, buhlmann_credibility
from lifebooks.parameters.mortality import RelationName
from notebook_runs import ROOT, numbers_in, parameters_of, published_file, results_of

PROJECTION = "sample:portugal_projected_table.csv"
HEAVY, LIGHT = 2e-5, 1e-5
BAND = ("lower_projection", "upper_projection")
CHANGES = {
    "experience": "sample:portugal_market_experience.csv",
    "exposure_type": "central",
    "ages": "40-100",
    "peer": "sample:portugal_insurer_experience.csv",
    "reference": "soa:32003",
    "projection": "soa:1502",
    "method": "ols",
    "model": "cox",
    "credibility": "auto",
    "prior_spread": 0.05,
    "static_table": "soa:2338",
    "curve": 0.01,
    "valuation_year": 2030,
    "valuation_date": "2025-12-31",
    "curve_shift": "-1%",
    "table_closure": "kannisto",
}


@cache
def default_results():
    return results_of("03")


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(name):
    assert numbers_in(results_of("03", **{name: CHANGES[name]})) != numbers_in(default_results())


def test_no_parameter_is_left_untried():
    assert parameters_of("03") == {*CHANGES, "sex", "years", "weights", *BAND}


def test_a_band_is_related_as_the_projection_is(tmp_path, write):
    sample = pd.read_csv(ROOT / "data/portugal_population_table.csv")
    ends = (
        write(sample.assign(qx=sample["qx"] * x).to_csv(index=False), f"{x}.csv") for x in (0.8, 1)
    )
    lower, upper = ends
    results_of(
        "03",
        tmp_path,
        projection=upper,
        lower_projection=lower,
        upper_projection=upper,
        model="plt",
    )
    low, middle, high = (
        read_table(tmp_path / f"{n}_table.csv") for n in ("lower", "portfolio", "upper")
    )
    assert list(high.q) == list(middle.q) and low.at(70) == pytest.approx(0.8 * middle.at(70))
    with pytest.raises(InputError, match="swapped"):
        results_of("03", lower_projection=upper, upper_projection=lower)


def test_the_default_is_the_insurer_by_likelihood():
    results = default_results()
    assert [results["cox"]["theta"], results["brass"]["slope"]] == pytest.approx(
        [1.45875, 0.64035], abs=5e-6
    )


def test_the_default_has_no_warnings():
    assert default_results()["summary"]["warnings"] == []


def test_least_squares_gives_the_paper_s_size_of_reserve_impact():
    impacts = results_of("03", method="ols")["reserve_impact"]
    assert impacts["population"]["victim"] == pytest.approx(0.098, abs=0.025)
    assert all(0.05 < impacts[model]["victim"] < 0.09 for model in ("cox", "plt"))


def test_own_experience_and_reference_take_nothing_from_the_sample(write, tmp_path):
    reference = read_table("soa:2338")
    rows = (
        f"{x},{year},{sex},{-1000 * theta * np.log1p(-reference.at(x))},1000\n"
        for x in range(55, 96)
        for year, sex, theta in ((2020, "M", 0.8), (2021, "M", 3), (2020, "F", 2))
    )
    path = write("age,year,sex,deaths,exposure\n" + "".join(rows))
    results = results_of(
        "03", tmp_path, experience=path, reference="soa:2338", sex="male", years="2020-2020"
    )
    table = read_table(tmp_path / "portfolio_table.csv")
    assert (results["model"], results["cox"]["theta"]) == ("cox", pytest.approx(0.8))
    assert not table.dynamic
    assert table.at([50, 100]) == pytest.approx(
        [reference.at(50), 1 - (1 - reference.at(100)) ** 0.8]
    )


def gompertz(write, level, first=0, last=120):
    ages = np.arange(first, last + 1)
    rows = pd.DataFrame({"age": ages, "qx": -np.expm1(-level * np.exp(0.1 * ages))})
    return write(rows.to_csv(index=False), f"{level}_{first}_{last}.csv")


def warning_with(words, results):
    [warning] = [each for each in results["summary"]["warnings"] if words in each]
    return warning


@pytest.fixture
def portfolio(write):
    """Equal exposures at ages 30 to 95, with exactly the deaths that the reference expects."""
    ages = np.arange(30, 96)
    deaths = 1000 * HEAVY * np.exp(0.1 * ages)
    rows = pd.DataFrame({"age": ages, "deaths": deaths, "exposure": 1000})
    path = write(rows.to_csv(index=False), "portfolio.csv")
    return {"experience": path, "exposure_type": "central", "reference": gompertz(write, HEAVY)}


@pytest.mark.parametrize("name", ["projection", "static_table"])
def test_lives_below_a_table_s_first_age_are_valued(name, portfolio, write):
    """The part is extended on the reference, which gives back the whole table."""
    heavy, light = gompertz(write, HEAVY), gompertz(write, LIGHT)
    tables = {"projection": light, "static_table": light}
    tables[name] = gompertz(write, HEAVY, first=55)
    results = results_of("03", **portfolio, **tables, curve=0.03, model="cox")
    basis, ages = read_basis(heavy, light, curve=0.03), np.arange(30, 96)
    men, women = (basis.annuity(sex, ages, per_year=12).sum() for sex in ("male", "female"))
    ratio = men / women if name == "projection" else women / men
    assert results["reserve_impact"]["cox"]["victim"] == pytest.approx(ratio - 1, rel=1e-6)
    assert "would take the change" in warning_with("37.9% of the exposure is younger", results)


def test_lives_that_no_table_reaches_are_refused(portfolio, write):
    part = gompertz(write, HEAVY, first=55)
    with pytest.raises(InputError, match=r"37\.9% of the exposure is younger"):
        results_of("03", **portfolio | {"reference": part}, static_table=part)


def test_a_table_that_stops_early_is_warned_of_and_can_be_closed(portfolio, write):
    settings = portfolio | {"static_table": gompertz(write, HEAVY, last=90), "curve": 0.03}
    short, closed = (results_of("03", **settings, table_closure=c) for c in ("none", "kannisto"))
    before, after = (each["reserve_impact"]["cox"]["victim"] for each in (short, closed))
    assert abs(after) < 0.005 < before
    assert warning_with("7.6% of the exposure is older", short)
    assert f"from {before:+.1%} to {after:+.1%}" in warning_with("still alive", short)
    assert not any("stops at" in each for each in closed["summary"]["warnings"])


def test_what_nobody_chose_is_warned_of_with_its_effect(portfolio):
    settings = portfolio | {"projection": PROJECTION}
    unchosen = results_of("03", **settings)
    chosen = results_of(
        "03", **settings, static_table="soa:32006", curve=0.045, valuation_date="2025-12-31"
    )
    later = chosen["reserve_impact"]["cox"]["victim"]
    assert warning_with("No valuation_date", unchosen).endswith(f"to {later:+.1%}.")
    assert warning_with("No curve", unchosen) and warning_with("No static_table", unchosen)
    assert chosen["summary"]["warnings"] == []


def test_one_basis_stated_two_ways_has_one_impact():
    by_date = results_of("03", valuation_date="2025-12-31", curve="4%", curve_shift="-1%")
    by_year = results_of("03", valuation_year=2026, curve=0.03)
    assert numbers_in(by_date) == pytest.approx(numbers_in(by_year))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"valuation_date": "2025-12-31", "valuation_year": 2025}, "disagrees"),
        ({"valuation_date": "2005-12-31"}, "2012-12-31 or later"),
    ],
)
def test_dates_that_cannot_be_met_are_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        results_of("03", **parameters)


@pytest.mark.slow
@pytest.mark.parametrize(("ages", "impact"), [("0-89", 0.047), ("55-89", 0.048)])
def test_a_projection_of_the_older_ages_alone_gives_nearly_the_same_impact(ages, impact, tmp_path):
    files = {
        n.lower(): str(published_file(f"hmd/PRT.{n}_1x1.txt")) for n in ("Deaths", "Exposures")
    }
    quick = {"models": "lc", "bootstrap": 0, "scenarios": 2, "backtest_origins": 0}
    results_of("02", tmp_path, **files, **quick, ages=ages, years="1970-2012")
    results = results_of("03", projection=str(tmp_path / "projected_table.csv"))
    assert results["reserve_impact"][results["model"]]["victim"] == pytest.approx(impact, abs=5e-4)


def test_the_sample_projection_is_what_its_generator_makes():
    made = runpy.run_path(ROOT / "data/generators/portugal_projected_table.py")["projected_table"]()
    assert read_table("sample:portugal_projected_table.csv").q == pytest.approx(
        made.to_numpy(), rel=1e-4
    )


def test_the_notebook_offers_every_relation_and_no_other():
    assert RelationName.words.replace(" or ", ", ").split(", ") == list(TITLES)


def test_the_notebook_s_formulas_are_the_library_s(tmp_path):
    with mock.patch("lifebooks.exhibits.relational.one_pension") as shown:
        results = results_of("03", tmp_path, credibility="auto", prior_spread=0.05)
    expected = results["total_deaths"] / results["actual_over_expected"]
    assert results["credibility"]["used"] == pytest.approx(buhlmann_credibility(expected, 0.05))
    _, basis, age, pension, own = shown.call_args.args
    pensions = [pension(basis.static), pension(own)]
    tables = read_table("soa:32006"), read_table(tmp_path / "portfolio_table.csv")
    monthly = [annuity(table, Curve.flat(0.045), age, per_year=12) for table in tables]
    assert pensions == pytest.approx(monthly)


@pytest.mark.parametrize("method", ["poisson", "ols"])
def test_the_weights_that_are_drawn_give_cox_s_factor(method):
    with mock.patch("lifebooks.exhibits.relational.say_of_ages") as shown:
        results = results_of("03", exposure_type="central", method=method)
    weights = shown.call_args.args[1][method]
    rows = pd.read_csv(ROOT / "data/portugal_insurer_experience.csv", index_col="age", comment="#")
    m_ref = -np.log1p(-read_table("sample:portugal_population_table.csv").at(weights.index))
    ratios = (rows["deaths"] / rows["exposure"])[weights.index] / m_ref
    assert weights @ ratios == pytest.approx(results["cox"]["theta"])


def test_a_relation_that_did_not_converge_is_passed_over_or_refused():
    sound = Relation("cox", {"theta": 1.0}, {"theta": 0.1}, 18)
    relations = {"cox": sound, "brass": replace(sound, model="brass", converged=False)}
    bic = pd.Series({"cox": 9.0, "brass": 1.0})
    assert choose.relation(SimpleNamespace(model=None), relations, bic) == "cox"
    with pytest.raises(InputError, match="brass did not converge"):
        choose.relation(SimpleNamespace(model="brass"), relations, bic)


def test_a_reference_with_none_of_the_ages_is_refused(portfolio, write):
    children = gompertz(write, HEAVY, last=20)
    with pytest.raises(InputError, match="has none of the ages"):
        results_of("03", **portfolio | {"reference": children})


def test_only_the_sample_insurer_has_a_peer_unasked(portfolio):
    assert default_results()["peer"]["cox"]["theta"] == pytest.approx(1.08848, abs=5e-6)
    assert "peer" not in results_of("03", **portfolio)


def test_the_published_case_meets_the_paper_s_cox_and_plt():
    figures = published_figures().loc[["Cox θ", "PLT factor"]]
    here, printed = (figures.filter(like=words).to_numpy() for words in ("here", "published"))
    assert here == pytest.approx(printed, abs=1e-4)
