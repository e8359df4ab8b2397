"""An edited step either reaches the answer, or a warning there says which figures it missed."""

import json

import pandas as pd
import pytest

from lifebooks import LifeTable
from notebook_runs import results_of

QUICK = {
    "02": {"models": "lc", "ages": "60-95", "bootstrap": 0, "backtest_origins": 0, "scenarios": 20},
    "04": {"scenarios": 2000},
    "05": {"scenarios": 20},
    "06": {"scenarios": 100, "claims": "sample:elamrani_claim.csv"},
}
BY_AGE = "lambda age: 0.75 if age < 80 else 0.9"
LEVEL_06 = "longevity_shock(p.longevity_shock"
slow = pytest.mark.slow


def edited(workbook, edits, output_dir=None, **parameters):
    results = results_of(workbook, output_dir, edits, **QUICK.get(workbook, {}) | parameters)
    return results, " ".join(results["summary"]["warnings"])


@pytest.mark.parametrize(
    ("workbook", "old", "new", "unmoved"),
    [
        ("01", "[0.5 + table", "[1 + table", "the answer or life_table.csv"),
        ("02", "/ (until - since)", "/ 20", "the projection"),
        pytest.param(
            "02",
            "= ahead.table(ending),",
            "= ahead.table(ending).scaled(0.9),",
            "the bands",
            marks=slow,
        ),
        pytest.param("02", "cohort_years = 0.5", "cohort_years = 1", "the annuity", marks=slow),
        ("03", "+ 13 / 24", "+ 1", "the changes in reserve"),
        ("04", "b = pension_level", "b = 1.02 * pension_level", "the best estimate or any SCR"),
        pytest.param(
            "04", '"assistance": res', '"assistance": 2 * res', "the total best", marks=slow
        ),
        pytest.param(
            "04", "consumed=z *", "consumed=2 * z *", "the SCRs by convolution", marks=slow
        ),
        ("05", "+ one.spouse_share *", "+ 0.5 * one.spouse_share *", "the best estimate"),
        pytest.param("05", "= (scr * drivers", "= (2 * scr * drivers", "the risk", marks=slow),
        ("06", "sum(np.clip(c", "sum(0.8 * np.clip(c", "the value of any recovery"),
        pytest.param("06", "charge = rules", "charge = 2 * rules", "the shortcuts", marks=slow),
        ("07", "+ V[move.target] - V[move.source]", "", "the worst case"),
    ],
)
def test_an_edit_that_goes_no_further_says_so(workbook, old, new, unmoved):
    assert f"did not reach {unmoved}" in edited(workbook, {old: new})[1]


def test_the_headline_expectation_is_the_finished_tables(tmp_path):
    results, warned = edited("01", {"kept = fit": "kept = 0.9 * fit"}, tmp_path)
    written = pd.read_csv(tmp_path / "life_table.csv")
    life, table = results["expectation"], LifeTable(written.iloc[:, 1], written.iloc[0, 0])
    assert life["years"] == pytest.approx(table.expectation(65))
    assert life["low"] < life["years"] < life["high"]
    assert "did not follow the edit" in warned


@pytest.mark.parametrize("workbook", ["04", "05"])
def test_a_shock_by_age_is_recorded_and_told(workbook):
    results, warned = edited(workbook, {"scaled(1 - p.longevity_shock)": f"scaled({BY_AGE})"})
    factors = results["own_longevity_shock"]["all"]
    assert (factors["79"], factors["80"]) == (0.75, 0.9)
    assert "0.9 at ages 80 to" in warned
    assert "did not reach" not in warned


@pytest.mark.parametrize(
    "mean",
    [
        {},
        pytest.param({"frequency * law.mean(cap) * v.sum()": "law.mean(cap) * f @ v"}, marks=slow),
    ],
)
def test_a_frequency_by_age_names_the_figures_left_behind(mean):
    by_age = "np.where(lives.age[revisable] < 50, 2 * frequency, frequency)"
    _, warned = edited("04", {"np.full(len(v), frequency)": by_age} | mean, scenarios=100_000)
    assert "than sampling error allows" in warned
    assert "did not reach the cost of every future year's revisions" in warned


def test_a_copys_own_shocks_are_labelled_as_they_are():
    edits = {LEVEL_06: "longevity_shock(0.3", "(p.inflation_shock)": "(0.01)"}
    _, warned = edited("06", edits)
    assert "multiplies q by 0.7 at ages" in warned
    assert "(Inflation +1%)" in warned


def test_an_unedited_shock_to_a_curve_with_few_terms_is_not_a_copys_own(write):
    assert (
        "own"
        not in edited("06", {}, curve=write("term,spot\n1,0.01\n10,0.03\n60,0.04\n"))[1].split()
    )


def test_claimants_can_be_shocked_by_age():
    falls = ("0.1", "lambda age: 0.25 if age < 80 else 0.1", "0.25")
    runs = [edited("06", {LEVEL_06: f"longevity_shock({fall}"})[0] for fall in falls]
    low, by_age, high = (each["shocks"]["longevity"]["gross"] for each in runs)
    assert low < by_age < high
    factors = runs[1]["own_longevity_shock"]["all"]
    assert (factors["79"], factors["80"]) == (0.75, 0.9)


@slow
def test_another_measure_of_economic_capital_reaches_the_answer():
    old = "quantile(lifetime[name].value, level)"
    results, _ = edited("05", {old: old.replace("level", "0.6")})
    held = results["total_assets"]["economic"] - results["bel"]
    assert held == pytest.approx(results["economic"]["excess"])


def test_a_failed_check_says_what_to_do_and_that_works():
    loaded = "premium = 1.05 * benefits"
    claim = "The premium leaves no reserve at entry"
    with pytest.raises(AssertionError, match=f"does NOT hold: “{claim}”. An edited step.*waive"):
        edited("07", {"premium = benefits": loaded})
    results, warned = edited("07", {"premium = benefits": f"book.waive({claim!r})\n{loaded}"})
    assert results["reserve"]["best_estimate"] < 0
    assert claim in warned


@slow
def test_expenses_go_on_the_lives_as_the_failed_check_says():
    remedy = "lives = replace(lives, amount=1.02 * lives.amount)"
    with pytest.raises(AssertionError, match="does NOT hold") as failure:
        edited(
            "05",
            {"payments = liabilities.cash_flows()": "payments = 1.02 * liabilities.cash_flows()"},
        )
    assert remedy in str(failure.value)
    results, warned = edited("05", {"show.portfolio(": f"{remedy}\nshow.portfolio("})
    assert results["bel"] == pytest.approx(1.02 * edited("05", {})[0]["bel"])
    assert "did not reach" not in warned


def test_the_key_figure_is_the_weight_that_was_used():
    weight = edited("03", {})[0]["summary"]["figures"][-1]
    assert weight["value"] == 1
    assert "the 94% earned is not applied" in weight["label"]


@pytest.mark.parametrize(("workbook", "published"), [("06", "ogden7"), ("07", "case_2")])
def test_a_published_cases_files_are_not_inputs(workbook, published, tmp_path):
    edited(workbook, {}, tmp_path)
    assert published not in str(json.loads((tmp_path / "results.json").read_bytes())["provenance"])
