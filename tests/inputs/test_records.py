from datetime import date

import openpyxl
import pandas as pd
import pytest

from lifebooks import InputError
from lifebooks.inputs import Column, journal, read_records, sheets

COLUMNS = [
    Column("id", "id"),
    Column("sex", "sex"),
    Column("age", "age"),
    Column("annual_amount", "amount"),
    Column("escalation", "rate", required=False, default=0.0),
]
HEADER = "id,sex,age,annual_amount,escalation\n"
CLEAN = HEADER + "José,male,65,12500.5,0.03\nB,female,110,1234,0\n"
EXPECTED = pd.DataFrame(
    [["José", "male", 65, 12500.5, 0.03], ["B", "female", 110, 1234.0, 0.0]],
    columns=[column.name for column in COLUMNS],
)
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal comma": HEADER.replace(",", ";") + "José;M;65;12.500,50 €;3 %\nB;F;110+;1.234 €;0\n",
    "thousands": HEADER + 'José,m,65,"$12,500.50",3%\nB,Female,110,"1,234",0%\n',
    "spaced": "sep=;\n"
    + HEADER.replace(",", ";")
    + "José;M;65;12\u00a0500,5;0,03\nB;F;110;1 234;0",
    "headers": " Policy No , GENDER ,Age (years),Annual Amount (€),Escalation (%)\n"
    "José , Male , 65 , 12500.5 , 3\nB,F,110,1234,\n",
    "report": "Annuities, at year end\n\n,id,,sex,age,annual_amount,escalation\n"
    ",José,,M,65,12500.5,0.03\n,,,,,,\n,B,,F,110,1234,0\n"
    ",Total,,,,13734.5,\n\nSource: our records\n",
    "unlabelled total": CLEAN + ",,,13734.5,\n",
    "aligned": CLEAN.replace(",", "    "),
}


def read(reference, year=None):
    return read_records(reference, COLUMNS, year).frame


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_like_a_clean_one(write, form):
    pd.testing.assert_frame_equal(read(write(SAVED[form])), EXPECTED, check_dtype=False)


def test_excel_with_the_table_anywhere_on_a_named_sheet(tmp_path):
    book = openpyxl.Workbook()
    for name in ("2023", "2024"):
        sheet = book.create_sheet(name)
        sheet["A1"] = "Our annuitants"
        rows = [["id", "sex", "dob", "annual_amount", "escalation"]]
        rows += [
            ["José", "M", date(1959, 6, 1), 12500.5, 0.03],
            ["B", "F", "1914-02-02", "1234", 0],
        ]
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.cell(r + 5, c + 3, value)
    book.save(path := tmp_path / "é book.xlsx")
    pd.testing.assert_frame_equal(read(f"{path}#2024", 2025), EXPECTED, check_dtype=False)
    with pytest.raises(InputError, match=r"several sheets \(2023, 2024\)"):
        read(path, 2025)
    with pytest.raises(InputError, match="no sheet '2042'"):
        read({"path": path, "sheet": 2042})


@pytest.mark.parametrize(
    ("births", "options", "ages"),
    [
        ("03/04/1950 25/12/1950", "#as_of=2020-04-02", [69, 69]),
        ("03/04/1950 12/25/1950", "#as_of=2020-04-02", [70, 69]),
        ("03/04/1950 05.06.1950", "#as_of=2020-04-02&dates=mdy", [70, 69]),
        ("1950-01-01 2-Jan-1950", "", [70, 69]),
        ("19500101 18265", "", [70, 69]),
    ],
)
def test_dates_of_birth_give_ages_last_birthday(write, births, options, ages):
    rows = "".join(f"{i},M,{birth},1\n" for i, birth in enumerate(births.split()))
    path = write("id,sex,Date of birth,annual_amount\n" + rows)
    assert read(path + options, 2020)["age"].tolist() == ages


