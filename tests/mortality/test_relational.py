from dataclasses import replace

import numpy as np
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from lifebooks import read_table
from lifebooks.inputs.experience import read_experience
from lifebooks.mortality.relational import TITLES, buhlmann_credibility, fit_relation

PORTUGAL = read_table("sample:portugal_population_table.csv")
PROJECTED = read_table("sample:portugal_projected_table.csv")
DATA = {
    who: read_experience(f"sample:portugal_{who}_experience.csv", True).fitted_on((18, 85))
    for who in ("insurer", "market")
}


@pytest.mark.parametrize(
    ("who", "model", "method", "expected", "within"),
    [
        ("insurer", "cox", "ols", [1.03593], 5e-6),
        ("insurer", "plt", "ols", [1.03806], 5e-6),
        ("market", "cox", "ols", [0.96607], 1e-4),
        ("market", "plt", "ols", [0.96898], 1e-4),
        ("insurer", "brass", "ols", [-1.712, 0.512], 5e-4),
        ("market", "brass", "ols", [-0.717, 0.808], 5e-4),
        ("insurer", "cox", "poisson", [1.45875], 5e-6),
        ("market", "cox", "poisson", [1.08848], 5e-6),
        ("insurer", "brass", "poisson", [-1.09911, 0.64035], 5e-6),
        ("market", "brass", "poisson", [-0.36961, 0.88642], 5e-6),
    ],
)
def test_nkwenti_s_estimates(who, model, method, expected, within):
    relation = fit_relation(model, DATA[who], PORTUGAL, method)
    assert list(relation.estimates.values()) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize(
    ("model", "error", "r2"), [("cox", 0.03373, 0.9337), ("plt", 0.03391, 0.9333)]
)
def test_nkwenti_s_errors_and_r_squared(model, error, r2):
    relation = fit_relation(model, DATA["insurer"], PORTUGAL, "ols")
    assert (round(*relation.standard_errors.values(), 5), round(relation.r_squared, 4)) == (
        error,
        r2,
    )


def test_brass_s_errors_match_a_poisson_regression():
    data = DATA["insurer"]
    design = np.column_stack([np.ones(68), np.log(-np.log1p(-PORTUGAL.at(data.ages)))])
    theirs = GLM(data.deaths, design, Poisson(), exposure=data.central).fit()
    ours = fit_relation("brass", data, PORTUGAL).standard_errors
    assert list(ours.values()) == pytest.approx(theirs.bse, rel=1e-5)


@pytest.mark.parametrize("method", ["poisson", "ols"])
def test_factors_by_age_are_recovered_and_run_to_one(method):
    ages = DATA["market"].ages
    factors = np.interp(ages + 0.5, [29.5, 85.5], [2.0, 0.7])
    deaths = -1e5 * np.log1p(-factors * PORTUGAL.at(ages))
    exact = replace(DATA["market"], deaths=deaths, exposure=np.full(68, 1e5), initial=False)
    table = fit_relation("plt_by_age", exact, PORTUGAL, method).apply(PROJECTED)
    ratios = (table.q / PROJECTED.q)[[17, 18, 57, 94, 99, 104, 110], 40]
    assert ratios == pytest.approx([1, 2, 1.35, 0.7, 0.85, 1, 1])


@pytest.mark.parametrize("model", TITLES)
def test_no_credibility_is_the_population_and_full_never_falls_with_age(model):
    relation = fit_relation(model, DATA["insurer"], PORTUGAL)
    assert np.array_equal(replace(relation, credibility=0).apply(PROJECTED).q, PROJECTED.q)
    assert (np.diff(relation.apply(PROJECTED).q[90:], axis=0) >= 0).all()


def test_credibility_is_the_best_linear_weight():
    rng = np.random.default_rng(0)
    truth = rng.gamma(25, 1 / 25, 100_000)
    slope = np.polyfit(rng.poisson(40 * truth) / 40, truth, 1)[0]
    assert buhlmann_credibility(40, 0.2) == pytest.approx(slope, abs=0.01)
