import json
import runpy
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError, read_table
from notebook_runs import ROOT, command, numbers_in, parameters_of, results_of
from record_files import HEADER, awkward_lives, day_by_day

SAMPLE = ROOT / "data" / "synthetic_records.csv"
TABLES = {"table_male": "soa:2338", "table_female": "soa:2344"}
STUDY = TABLES | {"study_start": "2016-01-01", "study_end": "2025-12-31"}
OF_FAULTS = ("bad_records", "other_reasons")
CHANGES = {
    "table_male": "soa:1606",
    "table_female": "soa:1605",
    "study_start": "2020-01-01",
    "study_end": "2020-12-31",
    "death_reasons": "lapse",
    "table_year": 2005,
    "improvement": "2%",
    "improvement_female": "2%",
    "table_scale": 0.9,
    "ages": "70-80",
    "amount_bands": "3000",
    "full_credibility": 3000,
    "valuation_date": "2030-12-31",
    "valuation_year": 2030,
    "curve": "1%",
    "curve_shift": "1%",
}


def run(lives, folder, **others):
    lives.to_csv(folder / "records.csv", index=False)
    return results_of("00", folder, **STUDY | {"records": str(folder / "records.csv")} | others)


def warnings_of(results):
    return " ".join(results["summary"]["warnings"])


