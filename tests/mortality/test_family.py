from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from lifebooks import InputError
from lifebooks.inputs.population import read_deaths_and_exposures, read_population
from lifebooks.mortality import poisson
from lifebooks.mortality.family import MODELS
from lifebooks.mortality.fitting import _start, bootstrap, fit
from lifebooks.mortality.newton import Likelihood
from notebook_runs import ROOT, published_file


@cache
def real(name):
    if name == "ew_male":
        return read_population(published_file("ew_male_1961_2011.csv"))
    country, sex = name.replace("portugal", "PRT").split("_")
    files = (published_file(f"hmd/{country}.{part}_1x1.txt") for part in ("Deaths", "Exposures"))
    return read_deaths_and_exposures(*files, sex)


def test_every_converged_stmomo_fit_is_matched():
    rows = pd.read_csv(published_file("stmomo_fits.csv")).query("converged")
    assert len(rows) == 14
    for row in rows.itertuples():
        data = real(row.data).within(
            *(tuple(map(int, s.split("-"))) for s in (row.ages, row.years))
        )
        ours = fit(row.model, data, data.weights(row.cohort_clip))
        assert (ours.converged, ours.parameters) == (True, row.parameters)
        assert [ours.deviance, ours.log_likelihood, ours.bic] == pytest.approx(
            [row.deviance, row.loglik, row.bic], rel=1e-9
        )


@pytest.mark.parametrize(
    ("name", "ages", "years", "clip", "gnm_deviance"),
    [
        ("PRT_male", (50, 90), (1960, 2019), 3, 2874.8834),
        ("PRT_male", (60, 85), (1990, 2020), 0, 696.2627),
        ("GBRTENW_male", (60, 95), (1970, 2020), 2, 2797.9994),
        ("GBRTENW_total", (20, 89), (1961, 2005), 3, 5784.1432),
        ("ew_male", (50, 80), (1980, 2011), 4, 973.3932),
    ],
)
def test_renshaw_haberman_reaches_r_s_gnm_elsewhere(name, ages, years, clip, gnm_deviance):
    data = real(name).within(ages, years)
    ours = fit("rh", data, data.weights(clip))
    assert ours.converged
    assert ours.deviance <= gnm_deviance + 1e-4


def test_the_paper_s_cohort_model_converges_from_its_own_start():
    data = real("portugal_total").within((18, 85), (1940, 2012))
    full = fit("rh_full", data, data.weights(3))
    assert full.converged
    assert full.deviance < 20278.29  # StMoMo's rh, which it contains


def test_poisson_lee_carter_matches_nkwenti_appendix_2():
    terms = fit("lc", real("portugal_total").within((0, 110), (1940, 2012))).terms
    ages, years = (
        pd.read_csv(ROOT / f"data/portugal_lee_carter_{by}.csv") for by in ("ages", "years")
    )
    assert terms.a[:91] == pytest.approx(ages["poisson_ax"][:91].to_numpy(), abs=0.004)
    assert terms.factors[0, :91] == pytest.approx(ages["poisson_bx"][:91].to_numpy(), abs=0.0006)
    assert terms.k[0] == pytest.approx(years["poisson_kt"].to_numpy(), abs=0.9)


@pytest.mark.parametrize("name", ["apc", "cbd", "m6", "m7", "plat"])
def test_linear_models_match_an_unconstrained_regression(synthetic, name):
    data, model = synthetic(ages=(60, 69), years=(2000, 2011)), MODELS[name]
    weights = data.weights(1, {2005: 0.3})
    age, year = np.nonzero(weights)
    blocks = [np.eye(10)[age]] * model.static_age
    blocks += [np.eye(12)[year] * shape(data.ages * 1.0)[age, None] for shape in model.period]
    blocks += [np.eye(21)[year - age + 9]] * len(model.cohort)
    design = np.hstack(blocks)
    deaths, exposure, weight = (each[age, year] for each in (data.deaths, data.exposure, weights))
    log_rates = np.log(deaths / exposure)
    for _ in range(8):
        expected = exposure * np.exp(log_rates)
        root = np.sqrt(weight * expected)
        aim = log_rates + deaths / expected - 1
        log_rates = design @ np.linalg.lstsq(design * root[:, None], aim * root)[0]
    ours = fit(name, data, weights)
    assert ours.log_rates[age, year] == pytest.approx(log_rates, abs=1e-10)
    assert ours.parameters == np.linalg.matrix_rank(design)


def test_lee_carter_matches_a_general_optimiser(synthetic):
    data = synthetic(ages=(60, 66), years=(2000, 2008))

    def deviance(v):
        return poisson.deviance(
            data.deaths, data.exposure * np.exp(v[:7, None] + np.outer(v[7:14], v[14:]))
        )

    start = np.r_[data.log_rates.mean(axis=1), np.ones(7), np.linspace(0.1, -0.1, 9)]
    assert fit("lc", data).deviance == pytest.approx(minimize(deviance, start).fun, rel=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_constraints_hold(synthetic, name):
    data = synthetic()
    fitted = fit(name, data, data.weights(2))
    terms, model = fitted.terms, fitted.model
    assert fitted.converged or fitted.ridge
    if model.static_age:
        assert terms.k.sum(axis=1) == pytest.approx(0, abs=1e-6)
    for shape, factor in zip(model.shapes, terms.factors, strict=True):
        assert shape is not None or factor.sum() == pytest.approx(1)
    for power in range(model.cohort_degree + 1) if model.cohort else ():
        assert np.nansum(terms.gamma * np.linspace(-1, 1, 44) ** power) == pytest.approx(
            0, abs=1e-6
        )
    assert model.formula in fitted._repr_html_()


def test_svd_is_the_svd_and_its_second_step_matches_deaths(synthetic):
    data = synthetic()
    plain = fit(replace(MODELS["lc_svd"], least_squares="rates"), data)
    level = data.log_rates.mean(axis=1, keepdims=True)
    left, sizes, right = np.linalg.svd(data.log_rates - level)
    assert plain.log_rates == pytest.approx(level + sizes[0] * np.outer(left[:, 0], right[0]))
    expected = data.exposure * np.exp(fit("lc_svd", data).log_rates)
    assert expected.sum(axis=0) == pytest.approx(data.deaths.sum(axis=0))


def test_a_climb_cut_short_is_not_converged(synthetic):
    likelihood = Likelihood(MODELS["rh"], data := synthetic(), data.weights(), 1)
    assert not likelihood.climb(_start(likelihood, data), steps=1)[2]


def test_an_age_and_a_cohort_with_no_deaths_are_set_aside_and_named(synthetic):
    data = synthetic()
    data.deaths[5], data.deaths[0, -1] = 0, 0
    fitted = fit("apc", data)
    assert fitted.converged
    assert [note.split(" for ")[1] for note in fitted.notes] == ["age 65.", "year of birth 1954."]


def test_bootstrap_spread_is_the_sampling_spread(synthetic):
    data = synthetic()
    replicas = bootstrap(fit("lc", data), 200, np.random.default_rng(0))
    spread = np.std([terms.a for terms in replicas], axis=0, ddof=1)
    assert np.mean(spread * np.sqrt(data.deaths.sum(axis=1))) == pytest.approx(1, abs=0.06)


def test_too_few_cells_are_refused(synthetic):
    with pytest.raises(InputError, match="parameters, but only"):
        fit("rh_full", data := synthetic(ages=(60, 64), years=(2000, 2004)), data.weights(2))
