"""An administration system's extracts. All the lives here are synthetic."""

import pytest

from file_reading import by_the_advice, excel, heard
from lifebooks import InputError
from lifebooks.inputs.annuitants import read_annuitants
from lifebooks.inputs.experience import read_experience
from lifebooks.inputs.population import read_population

HEAD = "id,sex,age,annual_amount"
ROWS = [HEAD.split(","), ["A", "M", 67, 12000], ["B", "F", 70, 4500]]
LIVES = [(False, 67, 12000), (True, 70, 4500)]


def lives(book):
    return list(zip(book.female, book.age, book.amount, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},status\nA,M,67,12000,In payment\nC,M,80,1,Deceased\nB,F,70,4500,In payment",
        f"{HEAD},Date of death\nA,M,67,12000,\nC,M,80,1,2024-05-01\nB,F,70,4500,",
        f"{HEAD},x\nC,M,80,1,Suspended\nA,M,67,12000,Live\nB,F,70,4500,Live",
        f"{HEAD},currency\nA,M,67,12000,EUR\nC,M,80,1,JPY\nB,F,70,4500,EUR",
        "id,sex,age,amount,Payment frequency\nA,M,67,1000,Monthly\nB,F,70,1125,Q",
        f"{HEAD}\nA,1,67,12000\nB,2,70,4500",
        f"{HEAD},POLSTAT\nA,M,67,12000,A\nC,M,80,1,D\nD,M,80,1,D\nE,M,80,1,D\nB,F,70,4500,A",
        f"{HEAD},Status\nA,M,67,12000,Pensioner\nC,M,80,1,Deceased\nB,F,70,4500,Widow",
        "id,sex,age,amount,Mode\nA,M,67,1000,M\nB,F,70,1125,Q",
        "id,sex,age,amount,Termijn\nA,M,67,1000,maand\nB,F,70,4500,jaar",
        "id,sex,age,amount,Frequency (months)\nA,M,67,1000,1\nB,F,70,1125,3",
        f"{HEAD}\nA,M,67.4,12000\nB,F,70.9,4500",
        "id,sex,age,annual_ammount\nA,M,67,12000\nB,F,70,4500",
        f"{HEAD}\nA,M,67,12000\nB,F,70,4500\nDeferred members,,,\nC,M,50,1",
        f"{HEAD},status\nA,1,67.5,12000,Alive\nC,1,80,1,Dead\nB,2,70,4500,Alive",
    ],
)
def test_a_refusal_s_advice_gives_the_right_lives(write, text):
    assert lives(by_the_advice(read_annuitants, write(text))) == LIVES


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"{HEAD}\nA,H,67,12000\nB,M,70,4500", ""),
        (f"{HEAD}\nA,H,67,12000\nB,F,70,4500", ""),
        ("id,sex,age,monthly_amount\nA,M,67,1000\nB,F,70,375", "#per_year=12"),
        ("A,x,M,67,12000\nB,y,F,70,4500", "#columns=id:@A,sex:@C,age:@D,annual_amount:@E"),
        (f"{HEAD}\nZ,M,1,1\nA,M,67,12000\nB,F,70,4500\nY,M,1,1", "#rows=3-4"),
        (
            "id,sex,dob,amount\nA,M,1959-01-02,12000\nB,F,1955-07-10,4500",
            "#as_of=2025-12-31&ages=nearest_birthday",
        ),
        ("id,sex,dob,amount\nA,M,1958-01-01,12000\nB,F,20454,4500", "#as_of=2025-12-31"),
        (f"{HEAD},Status\nA,M,67,12000,Retired\nB,F,70,4500,Widow", ""),
        (f"{HEAD},Date of exit\nA,M,67,12000,2010-01-01\nB,F,70,4500,2012-01-01", ""),
        (f"Monthly valuation extract\n{HEAD},Index\nA,M,67,12000,1\nB,F,70,4500,2", ""),
        (
            "id,sex,dob,amount\nA,M,15-JUN-58,12000\nB,F,01-MAR-55,4500",
            "#as_of=2025-12-31&century=1900",
        ),
        (f"{HEAD},Marital status\nA,M,67,12000,Single\nB,F,70,4500,Widowed", ""),
    ],
)
def test_what_is_plain_or_pointed_at_is_read_with_no_warning(write, text, options):
    book, warnings, _ = heard(read_annuitants, write(text) + options)
    assert (lives(book), warnings) == (LIVES, "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,sex,age,monthly_amount\nA,M,67,1000\nB,F,70,375", "multiplied by 12"),
        ("Member,,,Monthly\nid,sex,age,pension\nA,M,67,1000\nB,F,70,375", "multiplied by 12"),
        (f"{HEAD},escalation\nA,M,67,12000,0.03\nB,F,70,4500", "may have been cut off"),
        (f"Amounts in £'000\n{HEAD}\nA,M,67,12000\nB,F,70,4500", "annual_amount:thousands"),
        ("id,sex,age,amount\nA,M,67,12000\nB,F,70,4500\nAll amounts are monthly", "#per_year=12"),
        (f"{HEAD},Kuolinpäivä\nA,M,67,12000,\nB,F,70,4500,2025-03-01", "would change the value"),
        (f"{HEAD},GMP\nA,M,67,12000,500\nB,F,70,4500,20", "would change the value"),
        (f"{HEAD},DOB\nA,M,67,12000,1958-03-01\nB,F,70,4500,1945-03-01", "not those that 'DOB'"),
        (f"{HEAD},Widow's pension\nA,M,67,12000,6000\nB,F,70,4500,0", "would change the value"),
    ],
)
def test_a_doubt_is_a_warning(write, text, words):
    book, warnings, _ = heard(read_annuitants, write(text))
    assert lives(book) == LIVES and words in warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEAD},spouse_age,spouse_share\nA,M,67,1,0,0.5", "row 2.*a spouse of 0"),
        ("id\tsex\tage\tamount\tescalation\nA\tM\t67\t12.000\t2.5%", "'12.000' is ambiguous"),
        (f"{HEAD}\nA,M,67,£1\nB,F,70,€2", "row 3.*mixes £ and €"),
        (f"{HEAD},spouse_age\nA,M,67,1,#N/A", "row 2, column spouse_age: '#N/A'"),
    ],
)
def test_what_could_mean_two_things_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_annuitants(write(text))


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "'#N/A'"), ("=1+2", "the formula's result")])
def test_excel_s_errors_are_not_blanks(write, cell, cause):
    rows = [[*ROWS[0], "spouse_age"], ROWS[1], [*ROWS[2], cell]]
    with pytest.raises(InputError, match=f"row 3, column spouse_age: {cause}"):
        read_annuitants(write(excel({"Book": rows}), "book.xlsx"))


