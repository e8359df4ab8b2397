import numpy as np
import pandas as pd
import pytest

import longevity_cases as cases
from lifebooks import InputError
from notebook_runs import numbers_in, parameters_of, published_file, results_of

CHANGES = {
    "table_male": "male.csv",
    "table_female": "male.csv",
    "table_scale": 0.8,
    "improvement": 0,
    "improvement_female": "2%",
    "initial_improvement": 0.03,
    "long_term_male": 0.02,
    "long_term_female": 0.02,
    "convergence_years": 5,
    "valuation_year": 2020,
    "valuation_date": "2019-12-31",
    "table_year": 2005,
    "curve": 0.03,
    "risk_margin_curve": 0.03,
    "curve_shift": -0.01,
    "longevity_shock": 0.25,
    "regime": "uk",
    "cost_of_capital": 0.05,
    "taper": 0.9,
    "run_off": "full",
    "history_ages": "65-94",
    "history_years": "1980-2010",
    "age_band": 10,
    "wave_years": 5,
    "trend_model": "lee_carter",
    "volatility_scale": 2,
    "breakthrough_probability": 0.2,
    "breakthrough_reduction": 0.5,
    "cause_shares": "shares.csv",
    "credibility": 0.2,
    "confidence": 0.9,
    "pricing_level": 0.6,
    "scenarios": 30,
    "seed": 1,
}
TRIED_BELOW = {
    "annuitants",
    "population",
    "deaths",
    "exposures",
    "rates",
    "taper_floor",
    "table_closure",
}
IN_TEST_05_REAL_BOOKS = {
    *(f"{kind}_table_{sex}" for kind in ("deferred", "survivor") for sex in ("male", "female")),
    *("payments_per_year", "convention", "death_in_deferment", "by", "ratings"),
    *("inflation", "inflation_volatility", "policy_expense"),
}
MOVE_NO_NUMBER = {"workers", "scheduler", "currency"}
AGES = np.arange(60, 101)
Q = 3e-5 * np.exp(0.098 * AGES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("inputs")
    rows = "1,M,85,1000,0.03,82,0.5,3\n2,F,88,500,0,,,0\n"
    header = "id,sex,age,annual_amount,escalation,spouse_age,spouse_share,guarantee_years\n"
    (made / "lives.csv").write_text(header + rows)
    (made / "man.csv").write_text("id,sex,age,annual_amount\n1,M,90,1\n")
    (made / "shares.csv").write_text("age,share\n80,0.6\n81,0.6\n")
    pd.DataFrame({"age": AGES, "qx": Q}).to_csv(made / "male.csv", index=False)
    cases.tables()[0].to_frame().to_csv(made / "dynamic.csv", index=False)
    counts = pd.concat(
        pd.DataFrame(
            {"deaths": each.deaths.ravel(), "exposure": each.exposure.ravel(), "sex": sex},
            pd.MultiIndex.from_product([each.ages, each.years], names=["age", "year"]),
        )
        for sex, each in zip("MF", cases.history(years=33), strict=True)
    ).round()
    counts.to_csv(made / "counts.csv")
    counts[["sex"]].assign(mx=counts["deaths"] / counts["exposure"]).to_csv(made / "rates.csv")
    return made


@pytest.fixture(scope="module")
def small(folder):
    def run(**changes):
        given = {"annuitants": "lives.csv", "population": "counts.csv", "scenarios": 20} | changes
        files = {k: str(folder / v) for k, v in given.items() if str(v).endswith(".csv")}
        return results_of("05", **given | files)

    return run


@pytest.fixture(scope="module")
def base(small):
    return numbers_in(small())


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_moves_a_result(small, base, name):
    assert numbers_in(small(**{name: CHANGES[name]})) != base


def test_no_parameter_is_left_untried():
    assert parameters_of("05") == {*CHANGES, *TRIED_BELOW, *IN_TEST_05_REAL_BOOKS, *MOVE_NO_NUMBER}


def test_the_workers_and_the_currency_move_no_number(small, base):
    results = small(workers=3, currency="EUR")
    assert numbers_in(results) == base
    assert "EUR" in results["summary"]["answer"]


def test_a_floor_of_one_undoes_the_taper(small, base):
    margin = small(regime="uk", taper_floor=1)["standard_formula"]["risk_margin"]
    assert margin == pytest.approx(base["standard_formula.risk_margin"] * 4 / 6)


def test_rates_give_the_volatility_that_their_counts_do(small):
    single_ages = {"age_band": 1, "history_ages": "80-84"}
    counts = small(**single_ages)["history"]
    rates = small(population="auto", rates="rates.csv", **single_ages)["history"]
    assert numbers_in(rates) == pytest.approx(numbers_in(counts))


def test_one_history_for_both_sexes_is_said(small, folder):
    results = small(population=f"{folder / 'counts.csv'}#sex=total")
    assert any("same for men and women" in each for each in results["summary"]["warnings"])


@pytest.mark.parametrize(
    ("given", "q"),
    [
        ({}, Q[30:40]),
        ({"table_scale": 0.9, "improvement": 0.02}, 0.9 * Q[30:40] * 0.98 ** np.arange(10)),
        ({"valuation_year": 2030, "improvement": 0.02}, Q[30:40] * 0.98 ** np.arange(10)),
        ({"table_male": "dynamic.csv"}, cases.tables()[0].rates(90, 2020)[:-1]),
        (
            {"table_male": "dynamic.csv", "valuation_year": 2030},
            cases.tables()[0].rates(90, 2030)[:-1],
        ),
    ],
)
def test_a_users_table_and_curve_are_used_as_given(small, given, q):
    results = small(**{"annuitants": "man.csv", "table_male": "male.csv", "curve": -0.01} | given)
    v = 0.99 ** -np.arange(len(q) + 1.0)
    alive, shocked = (np.r_[1, np.cumprod(1 - factor * q)] for factor in (1, 0.8))
    scr = (shocked - alive) @ v
    assert results["bel"] == pytest.approx(alive @ v)
    assert results["standard_formula"]["scr"] == pytest.approx(scr)
    assert results["standard_formula"]["risk_margin"] == pytest.approx(
        0.06 * scr * alive @ v / 0.99
    )
    assert not any("UK basis" in warning for warning in results["summary"]["warnings"])


def test_a_table_of_improvement_by_age_and_year(small, write):
    rates = "age,2024,2025,2026\n" + "".join(f"{x},0.15,0.01,0.03\n" for x in range(60, 96))
    results = small(annuitants="man.csv", table_male="male.csv", curve=0, improvement=write(rates))
    q = Q[30:40] * np.r_[1, 0.99 * 0.97 ** np.arange(9)]
    assert results["bel"] == pytest.approx(1 + np.cumprod(1 - q).sum())


def test_a_portfolio_with_no_risk_needs_no_capital(small, write):
    certain = write("id,sex,age,annual_amount,guarantee_years\n1,M,100,10,4\n")
    results = small(annuitants=certain, table_male="male.csv", curve=0)
    assert list(results["total_assets"].values()) == pytest.approx([40] * 5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"table_male": "dynamic.csv", "improvement": 0.01}, "improved twice"),
        ({"history_ages": "50-99"}, "history_ages"),
        ({"scenarios": 1e9}, "outside the limits"),
    ],
)
def test_what_cannot_be_met_is_refused(small, given, cause):
    with pytest.raises(InputError, match=cause):
        small(**given)


