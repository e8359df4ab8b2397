import json

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError, read_basis, read_table
from lifebooks.inputs import read_improvement
from lifebooks.inputs.population import read_population
from notebook_runs import command, numbers_in, published_file, results_of

QUICK = {"ages": "55-80", "horizon": 60, "scenarios": 200, "backtest_origins": 0}


def synthetic(path, seed=0, shock=1.0, last_year=2022, pace=0.02):
    """Both sexes, improving steadily, with `shock` times the deaths in 2020-2022."""
    names = ["sex", "year", "age"]
    cells = pd.MultiIndex.from_product([["M", "F"], range(1990, last_year + 1), range(55, 81)])
    rows = cells.to_frame(index=False, name=names)
    level = np.where(rows["sex"] == "M", 3e-5, 2e-5) * 1.1 ** rows["age"]
    rates = level * (1 - pace) ** (rows["year"] - 1990)
    deaths = np.random.default_rng(seed).poisson(2e5 * rates)
    struck = np.where(rows["year"].between(2020, 2022), shock, 1)
    rows.assign(deaths=deaths * struck, exposure=2e5).to_csv(path, index=False)
    return str(path)


def run(population, output_dir=None, **others):
    return results_of(
        "08", output_dir, **QUICK | {"population": population, "sex": "male"} | others
    )


def test_a_steady_pace_is_found_and_the_pandemic_is_a_passing_shock(tmp_path):
    calm, struck = (run(synthetic(tmp_path / f"{s}.csv", shock=s)) for s in (1.0, 1.2))
    assert calm["improvement"]["first_ten_years"] == pytest.approx(0.02, abs=0.004)
    assert struck["expectation"] == calm["expectation"] and struck["summary"]["warnings"] == []
    kept = run(str(tmp_path / "1.2.csv"), exclude_years="none")
    assert kept["annuity"] == pytest.approx(struck["choices"]["shocks_kept"]["annuity"])
    assert kept["choices"]["pandemic_left_out"]["annuity"] == pytest.approx(struck["annuity"])
    assert kept["annuity"] < 0.98 * struck["annuity"]
    assert "takes 2020, 2021, 2022 as part of the trend" in kept["summary"]["warnings"][0]


@pytest.mark.parametrize("project", ["adaptive", "converging", "li_lee"])
def test_its_rates_of_improvement_carry_a_past_table_to_its_own(tmp_path, project):
    results = run(synthetic(tmp_path / "p.csv"), tmp_path, project=project)
    today = {"curve": 0.03, "valuation_date": "2022-12-31"}
    projected = read_basis(tmp_path / "projected_table.csv", **today)
    base = f"{tmp_path / 'fitted_table.csv'}#year=2012"
    carried = read_basis(base, improvement=tmp_path / "improvement.csv", **today)
    assert projected.annuity("male", 65) == pytest.approx(results["annuity"])
    assert carried.annuity("male", 65) == pytest.approx(results["annuity"], rel=0.002)
    assert results["choices"][project]["annuity"] == pytest.approx(results["annuity"])
    lower, upper = (read_table(tmp_path / f"{end}_table.csv") for end in ("lower", "upper"))
    band = results["bands"]["together"]["expectation"]
    ordered = [upper.expectation(65), band["low"], results["expectation"]["cohort"], band["high"]]
    assert np.diff([*ordered, lower.expectation(65)]).min() > -0.15 and lower.sex == "male"


def test_the_fitted_table_has_the_shock_years_as_they_were(tmp_path):
    population = synthetic(tmp_path / "p.csv", shock=1.2)
    run(population, tmp_path)
    data, fitted = read_population(population, "male"), read_table(tmp_path / "fitted_table.csv")
    expected = -np.log1p(-fitted.q[: len(data.ages)]) * data.exposure
    assert data.deaths.sum(axis=0) / expected.sum(axis=0) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("share", "said"), [(0.85, "far fewer deaths in 2019"), (None, "for 2018")]
)
def test_a_last_year_that_is_short_or_blank_is_warned_of(tmp_path, share, said):
    rows = pd.read_csv(path := synthetic(tmp_path / "p.csv", last_year=2019))
    rows.loc[rows["year"] == 2019, "deaths"] *= share or np.nan
    rows.to_csv(path, index=False)
    assert said in " ".join(run(path, exclude_years="2020-2022")["summary"]["warnings"])