@pytest.fixture(scope="module")
def default(tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    return results_of("00", folder), folder


def test_the_sample_is_its_generator_s_and_the_study_finds_its_truth(default):
    made = runpy.run_path(ROOT / "data/generators/records.py")["records"]()
    assert made.to_csv(index=False, lineterminator="\n") == SAMPLE.read_text()
    results, _ = default
    assert results["truth"]["within_interval"] >= results["truth"]["figures"] - 1 >= 9
    assert "Amounts and lives disagree" in results["summary"]["answer"]
    assert results["summary"]["warnings"] == []


def test_each_parameter_moves_a_result(tmp_path):
    lives, base = awkward_lives(60, 1), {"table_year": 2000, "improvement": "1%"}
    before = numbers_in(run(lives, tmp_path, **base))
    for name, value in CHANGES.items():
        assert numbers_in(run(lives, tmp_path, **base | {name: value})) != before, name
    assert parameters_of("00") == {*CHANGES, "records", "by", "table_closure", *OF_FAULTS}


def test_ratios_match_a_count_of_every_day(tmp_path):
    lives = awkward_lives(80, 2).assign(plan=np.tile(["1.5", "b"], 40))
    dates = {"study_start": "2019-03-01", "study_end": "2021-06-30"}
    results = run(lives, tmp_path, **dates, by="plan", improvement="1%", table_year=2020)
    found = results["segments"]["plan"]["1.5"]["actual_over_expected"]
    cells = day_by_day(lives[::2], *map(date.fromisoformat, dates.values()))
    tables = {sex: read_table(TABLES[f"table_{sex}"]) for sex in ("male", "female")}
    force = [-np.log(1 - tables[sex].at(x) * 0.99 ** (year - 2020)) for sex, x, year in cells.index]
    assert found["lives"] == pytest.approx(cells["deaths"].sum() / (cells["exposure"] @ force))
    by_amounts = cells["deaths_amount"].sum() / (cells["exposure_amount"] @ force)
    assert found["amounts"] == pytest.approx(by_amounts)


def test_the_swedish_effects_are_those_of_gompertz_s_regression(swedes, tmp_path, write):
    ages = np.arange(55, 111)
    law = pd.DataFrame({"age": ages, "qx": 1 - np.exp(-0.02 * np.exp(0.095 * (ages - 60)))})
    tables = dict.fromkeys(TABLES, write(law.to_csv(index=False)))
    dates = {"study_start": "1859-12-01", "study_end": "1880-01-31"}
    effects = run(swedes, tmp_path, **tables, **dates, by="region")["factors"]["effects"]
    logs = {value: np.log(each["effect"]) for by in effects.values() for value, each in by.items()}
    found = [
        logs["female"] - logs["male"],
        *(logs[x] - logs["town"] for x in ("industry", "rural")),
    ]
    assert found == pytest.approx([-0.190, 0.207, 0.047], abs=0.003)
    assert effects["sex"]["male"]["standard_error"] == pytest.approx(0.046, abs=0.001)


def test_a_study_from_before_the_table_s_year_runs(swedes, write):
    results = results_of("00", records=write(swedes.to_csv(index=False)), study_end="1880-12-31")
    assert results["deaths"] == 1971 and results["basis"]["date"] == "2001-01-01"


def test_an_untidy_book_is_warned_of(tmp_path):
    lives = pd.read_csv(SAMPLE, dtype=str).fillna("")
    lives.loc[:600, "date_of_birth"] = lives["date_of_birth"].str[:4] + "-07-01"
    lives.loc[lives["exit_date"] >= "2025-10", ["exit_date", "exit_reason"]] = ""
    lives = lives[~lives["exit_date"].between("2016", "2017")]
    lives.loc[lives["exit_date"].between("2020", "2021"), "amount"] = ""
    twins = lives[lives["exit_reason"] == "death"][:200].assign(id=lambda rows: rows["id"] + "b")
    said = warnings_of(run(pd.concat([lives, twins, lives[:3]]), tmp_path, bad_records="leave_out"))
    for words in ("heaped on 1 July", "study_end to 2025-09-30", "study_start to 2017-01-01"):
        assert words in said
    assert "3 faulty rows" in said and "zero amount" in said and "several ids" in said


def test_ages_beyond_the_table_are_left_out_of_the_ratio_or_closed(tmp_path, write):
    short = dict.fromkeys(TABLES, write("age,qx\n" + "".join(f"{x},0.05\n" for x in range(60, 80))))
    lives = awkward_lives(60, 3)
    cut, closed = (run(lives, tmp_path, **short, table_closure=c) for c in ("none", "kannisto"))
    assert cut["deaths"] == closed["deaths"] and cut["expected"] < closed["expected"]
    assert "left out of A/E" in warnings_of(cut) and "left out of A/E" not in warnings_of(closed)


@pytest.mark.parametrize("exit", [",", "2020-03-02,death"])
def test_one_life_with_no_amount_and_no_dates_still_gets_an_answer(write, exit):
    path = write(f"{HEADER[:-8]}\nA,M,1950-03-01,2015-03-01,{exit}")
    results = results_of("00", records=path, study_end="2020-12-31")
    assert results["actual_over_expected"]["amounts"] is None
    assert "No study_start" in warnings_of(results) and "No table_male" in warnings_of(results)


@pytest.mark.parametrize("weights", ["lives", "amounts"])
def test_01_and_03_find_the_same_ratio_in_its_experience(tmp_path, weights):
    ratio = run(pd.read_csv(SAMPLE), tmp_path)["segments"]["sex"]["male"]["actual_over_expected"]
    given = {"experience": str(tmp_path / "experience.csv"), "sex": "male", "weights": weights}
    one, three = (
        results_of("01", **given, standard="soa:2338"),
        results_of("03", **given, reference="soa:2338"),
    )
    assert one["standard"]["actual_over_expected"] == pytest.approx(ratio[weights])
    assert three["actual_over_expected"] == pytest.approx(ratio[weights])
    assert one["summary"]["warnings"] == []


def test_05_knows_the_ratings_table_by_its_rates(default, write):
    given = {"annuitants": write("id,sex,age,annual_amount\nS00001,F,80,9"), "scenarios": 20}
    given |= {"ratings": str(default[1] / "ratings.csv"), "valuation_date": "2025-12-31"}
    given |= {"table_female": "soa:1605", "improvement": "1.5%", "curve": 0.03}
    same, other = (results_of("05", **given, table_year=year) for year in (2001, 2005))
    assert "another table" not in warnings_of(same) and "by +6.2%" in warnings_of(other)


def test_a_column_that_is_cleared_at_death_gives_no_rating(tmp_path):
    lives = pd.read_csv(SAMPLE)[:2000]
    lives.loc[lives["exit_reason"] == "death", "region"] = None
    assert "no rating is given" in warnings_of(run(lives, tmp_path, by="region"))
    assert not (tmp_path / "ratings.csv").exists()


def test_amounts_need_their_columns():
    with pytest.raises(InputError, match="Workbook 00 writes them"):
        results_of("01", weights="amounts")


def test_05_takes_the_ratings_as_it_takes_a_column(default, write):
    path = default[1] / "ratings.csv"
    first, second = pd.read_csv(path)["mortality_rating"][:2]
    rows = f"S00002,M,70,5,{second}\nS00001,M,80,9,{first}\nnew,M,75,1,1"
    book = write(f"id,sex,age,annual_amount,mortality_rating\n{rows}")
    given = {"table_male": "soa:2338", "curve": 0.03, "scenarios": 20}
    joined = results_of(
        "05", annuitants=f"{book}#ignore=mortality_rating", ratings=str(path), **given
    )
    assert joined["bel"] == pytest.approx(results_of("05", annuitants=book, **given)["bel"])
    assert "no rating for 1" in warnings_of(joined) and "count twice" in warnings_of(joined)


@pytest.mark.slow
def test_no_output_but_the_ratings_holds_an_id_and_none_a_birth(tmp_path):
    lives = awkward_lives(50, 4).assign(id=lambda rows: "Person-" + rows["id"])
    pd.concat([lives, lives[:1]]).to_csv(path := tmp_path / "records.csv", index=False)
    study = {"00": {"records": str(path), "bad_records": "leave_out"}}
    study["refused"] = {"workbook": "00", "records": str(path)}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    done = command("run", "-f", tmp_path / "study.yaml", "--out", tmp_path / "out")
    assert done.returncode == 2 and "Person-L0" in done.stderr
    for file in (each for each in (tmp_path / "out").rglob("*") if each.is_file()):
        text = file.read_bytes()
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as parts:
                text = b"".join(map(parts.read, parts.namelist()))
        assert (b"Person-" in text) == (file.name == "ratings.csv"), file.name
        assert not any(str(born).encode() in text for born in lives["date_of_birth"]), file.name


def test_the_rest_of_the_synthetic_insurer_is_its_generator_s():
    for name, made in runpy.run_path(ROOT / "data/generators/insurer.py")["samples"]().items():
        assert made.to_csv(index=False, lineterminator="\n") == (ROOT / "data" / name).read_text()
