"""The Society of Actuaries' library, against pymort's own reading of it."""

import re

import pytest
from pymort import MortXML

from file_reading import heard
from lifebooks import InputError, read_table
from lifebooks.inputs.journal import standard_tables
from lifebooks.inputs.soa import find_tables

# Each of these has a select part alone, rates by month, or survivors that rise.
UNUSABLE = {1554, 2034, 2035, 2153, 2718, 2829}
FILED_AS_MORTALITY = {950, 2835, 2855, 3139, 3140}
MORTALITY = re.compile("Mortality|CSO|Life Table|Group Life|ADB")


@pytest.mark.parametrize(
    ("name", "q65"),
    [("2360", 0.014243), ("3123#part=2", 0.011013), ("3123#part=healthy annuitants", 0.011013)],
)
def test_an_ultimate_or_chosen_part(name, q65):
    assert read_table(f"soa:{name}").at(65) == q65


def test_survivors_by_year_of_birth():
    assert read_table("soa:1578").expectation(65, 2025) == pytest.approx(25.449, abs=5e-4)


@pytest.mark.parametrize("number", [754, 755, 950, 1584, 2030, 2031, 2855, 3139])
def test_other_tables_are_not_life_tables(number):
    with pytest.raises(InputError, match="not a table of mortality rates"):
        read_table(f"soa:{number}")


@pytest.mark.parametrize(("number", "words"), [(700, "accidental"), (1594, "for employees")])
def test_tables_for_another_purpose(number, words):
    assert words in heard(read_table, f"soa:{number}")[1]


def test_a_number_by_its_name():
    found = [number for number, *_ in find_tables("rp2014 total female")]
    assert found == [3124]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_every_single_age_mortality_table_loads_and_nothing_else_does():
    loaded = 0
    for path in standard_tables().glob("t*.xml"):
        number, xml = int(path.stem[1:]), path.read_text(encoding="utf-8-sig")
        is_mortality = MORTALITY.search(re.search("<ContentType[^<]*", xml)[0])
        try:
            tables = {-1: heard(read_table, f"soa:{number}")[0]}
        except InputError as error:
            parts = [int(part) for part in re.findall(r"#part=(\d)", str(error))]
            tables = {k - 1: heard(read_table, f"soa:{number}#part={k}")[0] for k in parts}
            is_excused = number in UNUSABLE | FILED_AS_MORTALITY or "abridged" in str(error)
            assert tables or is_excused or not is_mortality, error
        assert not tables or (is_mortality and number not in FILED_AS_MORTALITY), number
        loaded += bool(tables)
        for part, table in tables.items():
            if not table.dynamic:
                assert is_a_part_of(table, MortXML(xml).Tables, part), number
    assert loaded > 1700


def is_a_part_of(table, theirs, part):
    for each in theirs if part < 0 else [theirs[part]]:
        values = each.Values["vals"]
        if values.index.get_level_values(0).is_unique:
            values = values.set_axis(values.index.get_level_values(0))
            rates = values if values.max() <= 1 else 1 - values.shift(-1) / values
            if rates.reindex(table.ages[:-1]).to_numpy() == pytest.approx(table.q[:-1]):
                return True
    return False
