"""Shock years, and projections that run away."""

import gzip
from dataclasses import replace

import numpy as np
import pytest

from lifebooks import InputError
from lifebooks.inputs.population import read_population, read_us_rates
from lifebooks.mortality.fitting import fit
from lifebooks.mortality.forecast import forecast
from lifebooks.mortality.projection import Projector
from lifebooks.mortality.shock_years import THRESHOLD, flagged_years, year_scores
from notebook_runs import published_file

STRUCK = ["BEL", "BGR", "CHE", "CZE", "GBRTENW", "GBR_SCO", "ITA", "LTU", "NLD", "POL", "SWE"]
SPARED = ["AUS", "DNK", "EST", "FIN", "NZL_NP"]


@pytest.fixture
def country(write):
    def read(name, sex):
        packed = published_file(f"countries/{name}.csv.gz").read_bytes()
        return read_population(write(gzip.decompress(packed)), sex)

    return read


@pytest.mark.slow
@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize("name", STRUCK + SPARED)
def test_2020_is_flagged_where_it_was_a_shock_and_not_elsewhere(name, sex, country):
    whole = country(name, sex)
    for data in (whole, whole.within((55, 89), (1980, 2020))):
        assert (2020 in flagged_years(data)) == (name in STRUCK)


@pytest.mark.parametrize(("excess", "flagged"), [(1.08, True), (1.03, False), (0.92, False)])
def test_a_rough_past_does_not_hide_2020(excess, flagged, synthetic):
    data = synthetic(years=(1960, 2020))
    winters = np.random.default_rng(1).normal(0, 0.04, len(data.years)) * (data.years < 2005)
    level = np.exp(winters - 0.02 * (data.years - 1960)) * np.where(data.years == 2020, excess, 1)
    data = replace(data, deaths=data.exposure * np.outer(np.exp(0.1 * data.ages - 10), level))
    assert abs(year_scores(data)[2020]) < THRESHOLD
    assert (2020 in flagged_years(data)) == flagged


def test_lithuania_s_cohort_model_is_projected_from_a_refit_that_holds(country):
    men = country("LTU", "male").within((55, 89))
    fitted = fit("rh", men.within(years=(int(men.years[0]), 1980)))
    outcome = men.within(years=(1981, 2000)).log_rates
    projection = Projector(20).project(fitted)
    as_fitted, offered = (
        np.exp(np.abs(each.log_rates() - outcome).max())
        for each in (forecast(fitted, 20), projection.ahead)
    )
    assert fitted.converged and as_fitted > 4 and offered < 1.6
    assert "The best fit cannot be projected" in projection.warnings[0]


@pytest.fixture
def sudden_fall(synthetic):
    """Rates that fall ever faster in the last years, so that a trend with d = 2 dives."""
    data = synthetic(cohorts=0)
    fall = np.exp(-0.012 * np.maximum(data.years - 2006, 0) ** 2)
    return fit("lc", replace(data, deaths=data.deaths * fall))


def test_a_trend_that_runs_away_is_refused_if_it_was_asked_for(sudden_fall):
    with pytest.raises(InputError, match=r"runs away.*arima 0,1,0"):
        Projector(5, (0, 2, 0)).project(sudden_fall)


def test_a_trend_that_runs_away_gives_way_to_a_random_walk_if_it_was_not(sudden_fall):
    projection = Projector(30).project(sudden_fall)
    assert projection.tried[0].order == (0, 1, 0)
    assert "runs away" in projection.warnings[0]


def test_m7_from_birth_is_refused_with_ages_that_work():
    men = read_us_rates("male").within((0, 100), (1950, 2007))
    with pytest.raises(InputError, match=r"runs away.*55-89"):
        Projector(50).project(fit("m7", men))
    assert 17 < Projector(50).project(fit("m7", men.within((55, 89)))).expectation(65) < 20
