"""`lifebooks check` and `lifebooks tables`, and a reader's warnings in a workbook."""

import json

import pytest

from file_reading import excel
from lifebooks.workbook.checking import READERS
from lifebooks.workbook.cli import main
from notebook_runs import results_of

BOOK = "Policy,Gender,Age,Monthly pension,Surname\nSECRET1,M,67,1000,X\nSECRET2,F,70,500,Y\n"
COUNTS = "age,2000,2001\n70,3,4\n71,5,6\n"
EXAMPLES = {
    "quotes": "sample:synthetic_swap_quotes.csv",
    "cash_flows": "sample:synthetic_cash_flows.csv",
    "records": "sample:synthetic_records.csv",
    "ratings": "id,mortality_rating\nA,0.9",
    "table": "soa:2338",
    "improvement": "age,improvement\n70,0.01\n71,0.02\n",
    "curve": "sample:gbp_qis5_spot_2009.csv",
    "experience": "sample:portugal_market_experience.csv",
    "population": "year,age,deaths,exposure\n2000,70,3,100\n2000,71,4,100\n",
    "deaths": COUNTS,
    "exposures": COUNTS,
    "rates": "sample:portugal_projected_table.csv",
    "pensioners": "id,type,sex,dob,annual_pension\n1,victim,M,1950-03-01,900\n",
    "revisions": "revision\n0.1\n0.2\n0.3\n0.4\n0.5\n",
    "rate_history": "date,rate\n" + "".join(f"200{n},0.0{n}\n" for n in range(6)),
    "annuitants": "sample:synthetic_annuitants.csv",
    "cause_shares": "age,share\n70,0.3\n71,0.2\n",
    "claims": "sample:elamrani_claim.csv",
    "inflation": "year,inflation\n1,0.03\n2,0.02\n",
    "contract": "sample:case_2.yaml",
}


@pytest.mark.parametrize("kind", READERS)
def test_every_kind_is_read_and_another_file_is_refused(write, capsys, kind):
    example = EXAMPLES[kind]
    assert main(["check", write(example) if "\n" in example else example, "--as", kind]) == 0
    assert "Totals" in capsys.readouterr().out
    assert main(["check", write("colour,size\nred,big\n"), "--as", kind]) == 2


def test_it_shows_the_columns_totals_rows_and_warnings(write, capsys):
    assert main(["check", write(BOOK), "--as", "annuitants"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "annual_amount D Monthly pension" in shown
    assert "Total of annual_amount 18,000.00" in shown
    assert "SECRET2 female 70 6000" in shown
    assert "Columns not used: Surname" in shown and "multiplied by 12" in shown


def test_a_refusal_shows_the_grid_around_the_fault(write, capsys):
    rows = [[], ["", "age", "qx"], *(["", x, "oops" if x == 90 else 0.1] for x in range(50, 99))]
    path = write(excel({"Notes": [["Made up"]], "Rates": rows}), "table.xlsx")
    assert main(["check", path, "--as", "table"]) == 2
    out, cause = capsys.readouterr()
    grid = [line.split() for line in out.splitlines()]
    assert ["B", "C"] in grid and ["2", "age", "qx"] in grid and ["43", "90", "oops"] in grid
    assert "#rows=" in out and "row 43, column qx" in cause


def test_a_table_s_number_by_its_name(capsys):
    assert main(["tables", "AM92"]) == 0
    assert "soa:2360" in capsys.readouterr().out
    assert main(["tables", "no such table"]) == 2


def test_a_reader_s_warning_stands_beside_the_answer_and_no_row_is_stored(tmp_path, write):
    results = results_of("05", tmp_path, annuitants=write(BOOK), scenarios=100)
    assert sum("multiplied by 12" in text for text in results["summary"]["warnings"]) == 1
    stored = json.loads((tmp_path / "results.json").read_bytes())
    assert "SECRET" not in json.dumps(stored["provenance"])
