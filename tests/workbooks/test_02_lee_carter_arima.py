from functools import cache

import numpy as np
import pytest

from lifebooks import InputError, read_table
from lifebooks.inputs.population import read_us_rates
from notebook_runs import numbers_in, parameters_of, published_file, results_of

SMALL = {
    **{"ages": "60-89", "years": "1985-2007", "models": "lc,apc", "project": "apc"},
    **{"arima": "0,1,0", "bootstrap": 3, "scenarios": 20, "horizon": 12, "backtest_origins": 0},
}
CHANGES = {
    "rates": "soa:1502",
    "nominal_population": 50_000,
    "sex": "total",
    "ages": "55-89",
    "years": "1980-2007",
    "models": "apc,m7",
    "project": "lc",
    "cohort_clip": 2,
    "exclude_years": 2007,
    "year_weights": "2007:0.5",
    "arima": "1,1,0",
    "cohort_arima": "0,1,0",
    "jump_off": "observed",
    "horizon": 1,
    "closure": "log_quadratic",
    "closure_age": 80,
    "last_age": 100,
    "bootstrap": 0,
    "scenarios": 2,
    "band": 0.5,
    "backtest_origins": 1,
    "annuity_age": 92,
    "curve": "-1%",
    "seed": 2,
}


@cache
def small_numbers():
    return numbers_in(results_of("02", **SMALL))


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(name):
    assert numbers_in(results_of("02", **SMALL | {name: CHANGES[name]})) != small_numbers()


def test_no_parameter_is_left_untried():
    assert parameters_of("02") == {*CHANGES, "population", "deaths", "exposures"}


def test_the_nominal_population_leaves_the_central_projection_alone():
    other = results_of("02", **SMALL, nominal_population=10**9)
    assert other["expectation"]["cohort"] == pytest.approx(small_numbers()["expectation.cohort"])


def test_a_population_file_gives_stmomo_s_fit_and_closed_tables(tmp_path):
    settings = SMALL | {"ages": "55-89", "years": "auto", "models": "cbd,m7", "project": "auto"}
    path = str(published_file("ew_male_1961_2011.csv"))
    results = results_of(
        "02", tmp_path, **settings | {"arima": "auto"}, population=path, cohort_clip=3
    )
    assert results["models"]["m7"]["deviance"] == pytest.approx(2439.3812, rel=1e-6)
    assert results["projection"]["model"] == "cbd"
    lower, central, upper = (
        read_table(tmp_path / f"{n}_table.csv") for n in ("lower", "projected", "upper")
    )
    assert (central.first_age, central.last_age, central.first_year) == (55, 120, 2012)
    assert (lower.q[:-1] < upper.q[:-1]).all()
    assert central.expectation(65) == pytest.approx(results["expectation"]["cohort"])


@pytest.mark.slow
def test_2020_is_flagged_in_england_and_wales():
    files = {
        n.lower(): str(published_file(f"hmd/GBRTENW.{n}_1x1.txt")) for n in ("Deaths", "Exposures")
    }
    settings = SMALL | {"years": "1961-2020", "project": "lc", "horizon": 50}
    shocks = results_of("02", **settings, **files, sex="male")["shock_years"]
    assert shocks["flagged"] == [2020]
    assert shocks["expectation"]["without_flagged"] > shocks["expectation"]["as_run"] + 0.5


@pytest.mark.slow
def test_portugal_s_2020_is_flagged_and_every_year_in_full_is_what_such_a_run_gives():
    files = {
        n.lower(): str(published_file(f"hmd/PRT.{n}_1x1.txt")) for n in ("Deaths", "Exposures")
    }
    settings = {"models": "lc", "bootstrap": 0, "scenarios": 2, "backtest_origins": 0}
    shocks = results_of("02", **settings, **files, sex="male", exclude_years=2020)["shock_years"]
    assert shocks["flagged"] == [2020]
    effects = shocks["expectation"]
    assert [effects["as_run"], effects["all_years"]] == pytest.approx([19.07, 18.53], abs=0.005)


def test_every_year_in_full_is_what_a_run_with_every_year_gives():
    settings = SMALL | {"years": "1950-2007", "models": "lc", "project": "lc", "arima": "auto"}
    full, without = (results_of("02", **settings, exclude_years=y) for y in ("auto", "1995-2007"))
    assert full["projection"]["arima"] != without["projection"]["arima"]
    all_years = without["shock_years"]["expectation"]["all_years"]
    assert all_years == pytest.approx(full["expectation"]["cohort"])


def test_models_with_no_level_by_age_are_compared_on_the_older_ages_alone():
    settings = SMALL | {"models": "lc,m7", "project": "lc", "horizon": 45}
    from_birth, older = (
        results_of("02", **settings | {"ages": each}) for each in ("auto", "55-89")
    )
    assert [from_birth["models"][name]["ages"] for name in ("lc", "m7")] == [[0, 100], [55, 89]]
    assert numbers_in(from_birth["models"]["m7"]) == pytest.approx(
        numbers_in(older["models"]["m7"])
    )
    beside = from_birth["older_ages"]["models"]["lc"]
    assert beside["bic"] == pytest.approx(older["models"]["lc"]["bic"])
    assert "M7" not in from_birth["summary"]["answer"]


def test_a_model_fitted_as_asked_on_ages_that_do_not_suit_it_gives_no_expectation():
    models = results_of("02", **SMALL | {"ages": "0-89", "models": "lc,m7", "project": "lc"})[
        "models"
    ]
    assert models["m7"]["ages"] == [0, 89]
    assert ["cohort_expectation" in models[name] for name in ("lc", "m7")] == [True, False]


@pytest.mark.slow
def test_every_model_of_the_default_report_gives_a_believable_expectation():
    results = results_of("02", bootstrap=0, scenarios=2, backtest_origins=0)
    models = [*results["models"].values(), *results["older_ages"]["models"].values()]
    assert [each["cohort_expectation"] for each in models] == pytest.approx([18.5] * 13, abs=1.5)


def test_the_smallest_thin_population_runs(write):
    data = read_us_rates("male", 20_000).within((70, 76), (2000, 2005))
    deaths = np.random.default_rng(0).poisson(data.deaths)
    rows = (
        f"{2000 + t},{70 + x},{d},{data.exposure[x, t]}\n" for (x, t), d in np.ndenumerate(deaths)
    )
    path = write("year,age,deaths,exposure\n" + "".join(rows))
    results = results_of("02", population=path, scenarios=20, bootstrap=5, models="lc,cbd,apc")
    assert "extrapolated" in " ".join(results["summary"]["warnings"])


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"project": "m7"}, "not in models"),
        ({"deaths": "d.txt"}, "Give both"),
        ({"years": "1985-2020"}, "reaches outside"),
        ({"exclude_years": "2020"}, "2020 cannot be left out"),
        ({"rates": "soa:887"}, "by age alone"),
        ({"models": "cbd", "project": "cbd"}, "several period terms"),
    ],
)
def test_parameters_that_do_not_fit_together_are_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        results_of("02", **SMALL | parameters)
