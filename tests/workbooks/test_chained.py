import hashlib
import json

import pytest

from lifebooks import annuity, read_curve, read_table
from notebook_runs import command, numbers_in, published_file, results_of


@pytest.mark.slow
def test_02_feeds_03_and_03_feeds_05_on_the_portuguese_files(tmp_path, write):
    deaths, exposures = (published_file(f"hmd/PRT.{n}_1x1.txt") for n in ("Deaths", "Exposures"))
    write("id,sex,age,annual_amount\nA,M,65,1000", "one.csv")
    study = {
        "02": {"deaths": str(deaths), "exposures": str(exposures), "years": "1970-2012"}
        | {"models": "lc", "arima": "0,1,0", "bootstrap": 0, "backtest_origins": 0},
        "03": {"reference": "@02/fitted_table.csv#year=2009"}
        | {"projection": "@02/projected_table.csv"},
        "05": {"annuitants": "one.csv", "table_male": "@03/portfolio_table.csv", "curve": "2%"},
    }
    path = write(json.dumps(study), "study.yaml")
    done = command("run", "-f", path, "-p", "scenarios", 50, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    related, valued = (
        json.loads(next(tmp_path.glob(f"{number}_*/results.json")).read_bytes())
        for number in ("03", "05")
    )
    # The paper's own life tables for those years give 1.45875.
    assert related["results"]["cox"]["theta"] == pytest.approx(1.45875, rel=0.04)
    table = tmp_path / "03_relational_models" / "portfolio_table.csv"
    value = 1000 * annuity(read_table(table), read_curve(0.02), 65)
    assert valued["results"]["bel"] == pytest.approx(value, rel=1e-12)
    hashes = {each["name"]: each["sha256"] for each in valued["provenance"]["inputs"]}
    assert hashes["@03/portfolio_table.csv"] == hashlib.sha256(table.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("workbook", "small"),
    [("02", {"models": "lc", "ages": "60-89", "arima": "0,1,0"}), ("04", {}), ("06", {})],
)
def test_a_simulation_gives_the_same_digits_again(workbook, small):
    first, second = (numbers_in(results_of(workbook, scenarios=200, **small)) for _ in range(2))
    assert first == second
