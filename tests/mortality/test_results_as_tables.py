"""Results as tables, and the pieces that workbooks 01 to 03 show."""

import numpy as np
import pytest

from lifebooks.inputs.experience import read_experience
from lifebooks.inputs.population import read_population, read_us_rates
from lifebooks.mortality.comparison import compare
from lifebooks.mortality.expectation import cohort_expectations, period_expectations
from lifebooks.mortality.family import MODELS
from lifebooks.mortality.projection import Projector
from lifebooks.mortality.shock_years import other_weightings
from lifebooks.mortality.whittaker import graduate
from lifebooks.parameters.mortality import ModelName

DATA = read_us_rates("male").within((60, 89), (1985, 2007))
COMPARED = compare(["lc", "apc"], DATA)


@pytest.fixture(scope="module")
def projection():
    return Projector(45, (0, 1, 0)).project(COMPARED.fits["lc"])


def test_the_notebook_offers_every_model_and_no_other():
    assert ModelName.words.replace(" or ", ", ").split(", ") == list(MODELS)


def test_a_population_s_table_reads_back_as_the_population(write):
    again = read_population(write(DATA.to_frame().to_csv(index=False)))
    np.testing.assert_allclose([again.deaths, again.exposure], [DATA.deaths, DATA.exposure])


def test_an_experience_and_its_graduation_show_themselves_by_age():
    data = read_experience("sample:portugal_market_experience.csv", True).fitted_on((18, 100))
    smooth = graduate(data)
    counts, rates = data.to_frame(), smooth.to_frame()
    assert counts["central exposure"] @ rates["rate"] == pytest.approx(counts["deaths"].sum())
    assert rates.eval("low < rate < high").all()
    assert all("<table" in result._repr_html_() for result in (data, smooth))


def test_a_fit_s_table_gives_back_its_rates():
    fit = COMPARED.fits["apc"]
    term = fit.to_frame().set_index(["term", "at"])["value"]
    rate = term["a", 70] + term["b1", 70] * term["k1", 2000] + term["b0", 70] * term["gamma", 1930]
    assert rate == pytest.approx(fit.log_rates[10, 15])


def test_a_forecast_s_rates_are_those_of_the_closed_table(projection):
    q = projection.to_frame().set_index(["age", "year"])["qx"]
    assert -np.expm1(-projection.ahead.to_frame().at[70, 2020]) == pytest.approx(q[70, 2020])
    for result in (DATA, COMPARED, projection, projection.ahead):
        assert "<table" in result._repr_html_()


def test_expectations_by_year_are_the_table_s_own(projection):
    table = projection.ahead.table(projection.closure)
    assert period_expectations(table, 65)[2030] == pytest.approx(table.period(2030).expectation(65))
    cohorts = cohort_expectations(table, 65)
    assert list(cohorts.index) == list(range(2008, 2013))
    assert cohorts[2008] == projection.expectation(65)


def test_flagged_years_are_left_out_only_if_ten_remain():
    assert other_weightings(DATA, {}, []) == {}
    both = other_weightings(DATA, {2000: 0.5}, [2007])
    assert both == {"all_years": {}, "without_flagged": {2000: 0.5, 2007: 0}}
    assert other_weightings(DATA, {}, range(1985, 1999)) == {}
