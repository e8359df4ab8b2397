from functools import partial

import pytest

from file_reading import by_the_advice, heard
from lifebooks import InputError
from lifebooks.inputs.portfolios.spells import read_histories
from lifebooks.records.spells import OPEN, date_of
from record_files import HEADER

GOOD = HEADER + "G1,M,1950-03-01,2015-03-01,,,100\nG2,F,1940-05-20,2005-05-20,2020-06-01,Death,50\n"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("B,M,1950-01-02,2015-01-01,2014-01-01,death,1", "death is before the entry"),
        ("B,M,1950-01-02,2015-01-01,2014-01-01,lapse,1", "exit is before the entry"),
        ("B,M,2050-01-02,2015-01-01,,,1", "entry is before the birth"),
        ("B,M,1890-01-02,2015-01-01,,,1", "would be over 120"),
        ("B,M,1950-01-02,2015-01-01,2150-01-01,death,1", "in the future"),
        ("B,M,1950-02-30,2015-01-01,,,1", "date_of_birth is not a date"),
        ("B,M,1950-01-02,,,,1", "entry_date is blank"),
        ("B,,1950-01-02,2015-01-01,,,1", "sex is blank"),
        ("B,M,1950-01-02,2015-01-01,,death,1", "no date"),
        ("B,M,1950-01-02,2015-01-01,9999-12-31,death,1", "no date"),
        ("B,M,1950-01-02,2015-01-01,,surrendered,1", "no date"),
        ("B,M,1950-01-02,2015-01-01,,,1\nB,M,1950-01-02,2016-01-01,,,2", "overlap"),
        (
            "B,M,1950-01-02,2015-01-01,2016-01-01,death,1\nB,M,1950-01-02,2017-01-01,,,2",
            "after its",
        ),
        ("B,M,1950-01-02,2015-01-01,2016-01-01,left,1\nB,F,1950-01-02,2017-01-01,,,2", "differ in"),
    ],
)
def test_a_faulty_life_is_refused_by_id_or_left_out_and_counted(write, rows, cause):
    path = write(GOOD + rows)
    with pytest.raises(InputError, match=rf"4 \(id B\).*{cause}") as refusal:
        read_histories(path)
    assert "1950" not in str(refusal.value)
    found = read_histories(path, leave_out=True)
    assert list(found.ids[found.spells.life]) == ["G1", "G2"]
    assert found.left_out["rows"].sum() == len(rows.splitlines())


def test_a_repeat_loses_its_copy_alone(write):
    path = write(GOOD + GOOD.splitlines()[2])
    with pytest.raises(InputError, match=r"4 \(id G2\), it repeats"):
        read_histories(path)
    assert list(read_histories(path, leave_out=True).spells.died) == [False, True]


def test_one_column_settles_the_order_of_all_the_dates(write):
    text = "Member;Gender;DOB;Start date;Date of death\nA;M;25/03/1950;01/04/2015;02/03/2020\n"
    assert str(date_of(read_histories(write(text)).spells.exit[0])) == "2020-03-02"
    in_doubt = write(text.replace("25/03", "05/03"))
    assert by_the_advice(read_histories, in_doubt).spells.died.all()
    with pytest.raises(InputError, match="not in the column's order"):
        read_histories(write(text.replace("02/03/2020", "02/23/2020")))


def test_a_status_with_no_date_and_a_far_date_are_lives_that_go_on(write):
    rows = "A,M,1950-01-02,2015-01-01,,In force,1\nB,M,1950-01-02,2015-01-01,9999-12-31,,1\n"
    found, warnings, _ = heard(read_histories, write(HEADER + rows))
    assert list(found.spells.exit) == [OPEN, OPEN] and not warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (GOOD.replace("Death", "Deceased"), "set death_reasons to Deceased"),
        (GOOD.replace("Death", ""), "1 exits have no reason"),
        (GOOD + "B,M,1950-01-02,2015-01-01,2016-01-01,Claim,1", "(1 'Claim')"),
        (GOOD + "G2,F,1940-05-20,2004-01-01,2005-05-19,year end,50", "the day after"),
        (
            "id,sex,dob,entry,Moved\nA,M,1950-01-02,2015-01-01,2016-01-01",
            "suggests an exit for 1",
        ),
        ("id,sex,dob,entry,dead\nA,M,1950-01-02,2015-01-01,1\n", "marks 1 rows as dead"),
        (
            "id,sex,dob,entry,exit,dod\nA,M,1950-01-02,2015-01-01,2016-01-01,2017-01-01",
            "left alive",
        ),
        (
            "id,sex,dob,entry,amount,currency\nA,M,1950-01-02,2015-01-01,1,EUR\n"
            "B,M,1950-01-02,2015-01-01,1,SEK",
            "different units",
        ),
    ],
)
def test_what_could_lose_a_death_or_skew_an_amount_is_warned_of(write, text, said):
    assert said in heard(read_histories, write(text))[1]


def test_a_reason_with_a_comma_can_be_named_and_another_cleared(write):
    rows = 'A,M,1950-01-02,2015-01-01,2016-01-01,"Death, no spouse",1\n'
    path = write(HEADER + rows + "B,M,1950-01-02,2015-01-01,2016-01-01,TV,1")
    assert "death_reasons to Death no spouse,TV" in heard(read_histories, path)[1]
    named = partial(read_histories, death_reasons=["Death no spouse"], other_reasons=["TV"])
    found, warnings, _ = heard(named, path)
    assert list(found.spells.died) == [True, False] and not warnings


def test_a_status_and_a_date_of_death_on_every_spell_are_no_alarm(write):
    text = """id,sex,dob,entry,exit,status,dod
A,M,1950-01-02,2015-01-01,2016-01-01,Retiree,2019-01-01
A,M,1950-01-02,2016-01-01,,Retiree,2019-01-01
B,M,1950-01-02,2015-01-01,,Retiree,
C,M,1950-01-02,2015-01-01,2099-12-31,,"""
    found, warnings, _ = heard(read_histories, write(text))
    assert list(found.spells.died) == [False, True, False, False] and not warnings


def test_exits_that_are_all_deaths_can_be_named_so(write):
    path = write("id,sex,dob,entry,exit\nA,M,1950-01-02,2015-01-01,2016-01-01\n")
    assert "#columns=date_of_death:@E" in heard(read_histories, path)[1]
    assert read_histories(path + "#columns=date_of_death:@E").spells.died.all()


@pytest.mark.parametrize("name", ["id", "date_of_birth", "exit_reason"])
def test_results_are_never_split_by_a_personal_column(write, name):
    with pytest.raises(InputError, match="is personal, or an outcome"):
        heard(partial(read_histories, by=[name]), write(GOOD))
