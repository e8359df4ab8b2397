import numpy as np
import pandas as pd
import pytest

from file_reading import heard
from lifebooks import InputError
from lifebooks.inputs.annuitants import read_annuitants, read_annuitants_by
from notebook_runs import published_file, results_of

HEADER = "id,sex,age,annual_amount"
PUB_2010 = {"PubT": 3387, "PubS": 3391, "PubG": 3397}  # the women's employees; the rest follow it
OWN_BASIS = {"table_male": "soa:2338", "table_female": "soa:2344", "curve": 0.03}


def valued(folder, lives, **given):
    lives.to_csv(folder / "lives.csv", index_label="id")
    results = results_of("05", folder, annuitants=str(folder / "lives.csv"), scenarios=10, **given)
    values = pd.read_csv(folder / "values.csv")
    assert list(values) == ["id", "best_estimate"] and list(values["id"]) == list(lives.index)
    assert values["best_estimate"].sum() == pytest.approx(results["bel"])
    return values["best_estimate"].to_numpy(), results


@pytest.mark.slow
def test_the_society_s_46_deferred_factors(tmp_path):
    printed = pd.read_csv(published_file("pensions/soa_annuity_factors.csv"))
    keys = [
        "employee_table",
        "retiree_table",
        "scale",
        "base_year",
        "valuation_year",
        "rate",
        "sex",
    ]
    for (employee, retiree, scale, base, year, rate, sex), rows in printed.groupby(keys):
        whose = {"M": "male", "F": "female"}[sex]
        tables = {f"table_{whose}": f"soa:{retiree}", f"deferred_table_{whose}": f"soa:{employee}"}
        is_numbered = str(scale).isdecimal()
        rates = f"soa:{scale}" if is_numbered else str(published_file("pensions/mp2021.csv"))
        values, _ = valued(
            tmp_path,
            rows[["sex", "age"]].assign(annual_amount=1, retirement_age=62),
            **tables,
            **{"improvement": rates, "table_year": int(base), "valuation_year": int(year)},
            **{"curve": float(rate), "payments_per_year": 12},
        )
        assert values == pytest.approx(rows["factor"].to_numpy(), abs=5.1e-5)
    assert len(printed) == 46


@pytest.mark.slow
def test_the_society_s_72_joint_factors(tmp_path):
    printed = pd.read_csv(published_file("pensions/soa_joint_survivor_factors.csv"))
    for (name, approach, sex), rows in printed.groupby(["table", "approach", "member_sex"]):
        given = {"improvement": "soa:3482", "improvement_female": "soa:3481", "table_year": 2010}
        for step, whose in enumerate(("female", "male")):
            given[f"deferred_table_{whose}"] = f"soa:{PUB_2010[name] + step}"
            given[f"table_{whose}"] = f"soa:{PUB_2010[name] + 2 + step}"
            if approach > 1 and whose[0] != sex.lower():
                given[f"{'survivor_' * (approach == 2)}table_{whose}"] = f"soa:{3403 + step}"
        lives = rows[["member_age", "spouse_age"]].rename(columns={"member_age": "age"})
        lives = lives.assign(sex=sex, annual_amount=1, spouse_share=1, payments_per_year=12)
        values, results = valued(tmp_path, lives, **given, valuation_year=2018, curve=0.05)
        assert not any("employees" in each for each in results["summary"]["warnings"])
        assert values == pytest.approx(rows["factor"].to_numpy(), abs=5.1e-5)
    assert len(printed) == 72


