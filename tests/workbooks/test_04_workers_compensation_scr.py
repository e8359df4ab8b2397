from functools import cache

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError, read_table
from notebook_runs import numbers_in, parameters_of, published_file, results_of

HEADER = "id,type,sex,age,annual_pension"
LIVES = f"""{HEADER},disability,assistance_mean,assistance_sd,expense_mean,expense_sd
a,victim,M,78,9000,0.8,2500,900,60,30
b,victim,F,55,2000,0.2,0,0,20,40
c,spouse,F,60,4000,,0,0,20,0
d,parent,M,85,1500,,0,0,20,0
e,orphan,F,12,2500,,0,0,20,0
"""
FILES = {
    "pensioners": LIVES.replace("9000", "9500"),
    "revisions": "revision\n0.1\n0.15\n0.3\n0.45\n0.9\n",
    "rate_history": "date,rate\n2010,1%\n2011,1.4%\n2012,0.6%\n2013,0.2%\n2014,-0.1%\n",
}
CHANGES = {
    **{"table": "soa:32003", "table_scale": 0.9, "curve": 0.03},
    **{"curve_shift": 0.01, "medical_inflation": 0.03, "expense_inflation": 0.03},
    **{"scenarios": 300, "seed": 2, "confidence": 0.99, "ias": 500, "minimum_wage": 900},
    **{"redemption_table": "soa:32006", "redemption_rate": 0.04, "redeem": True},
    **{"pension_levy": 0.01, "payroll_levy": 0.002, "insured_payroll": 2e6},
    **{"claim_wage": 9000, "claim_disability": 0.8, "claim_dependants": 0, "claim_days": 10},
    **{"claim_spouse": False, "claim_alimony": 1200, "claim_orphans": 1, "claim_parents": 0},
    **{"projected_table": "soa:32003", "horizon": 20, "trend_loading": 0.5},
    **{"trend_volatility": 0.005, "revision_exposure": 1000, "revision_frequency": 0.1},
    **{"revision_law": "exponential", "revision_cap": 0.2, "revised_types": "victim,spouse"},
    **{"rate_volatility": 0.1, "rate_speed": 0.3, "rate_shift": 0.02, "copula_freedom": 2},
    **{"longevity_expense_correlation": 0, "longevity_revision_correlation": 0},
    **{"expense_revision_correlation": 0, "longevity_shock": 0.1, "revision_shock": 0.03},
    **{"expense_shock": 0.2, "expense_inflation_shock": 0.02, "elasticity_step": 0.01},
}
IN_THE_BASIS_TESTS = {
    *("table_male", "table_female", "female_table", "improvement", "improvement_female"),
    *("table_year", "table_closure", "valuation_date", "valuation_year", "projected_table_female"),
}
# Within each group, no other parameter reaches a parameter's result, so one run tries them all.
APART = [
    {
        "minimum_wage": "redemption.lives",
        "pension_levy": "levy.pensions",
        "payroll_levy": "levy.payroll",
        "horizon": "long_term.period.impact",
        "trend_volatility": "wider.trend",
        "revision_frequency": "revision.expected_cost",
        "rate_volatility": "interest.reserve_at_risk",
        "revision_shock": "standard_formula.revision",
        "expense_shock": "standard_formula.expense",
    },
    {
        "redemption_rate": "redemption.capital",
        "insured_payroll": "levy.payroll",
        "trend_loading": "long_term.cohort_loaded.impact",
        "revision_cap": "revision.expected_cost",
        "rate_speed": "interest.reserve_at_risk",
        "expense_inflation": "best_estimate.expenses",
        "confidence": "scr.expense",
    },
    {
        "revised_types": "standard_formula.revision",
        "revision_exposure": "revision.frequency",
        "rate_shift": "interest.reserve_at_risk",
        "longevity_shock": "standard_formula.longevity",
        "expense_inflation_shock": "standard_formula.expense",
        "seed": "scr.expense",
    },
]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Runs the workbook on five lives, once for each set of parameters."""
    folder = tmp_path_factory.mktemp("small")
    (folder / "lives.csv").write_text(LIVES)
    (folder / "rises.csv").write_text("revision\n0.05\n0.1\n0.12\n0.2\n0.4\n1.3\n")
    usual = {"pensioners": str(folder / "lives.csv"), "revisions": str(folder / "rises.csv")}
    usual |= {"scenarios": 200, "insured_payroll": 1e6}
    return cache(lambda **changes: results_of("04", **usual | changes))


@pytest.fixture
def dynamic_table(write):
    return write(
        read_table("soa:32006")
        .improved(0.02, 2020)
        .to_frame()
        .query("year < 2040")
        .to_csv(index=False),
        "q.csv",
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [*CHANGES, *FILES])
def test_each_parameter_moves_a_result(small, write, name):
    value = write(FILES[name]) if name in FILES else CHANGES[name]
    assert numbers_in(small(**{name: value})) != numbers_in(small())


@pytest.mark.parametrize("own_result", APART)
def test_parameters_move_their_own_results(small, own_result):
    before = numbers_in(small())
    after = numbers_in(small(**{name: CHANGES[name] for name in own_result}))
    assert [name for name, key in own_result.items() if after[key] == before[key]] == []


def test_no_parameter_is_left_untried(small):
    assert parameters_of("04") == {*CHANGES, *FILES, *IN_THE_BASIS_TESTS, "currency"}
    assert "CHF" in small(currency="CHF")["summary"]["answer"]


def test_a_dynamic_table_is_placed_by_the_year_and_not_improved_again(small, dynamic_table):
    first, later = small(table=dynamic_table), small(table=dynamic_table, valuation_year=2030)
    static = small(projected_table=dynamic_table)
    assert later["best_estimate"]["pensions"] > first["best_estimate"]["pensions"]
    assert first["long_term"].keys() == {"base", "frozen"}
    assert first["long_term"]["frozen"]["pensions"] == pytest.approx(
        static["best_estimate"]["pensions"]
    )
    assert static["long_term"]["projected"]["pensions"] == pytest.approx(
        first["best_estimate"]["pensions"]
    )


def test_own_file_matches_a_dense_simulation(write):
    rng = np.random.default_rng(1)
    lives = pd.DataFrame({"id": range(150), "type": "victim", "sex": "M"}).assign(
        age=rng.integers(50, 95, 150),
        annual_pension=rng.uniform(1000, 9000, 150).round(),
        assistance_mean=rng.uniform(0, 900, 150).round(),
        expense_sd=rng.uniform(0, 90, 150).round(),
    )
    results = results_of("04", pensioners=write(lives.to_csv(index=False)), curve=0.03)

    q, arrear = read_table("soa:32006").q, np.zeros(108)
    for age in range(106, -1, -1):
        arrear[age] = (1 - q[age]) * (1 + arrear[age + 1]) / 1.03
    age, pension = lives["age"].to_numpy(), lives["annual_pension"].to_numpy()
    reserve = pension * (arrear[age] + 13 / 24)
    at_risk = (pension + lives["assistance_mean"].to_numpy()) * (1 + arrear[age + 1]) / 1.03
    law, shape = results["revision"]["laws"]["lognormal"], (60_000, 150)
    rises = rng.lognormal(np.log(law["scale"]), law["shape"], shape) * (rng.random(shape) < 0.03)
    losses = [(rng.random(shape) > q[age]) @ at_risk, rises @ reserve]
    longevity, revision = (np.quantile(loss, 0.995) - loss.mean() for loss in losses)
    scr = results["scr"]
    assert results["best_estimate"]["pensions"] == pytest.approx(reserve.sum(), rel=1e-12)
    assert scr["longevity"] == pytest.approx(longevity, rel=0.03)
    assert scr["revision"] == pytest.approx(revision, rel=0.07)
    assert scr["expense"] == pytest.approx(2.5758 * np.linalg.norm(lives["expense_sd"]), rel=0.02)
    a, b, c = scr["longevity"], scr["revision"], scr["expense"]
    assert scr["total"] ** 2 == pytest.approx(a * a + b * b + c * c + a * (b + c) / 2 + b * c)
    assert results["computed_scr"]["longevity"] == pytest.approx(longevity, rel=0.03)
    assert results["computed_scr"]["revision"] == pytest.approx(revision, rel=0.07)
    share = results["aggregation"]["matrix"]["revision"] / scr["total"]
    assert results["elasticity"]["revision_size"] == pytest.approx(share, abs=0.02)


def test_the_samples_known_figures():
    results = results_of("04", scenarios=200, seed=3)
    best = results["best_estimate"]
    assert (best["pensions"], best["assistance"]) == pytest.approx((53e6, 15e6), rel=0.02)
    assert results["standard_formula"]["longevity"] == pytest.approx(3_972_650, abs=1)
    assert results["elasticity"]["revision_frequency"] == pytest.approx(0.290, abs=0.001)
    fit = results["revision"]["range"]
    assert fit["low"] < 0.8 * fit["value"] < 1.3 * fit["value"] < fit["high"]
    assert len(results["summary"]["warnings"]) == 1  # too few scenarios


def monthly_annuity(table, age, rate):
    alive = np.cumprod(1 - read_table(table).q[age:])
    return alive @ (1 + rate) ** -np.arange(1.0, len(alive) + 1) + 13 / 24


def test_a_redeemed_life_costs_its_capital_and_any_care_that_goes_on(small, write):
    rows = "a,victim,M,40,1000,0.1,0,100,50\nb,victim,F,50,1500,0.15,300,70,0"
    lives = write(f"{HEADER},disability,assistance_mean,expense_mean,expense_sd\n{rows}")
    paid = small(pensioners=lives, redeem=True, curve=0.03)
    capital = sum(
        pension * monthly_annuity("soa:32003", age, 0.0525)
        for pension, age in ((1000, 40), (1500, 50))
    )
    cared_for = monthly_annuity("soa:32006", 50, 0.03)
    assert paid["best_estimate"]["expenses"] == pytest.approx(70 * cared_for)
    assert paid["best_estimate"]["total"] == pytest.approx(capital + 370 * cared_for)
    assert paid["scr"]["expense"] == paid["scr"]["revision"] == paid["levy"]["pensions"] == 0


def test_the_longevity_shock_is_the_whole_best_estimate_on_lighter_rates(small):
    before, after = (each["best_estimate"]["total"] for each in (small(), small(table_scale=0.8)))
    assert small()["standard_formula"]["longevity"] == pytest.approx(after - before)


def test_the_order_of_rows_changes_nothing(small, write, tmp_path):
    header, *rows = LIVES.splitlines()
    shuffled = small(
        pensioners=write("\n".join([header, *rows[2:], *rows[:2]])),
        revisions=write("revision\n1.3\n0.1\n0.4\n0.05\n0.2\n0.12\n", "rises.csv"),
        output_dir=tmp_path,
    )
    assert numbers_in(shuffled) == numbers_in(small())
    written = pd.read_csv(tmp_path / "reserves.csv")
    assert list(written["id"]) == list("cdeab")
    assert list(written["age"]) == [60, 85, 12, 78, 55]


def test_splitting_a_life_changes_no_reserve_or_shock(small, write):
    halves = "a,victim,M,78,4500,0.8,1250,0,30,0\nz,victim,M,78,4500,0.8,1250,0,30,0"
    split = small(pensioners=write(LIVES.replace(LIVES.splitlines()[1], halves)))
    for key in ("best_estimate", "standard_formula"):
        assert split[key] == pytest.approx(small()[key])


def test_elasticities_owe_nothing_to_the_simulation(small):
    assert small(seed=3, scenarios=50)["elasticity"] == small()["elasticity"]


def test_what_is_assumed_for_a_users_lives_is_said(small, dynamic_table):
    results = small(redeem=True, valuation_year=2026, redemption_table=dynamic_table)
    for words in (
        "No table_male or table_female was given",
        "No curve was given",
        "Set medical_inflation",
        "minimum wage of 2013",
        "only its rates of 2020",
    ):
        assert words in str(results["summary"]["warnings"])


@pytest.mark.parametrize(
    ("row", "parameters"),
    [
        ("a,spouse,F,40,1000", {"curve": 0}),
        ("a,victim,M,106,1000", {"curve": -0.01}),
        ("a,victim,M,119,0", {"curve": "15%", "table": "soa:2338"}),
        ("a,orphan,M,25,1000", {"scenarios": 10}),
    ],
)
def test_one_life_on_an_odd_basis_runs_to_the_end(write, row, parameters):
    results = results_of(
        "04", pensioners=write(f"{HEADER}\n{row}"), **{"scenarios": 200} | parameters
    )
    assert results["scr"]["expense"] == 0
    assert ("valued at nil: a" in str(results["summary"]["warnings"])) == ("orphan" in row)


def test_eiopas_negative_rates_get_a_stated_shift(small):
    interest = small(curve=str(published_file("eiopa/EIOPA_RFR_20151231_Term_Structures.xlsx")))[
        "interest"
    ]
    assert interest["cir"]["shift"] == pytest.approx(0.01157, abs=1e-5)
    assert interest["curves"]["low"]["reserve"] > interest["curves"]["high"]["reserve"]


def test_a_tail_with_no_mean_is_said_and_not_chosen(small, write):
    rises = write(
        "revision\n" + "\n".join(f"{0.05 * (u**-2 - 1)}" for u in np.arange(0.5, 40) / 40)
    )
    results = small(revisions=rises)
    assert "fit has no finite mean" in str(results["summary"]["warnings"])
    assert "no upper limit" in str(results["summary"]["warnings"])
    assert results["revision"]["law"] == "lognormal"
    with pytest.raises(InputError, match="revision_cap"):
        small(revisions=rises, revision_law="pareto")


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"table": "soa:2338"}, r"row 6 \(id e: 12\)"),
        ({"revision_frequency": 0.1, "revision_exposure": 100}, "not both"),
        ({"revision_exposure": 2}, "under the 6 revisions"),
        ({"longevity_revision_correlation": -1, "longevity_expense_correlation": 1}, "contradict"),
    ],
)
def test_parameters_that_cannot_be_met_are_refused(small, parameters, cause):
    with pytest.raises(InputError, match=cause):
        small(**parameters)