@pytest.mark.filterwarnings("ignore:.*every sex is M")
def test_own_column_names_and_decimal_mark(write):
    path = write("Nr;Sexo;Idade;Pensão\n1;M;65;1,234\n")
    mapped = {"path": path, "columns": {"id": "Nr", "annual_amount": "Pensão"}, "decimal": "comma"}
    assert read(mapped)["annual_amount"][0] == 1.234
    assert (
        read(f"{path}#columns=id:Nr,annual_amount:Pensão&decimal=point")["annual_amount"][0] == 1234
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + 'A,M,65,"1,234",0\n', "row 2, column annual_amount: '1,234' is ambiguous"),
        (HEADER + 'A,M,65,"1,5",0\nB,M,65,2.5,0\n', "row 2, column annual_amount.*one way"),
        (HEADER + "A,M,65,100,2.25\n", "row 2, column escalation.*225%.*0.0225"),
        (HEADER + "A,M,65,1,234,0\n", "row 2 has 6 cells"),
        (HEADER + "A,M,65,5%,0\n", "percentage"),
        (HEADER + "A,M,65,(5),0\n", r"row 2 \(id A: -5\), column annual_amount.*negative"),
        (HEADER + "A,M,65,1,0\nA,F,66,1,0\n", r"rows 2 \(A\), 3 \(A\).*duplicate"),
        (HEADER + "A,M,65.5,1,0\n", "whole number"),
        (HEADER + "A,M,,1,0\n", "id A.*column age.*blank"),
        (HEADER + "A,mail,65,1,0\n", "Did you mean 'male'"),
        (HEADER.replace(",", ";") + "A;M;65;12.000;2.5%\n", "'12.000' is ambiguous"),
        (HEADER + 'A,M,65,"12,000","2,5%"\n', "'12,000' is ambiguous"),
        (HEADER + "A,M,03/04/1950,1,0\n", "ambiguous.*dates=dmy"),
        (HEADER + "A,M,23/04/50,1,0\n", "not a number"),
        (HEADER + "A,M,23/04/1950,1,0\n", "valuation_year"),
        (HEADER + 'A,M,65,1,0\n"B,M,65,1,0\nC,M,65,1,0\n', "row 3: a quotation mark"),
        (HEADER.replace("escalation", "escalaton") + "A,M,65,1,0\n", "meant as escalation"),
        (HEADER.replace("amount", "amount (000s)") + "A,M,65,1,0\n", "no column 'annual_amount'"),
        (HEADER.replace("escalation", "age") + "A,M,65,1,66\n", "more than one column"),
        (HEADER, "no data"),
        (b"PK\x03\x04 broken", "not an Excel workbook"),
    ],
)
def test_doubt_is_refused_with_its_place_and_cause(write, text, cause):
    with pytest.raises(InputError, match=f"file.csv.*{cause}"):
        read(write(text))


def test_a_life_that_carries_the_word_total_is_kept(write):
    path = write(
        "id,sex,age,annual_amount,incapacity\nA,M,60,1,part\nB,M,61,2,part\nTotal,M,62,9,total"
    )
    assert read(path)["annual_amount"].sum() == 12


def test_what_was_read_and_filled_is_on_record(write):
    readings = journal.start_journal()
    read(write(HEADER + "A,M,65,100.5,\nB,F,70,200,0.02\nTotal,,,300.5,\n"))
    assert {"2 rows", "age 65 to 70", "annual_amount totals 300.50"} <= set(readings[0].facts)
    assert "row 4" in readings[0].notes[0]
    assert readings[0].notes[1] == "1 blank escalation taken as 0.0."


@pytest.mark.parametrize(("module", "limit"), [(sheets, "MAX_ROWS"), (journal, "MAX_BYTES")])
def test_limits_are_enforced(write, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match="limit"):
        read(write(CLEAN))


def test_a_sheet_with_one_far_cell_is_refused_before_it_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "id", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "far.xlsx")
