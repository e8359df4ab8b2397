import re

import numpy as np
import pytest

from lifebooks import LifeTable, read_basis, read_table
from notebook_runs import published_file

MEN, WOMEN = "soa:2338", "soa:2344"
CAREFUL = {"curve": "3%", "valuation_date": "2025-12-31"}


def effect_in(warning):
    return float(re.search(r"by ([+−][\d.]+)%", warning)[1].replace("−", "-")) / 100


def test_a_basis_that_is_stated_in_full_has_no_warning():
    assert read_basis(MEN, WOMEN, improvement="1.5%", table_year=2000, **CAREFUL).warnings() == []


def test_no_date_is_needed_where_no_rate_depends_on_it():
    assert read_basis(MEN, WOMEN, curve=0.03).warnings() == []


def test_a_year_that_nobody_chose_comes_with_the_effect_of_choosing():
    stated = {"curve": 0.03, "improvement": 0.02, "table_year": 2000}
    guessed, dated = read_basis(MEN, **stated), read_basis(MEN, valuation_year=2026, **stated)
    [warning] = guessed.warnings()
    assert "rates of 2000" in warning
    moved = dated.annuity("M", 65) / guessed.annuity("M", 65) - 1
    assert effect_in(warning) == pytest.approx(moved, abs=5e-4)


def test_a_national_series_is_not_valued_in_1933_unremarked():
    warnings = read_basis(published_file("hmd/USA.mltper_1x1.txt"), curve=0.03).warnings()
    assert "rates of 1933" in warnings[0]
    assert effect_in(warnings[0]) > 0.2


def test_an_early_stop_gives_the_effect_of_the_closure_that_it_offers():
    whole = read_table(WOMEN)
    short = LifeTable(whole.q[: 101 - whole.first_age], whole.first_age)
    stops, closed = (
        read_basis(table_female=short, table_closure=rule, **CAREFUL)
        for rule in ("none", "kannisto")
    )
    [warning] = stops.warnings(lambda basis: basis.annuity("F", 90))
    assert "stops at age 100" in warning
    moved = closed.annuity("F", 90) / stops.annuity("F", 90) - 1
    assert effect_in(warning) == pytest.approx(moved, abs=5e-4)
    assert closed.warnings() == []


def test_an_early_stop_that_nobody_lives_to_see_is_not_raised():
    heavy = LifeTable(np.linspace(0.2, 0.9, 41), 60)
    assert read_basis(heavy, **CAREFUL).warnings() == []


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"table_female": MEN}, "Women are on .* a table for men"),
        ({"table_male": WOMEN}, "Men are on .* a table for women"),
        ({"table_male": MEN, "improvement": 0.01}, "No table_year"),
        ({"table_male": MEN, "curve": "sample:synthetic_swap_curve.csv"}, "is synthetic"),
    ],
)
def test_each_guess_is_warned_of_once(given, words):
    [warning] = read_basis(**CAREFUL | given).warnings()
    assert re.search(words, warning)


def test_swapped_tables_that_name_no_sex_are_noticed():
    men, women = (LifeTable(read_table(each).q, 50) for each in (MEN, WOMEN))
    assert read_basis(men, women, **CAREFUL).warnings() == []
    [warning] = read_basis(women, men, **CAREFUL).warnings()
    assert "swapped" in warning


def test_a_projection_that_ends_too_soon_is_warned_of():
    table = read_table(MEN)

    def warnings(years):
        q = table.q[:, None] * 0.99 ** np.arange(years)
        return read_basis(LifeTable(q, table.first_age, 2026), **CAREFUL).warnings()

    assert "ends in 2035" in warnings(10)[0]
    assert warnings(60) == []


def test_a_printed_basis_shows_its_parts_and_its_warnings():
    basis = read_basis(table_female=MEN, table_scale=0.9, **CAREFUL)
    for shown in (repr(basis), basis._repr_html_()):
        assert all(words in shown for words in ("2025-12-31", "90%", "PCMA00", "a table for men"))