def test_human_mortality_database_files_calibrate_the_volatility(small):
    files = {
        name: str(published_file(f"hmd/GBRTENW.{name.title()}_1x1.txt"))
        for name in ("deaths", "exposures")
    }
    results = small(population="auto", history_years="1979-2009", **files)
    assert all(0.004 < each < 0.015 for each in results["history"]["wave_volatility"])
    assert not any("US population" in warning for warning in results["summary"]["warnings"])


def test_economic_capital_is_that_of_a_plain_simulation(small, write):
    """Every age has fallen by 1%, 2% and 3% a year in three decades, so waves deviate by 1%."""
    past = np.cumprod(np.r_[1, np.repeat([0.99, 0.98, 0.97], 10)])
    rates = "age,year,sex,qx\n" + "".join(
        f"{x},{1990 + t},{sex},{0.02 * level}\n"
        for sex in "MF"
        for x in range(70, 75)
        for t, level in enumerate(past)
    )
    lives = "id,sex,age,annual_amount\n" + "".join(f"{n},M,70,1\n" for n in range(300))
    results = small(
        annuitants=write(lives, "many.csv"),
        table_male="male.csv",
        curve=0.02,
        population="auto",
        rates=write(rates, "past.csv"),
        history_ages="70-74",
        scenarios=4000,
        confidence=0.95,
    )
    random = np.random.default_rng(1)
    scale = np.cumprod(np.repeat(random.normal(1, 0.01, (3, 20_000)), 10, axis=0), axis=0)
    alive = paid = np.full(20_000, 300)
    for t in range(30):
        alive = random.binomial(alive, 1 - np.minimum(Q[10 + t] * scale[t], 1))
        paid = paid + alive / 1.02 ** (t + 1)
    excess = np.quantile(paid, 0.95) - results["bel"]
    assert results["economic"]["excess"] == pytest.approx(excess, rel=0.06)


def test_the_default_case_is_within_reach_of_the_papers():
    results = results_of("05", scenarios=1000)
    bel, standard = results["bel"], results["standard_formula"]
    a, b = results["economic"], results["economic_b"]
    assert bel == pytest.approx(1725.5e6, rel=0.07)
    assert 0.08 < standard["scr"] / bel < 0.11
    assert 1.05 < standard["risk_margin"] / standard["scr"] < 1.30
    assert 1.05 < standard["risk_margin_as_published"] / standard["scr"] < 1.30
    assert a["excess"] < b["excess"]
    assert 0.99 * bel < a["mean"] < b["mean"] < 1.01 * bel
    assert (np.diff([each["scr"] for each in results["one_year"]["by_credibility"]]) > 0).all()
