import runpy

import numpy as np
import pytest

from lifebooks import InputError, LifeTable
from lifebooks.inputs.pensioners import read_pensioners, read_rate_history, read_revisions
from notebook_runs import ROOT

TABLES = {"male": LifeTable(np.full(83, 0.01), 18), "female": LifeTable(np.full(111, 0.01))}
HEADER = "id,type,sex,age,annual_pension\n"


def test_a_file_as_people_save_it(write):
    text = (
        "Pensioners at year-end\n\nRef;Tipo;Gender;Date of birth;Pension (EUR);Disability\n"
        "A1;Sinistrado;M;30/06/1960;1.234,50;25%\nA2; WIDOW ;f;01/01/1950;900,00;\n"
        "A3;Órfão;F;15/03/2010;450,25;\nTotal;;;;2.584,75;\n"
    )
    lives = read_pensioners(write(text.encode("cp1252")), TABLES, 2020)
    assert list(lives.type) == ["victim", "spouse", "orphan"]
    assert list(lives.age) == [59, 70, 9]
    assert list(lives.annual_pension) == [1234.5, 900, 450.25]
    assert lives.disability == pytest.approx([0.25, np.nan, np.nan], nan_ok=True)
    assert not lives.assistance_mean.any()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,cousin,M,40,1\nb,victim,M,40,1\nc,aunt,F,9,1", r"rows 2 \(id a: cousin\), 4 \(id c"),
        ("a,victim,M,40,1\na,spouse,F,40,1", r"rows 2 \(a\), 3 \(a\).*duplicate"),
        ("a,victim,M,40,1\nb,victim,M,40,-5", r"row 3 \(id b: -5\).*negative"),
        ("a,orphan,F,17,1\nb,orphan,M,17,1", r"row 3 \(id b: 17\).*ages 18-100"),
        ("a,victim,F,111,1", r"row 2 \(id a: 111\).*ages 0-110"),
        ("a,,M,40,1", r"row 2 \(id a\), column type.*blank"),
    ],
)
def test_bad_rows_are_refused_by_name(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_pensioners(write(HEADER + rows), TABLES)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("revision\n0.1\n0.2\n0.3\n0.4\n1.5", ""),
        ("year,Increase\n2020,10%\n2020,20%\n2021,30%\n2021,40%\n2022,150%", ""),
        ("before,after\n10,11\n10,12\n100,130\n10,14\n10,25", ""),
        ("x,y\n10,11\n10,12\n10,13\n10,14\n10,25", "#columns=pension_before:x,pension_after:y"),
        ("x\n0.1\n0.2\n0.3\n0.4\n1.5", "#columns=revision:x"),
    ],
)
def test_revisions_in_each_layout(write, text, options):
    assert read_revisions(write(text) + options) == pytest.approx([0.1, 0.2, 0.3, 0.4, 1.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("revision\n10\n20\n30\n40\n50", "Write 25% as 0.25"),
        ("revision\n0.1\n-0.2\n0\n0.4\n0.5", "rows 3 .*, 4 .*not a rise"),
        ("before,after\n0,5", "row 2 .*from zero"),
        ("revision\n0.1\n0.2", "at least 5"),
        ("revision" + "\n0.1" * 6, "not all equal"),
    ],
)
def test_revisions_that_cannot_be_fitted_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_revisions(write(text))


@pytest.mark.parametrize("date", ["{}", "{}-06", "{}-06-30", "30/06/{}"])
def test_a_rate_history_is_put_in_order(write, date):
    rows = "".join(f"{date.format(2015 - i)},{i}%\n" for i in range(5))
    times, rates = read_rate_history(write("date,rate\n" + rows))
    assert np.diff(times) == pytest.approx(1, abs=0.003)
    assert rates == pytest.approx([0.04, 0.03, 0.02, 0.01, 0])


@pytest.mark.parametrize(
    ("rows", "message"), [("2010,1%\n2010,2%", "repeats"), ("2010-01-31,1%\nsoon,2%", "row 3")]
)
def test_bad_dates_are_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_rate_history(write("date,rate\n" + rows))


def test_the_samples_are_what_their_generator_writes():
    samples = runpy.run_path(ROOT / "data/generators/workers_compensation.py")["samples"]()
    for name, frame in samples.items():
        shipped = (ROOT / f"data/synthetic_{name}.csv").read_text()
        assert frame.to_csv(index=False, lineterminator="\n") == shipped