def test_a_book_with_every_term_runs_and_adds_up_by_the_user_s_columns(tmp_path):
    lives = pd.DataFrame(
        {
            "sex": ["M", "F", "M"],
            "age": [55, 70, 80],
            "annual_amount": [1000, 2000, 3000],
            "retirement_age": [65, None, 60],
            "payments_per_year": ["monthly", None, 4],
            "mortality_rating": [1, "150%", None],
            "spouse_age": [52, None, 77],
            "spouse_share": [0.5, None, 0.5],
            "proportion_married": [0.8, None, 1],
            "indexed": ["yes", "no", "yes"],
            "cap": [0.03, None, 0.05],
            "Scheme": ["A", "B", "A"],
        }
    )
    given = OWN_BASIS | {"inflation": "3%", "payments_per_year": 2, "by": "Scheme,sex"}
    values, results = valued(tmp_path, lives, **given)
    assert results["segments"]["Scheme"]["A"] == pytest.approx(
        {"annuities": 2, "best_estimate": values[0] + values[2]}
    )
    assert results["segments"]["sex"]["female"]["best_estimate"] == pytest.approx(values[1])
    assert any("No death_in_deferment" in each for each in results["summary"]["warnings"])
    changes = {"inflation_volatility": 0.02, "death_in_deferment": "none", "convention": "udd"}
    assert (valued(tmp_path, lives, **given, **changes)[0] < values).all()
    assert (valued(tmp_path, lives, **given, policy_expense=10)[0] > values + 50).all()


@pytest.mark.parametrize(
    ("columns", "cells", "cause"),
    [
        ("payments_per_year", "5", "frequency is not known"),
        ("payments_per_year", "sometimes", "frequency is not known"),
        ("indexed,floor,cap", "yes,0.03,0.02", "below the floor"),
        ("indexed,escalation", "yes,0.03", "fixed rise too"),
        ("cap", "0.05", "whether the pension is indexed"),
        ("proportion_married", "0.8", "share and age are needed"),
        ("mortality_rating", "+50%", "plus sign"),
        ("payments_per_year", "Monthly in arrears", "in advance"),
        ("mortality_rating", "150", "cannot be above"),
    ],
)
def test_terms_that_cannot_hold_are_refused_by_id(write, columns, cells, cause):
    with pytest.raises(InputError, match=f"id P7.*{cause}"):
        read_annuitants(write(f"{HEADER},{columns}\nP7,M,70,100,{cells}\n"))


@pytest.mark.parametrize("terms", [{"retirement_age": 65}, {"payments_per_year": 12}])
def test_a_first_year_that_pays_little_does_not_inflate_the_risk_margin(tmp_path, terms):
    lives = pd.DataFrame({"sex": ["M", "F"], "age": [52, 60], "annual_amount": 1000, **terms})
    _, results = valued(tmp_path, lives, **OWN_BASIS)
    margins = results["standard_formula"]["risk_margins"]["eu"]
    assert results["standard_formula"]["risk_margin"] == margins["full"]
    assert 0.5 < margins["cash_flows"] / margins["full"] < 1.5
    _, results = valued(tmp_path, lives, **OWN_BASIS, run_off="cash_flows")
    assert any("off the full one" in each for each in results["summary"]["warnings"])


def test_totals_by_a_column_change_neither_its_reading_nor_its_warnings(write):
    rows = "A,M,50,1,65,150%,Deferred\nB,M,55,1,,100%,Deferred\nC,F,70,1,60,100%,Pensioner\n"
    path = write(f"{HEADER},NRA,Rating,Status\n{rows}")
    (lives, by), warnings, _ = heard(read_annuitants_by, path, ["NRA", "rating", "Sex"], None, 1)
    assert list(lives.wait) == [180, 0, 0] and list(by["rating"]) == ["150%", "100%", "100%"]
    assert "'Rating' was not used" in warnings and "B has 'Deferred' as its Status" in warnings


def test_a_deferred_member_with_no_retirement_age_is_heard_far_down_the_file(write):
    rows = "".join(f"{number},M,70,1,65,Pensioner\n" for number in range(10_001))
    path = write(f"{HEADER},NRA,Status\n{rows}Z,M,50,1,,Deferred\n")
    assert "Z has 'Deferred' as its Status" in heard(read_annuitants, path)[1]


def test_exact_ages_are_kept_to_the_month_when_asked_for(write):
    path = write("id,sex,date_of_birth,annual_amount\nA,M,1960-03-31,1\nB,F,1955-01-02,1\n")
    lives = read_annuitants(f"{path}#as_of=2025-12-31&ages=exact")
    assert np.array([lives.age, lives.months]).T.tolist() == [[65, 9], [71, 0]]
    assert not read_annuitants(f"{path}#as_of=2025-12-31").months.any()
