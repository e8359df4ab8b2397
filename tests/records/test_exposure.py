from datetime import date

import numpy as np
import pandas as pd
import pytest

from lifebooks.exhibits.records.closing import published_figures
from lifebooks.inputs.portfolios.spells import read_histories
from lifebooks.records.spells import Period, reconciliation
from notebook_runs import published_file
from record_files import DAY, awkward_lives, cells_of, day_by_day

START, END = date(2019, 3, 1), date(2021, 12, 31)


def assert_same(one, other):
    assert list(one.index) == list(other.index)
    np.testing.assert_allclose(one, other, rtol=1e-10)


@pytest.mark.parametrize(
    ("seed", "start", "end"),
    [
        (1, START, END),
        (2, date(2020, 2, 29), date(2021, 2, 28)),
        (3, date(2019, 1, 1), date(2020, 2, 29)),
    ],
)
def test_it_matches_a_count_of_every_day(seed, start, end):
    lives = awkward_lives(120, seed)
    assert_same(cells_of(lives, start, end), day_by_day(lives, start, end))


@pytest.mark.parametrize("cut", [date(2020, 1, 1), date(2020, 2, 29), date(2020, 7, 1)])
def test_splitting_the_period_or_the_spells_changes_nothing(cut):
    lives = awkward_lives(400, 4)
    whole = cells_of(lives, START, END)
    parts = cells_of(lives, START, cut - DAY).add(cells_of(lives, cut, END), fill_value=0)
    assert_same(whole, parts)

    spans = [(row.entry_date <= cut <= (row.exit_date or END)) for row in lives.itertuples()]
    before = lives[spans].assign(exit_date=cut, exit_reason="transfer")
    split = pd.concat([lives[np.logical_not(spans)], before, lives[spans].assign(entry_date=cut)])
    split = split.sample(frac=1, random_state=0)
    assert_same(whole, cells_of(split, START, END))
    one, other = (
        reconciliation(read_histories(each.astype(str)).spells, Period(START, END))
        for each in (lives, split)
    )
    assert one.equals(other)


def test_a_range_of_ages_keeps_just_those_cells():
    lives = awkward_lives(400, 5)
    kept = cells_of(lives, START, END).query("78 <= age <= 81")
    assert_same(cells_of(lives, START, END, (78, 81)), kept)


def test_the_six_lives_match_to_every_printed_digit():
    table = published_figures()
    assert [*table["Here"][:5].round(), round(table["Here"].iloc[5], 5)] == list(table["Published"])


def test_each_of_the_six_lives_has_the_printed_days():
    for life in pd.read_csv(
        published_file("records/soa_six_lives.csv"), na_filter=False
    ).itertuples():
        born = date.fromisoformat(life.birth)
        birthdays = [born.replace(year=born.year + age) for age in range(65, 71)]
        row = {"id": life.id, "sex": "M", "dob": born, "entry": birthdays[0]}
        record = pd.DataFrame([row | {"exit": life.exit, "reason": life.reason}])
        years = cells_of(record, date(2010, 1, 1), date(2013, 12, 31)).groupby("age").sum()
        lengths = np.diff([day.toordinal() for day in birthdays])
        days = years["initial_exposure"] * lengths[years.index - 65]
        assert list(days) == pytest.approx([int(each) for each in life[-5:] if each])


def test_the_swedish_records_match_pyears_to_within_their_rounding_to_days(swedes):
    theirs = pd.read_csv(published_file("records/oldmort_pyears.csv"))
    theirs = theirs.set_index(["sex", "age", "year"])
    both = theirs.join(cells_of(swedes, date(1859, 1, 1), date(1880, 12, 31)), how="outer").fillna(
        0
    )
    assert both["exposure"].sum() == pytest.approx(both["pyears"].sum(), rel=1e-4)
    assert both["deaths"].sum() == both["event"].sum() == 1971
    assert ((both["exposure"] - both["pyears"]).abs() <= np.maximum(both["n"], 2) / 365).all()
    # A death within a day of a boundary may fall on either side of it.
    assert (both["deaths"] - both["event"]).abs().sum() / 2 <= 12