def test_england_s_generations_do_not_cut_its_rates_of_improvement_short(tmp_path):
    run(str(published_file("countries/GBRTENW.csv.gz")), tmp_path, ages="0-100")
    rates = read_improvement(tmp_path / "improvement.csv")
    assert rates.years[0] == 1981 and rates.values.min() < -0.1


def test_a_table_of_rates_gives_its_sex_to_the_tables(tmp_path):
    rates = str(published_file("hmd/USA.mltper_1x1.txt"))
    results_of("08", tmp_path, **QUICK, rates=rates)
    assert read_table(tmp_path / "projected_table.csv").sex == "male"


def test_convergence_arrives_at_the_rate_given(tmp_path):
    population = synthetic(tmp_path / "p.csv")
    results = run(population, tmp_path, project="converging", long_term_rate="1%")
    rates = read_improvement(tmp_path / "improvement.csv")
    by_age = pd.Series(rates.values[:, rates.years == 2050][:, 0], rates.ages)
    assert list(by_age[[60, 80]]) == pytest.approx([0.01, 0.01 * 1.1 / 1.35])
    assert results["summary"]["warnings"] == []
    assert (
        "does not use long_term_rate"
        in run(population, long_term_rate="1%")["summary"]["warnings"][0]
    )


def test_among_peers_it_ends_at_the_group_s_pace_in_any_order(tmp_path):
    own = synthetic(tmp_path / "own.csv", pace=0.015)
    peers = [synthetic(tmp_path / f"{seed}.csv", seed, pace=0.025) for seed in (1, 2, 3)]
    one, other = (
        run(own, project="li_lee", peers=each, horizon=200) for each in (peers, peers[::-1])
    )
    assert numbers_in(one) == pytest.approx(numbers_in(other))
    assert one["improvement"]["last_ten_years"] == pytest.approx(0.0225, abs=0.002)
    short = synthetic(tmp_path / "short.csv", last_year=2015)
    with pytest.raises(InputError, match="Every peer needs them all"):
        run(own, project="li_lee", peers=[short])
    with pytest.raises(InputError, match="Li-Lee needs a group"):
        run(own, project="li_lee", sex="total")


def test_a_small_country_at_every_age_with_the_pandemic_and_a_backtest(tmp_path):
    population = str(published_file("countries/EST.csv.gz"))
    results = results_of(
        "08", tmp_path, population=population, sex="female", scenarios=200, backtest_origins=2
    )
    table = read_table(tmp_path / "projected_table.csv")
    assert (table.first_age, table.last_age, table.first_year) == (0, 120, 2025)
    assert results["excluded_years"] == [2020, 2021, 2022]
    errors = {name: each["error"] for name, each in results["backtest"].items()}
    assert errors["adaptive"] < errors["lee_carter"]
    assert read_improvement(tmp_path / "improvement.csv").years[0] < 2000


@pytest.mark.slow
def test_a_study_finds_its_peers_and_feeds_workbook_05(tmp_path, write):
    synthetic(tmp_path / "own.csv"), synthetic(tmp_path / "peer.csv", 1)
    write("id,sex,age,annual_amount\nA,M,65,1\n", "one.csv")
    first = QUICK | {
        "population": "own.csv",
        "sex": "male",
        "project": "li_lee",
        "peers": ["peer.csv"],
    }
    then = {
        "annuitants": "one.csv",
        "table_male": "@08/projected_table.csv",
        "curve": 0.03,
        "scenarios": 100,
    }
    study = write(json.dumps({"08": first, "05": then}), "study.yaml")
    assert command("run", "-f", study, "--out", tmp_path / "out").returncode == 0
    five, eight = (json.loads(each.read_text()) for each in sorted(tmp_path.rglob("results.json")))
    assert five["results"]["bel"] == pytest.approx(eight["results"]["annuity"])
    assert eight["parameters"]["peers"] == ["peer.csv"]