def test_hidden_rows_are_read_with_a_warning(write):
    def hide(book):
        book["Book"].row_dimensions[3].hidden = True

    book, warnings, _ = heard(read_annuitants, write(excel({"Book": ROWS}, hide), "book.xlsx"))
    assert lives(book) == LIVES and "row 3 is hidden" in warnings


def test_every_unused_column_and_skipped_row_is_listed(write):
    extra = [f"note{number}" for number in range(12)]
    rows = [f"Title\n{HEAD},scheme,{','.join(extra)}"]
    rows += [f"P{n},M,67,10,{'ab'[n % 2]}" + ",x" * 12 for n in range(24)]
    _, _, notes = heard(read_annuitants, write("\n".join(rows)) + "#keep=scheme:a")
    assert ", ".join(extra) in notes and "above the header: row 1." in notes
    assert f"12 b under scheme: row {', '.join(map(str, range(4, 27, 2)))}." in notes


def test_subtotals_are_not_counted_twice(write):
    text = (
        "age,plan,deaths,exposure\n70,A,1,90\n70,B,2,80\n70,Total,3,170\n71,A,4,70\n71,Total,4,70"
    )
    assert list(heard(read_experience, write(text))[0].deaths) == [3, 4]


def test_rows_that_may_count_the_same_deaths_twice(write):
    path = write(
        "age,basis,deaths,exposure\n70,lives,1,9\n70,sums,5,45\n71,lives,2,8\n71,sums,9,40"
    )
    assert "added up across 'basis'" in heard(read_experience, path)[1]
    found, warnings, _ = heard(read_experience, path + "#keep=basis:lives")
    assert (list(found.deaths), warnings) == ([1, 2], "")
    with pytest.raises(InputError, match=r"row 4 .*open group"):
        read_experience(write("age,deaths,exposure\n70,1,9\n71,2,8\n70+,3,17"))


def test_codes_for_numbers(write):
    path = write(f"{HEAD},escalation\nA,M,67,1,RPI\nB,F,70,1,2%")
    assert list(read_annuitants(path + "#codes=RPI:3%").escalation) == [0.03, 0.02]


def test_the_header_says_which_exposure_it_is(write):
    path = write("age,deaths,Initial exposure\n70,10,100\n71,20,100")
    found, warnings, _ = heard(read_experience, path, None)
    assert (list(found.central), warnings) == ([95, 90], "")
    assert "taken as initial, as its header says" in heard(read_experience, path, False)[1]


def test_an_accountant_s_dash(write):
    path = write("year,age,deaths,exposure\n2018,10, - ,2814\n2018,11,1,2749")
    assert "#codes=-:0" in heard(read_population, path)[1]
    found, warnings, _ = heard(read_population, path + "#codes=-:0")
    assert (found.exposure.sum(), warnings) == (2814 + 2749, "")
