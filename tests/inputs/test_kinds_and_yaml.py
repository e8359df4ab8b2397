import pytest

from lifebooks import InputError, kinds
from lifebooks.source import Source
from lifebooks.yaml_text import load_yaml


@pytest.mark.parametrize(
    ("kind", "given", "value"),
    [
        (kinds.FLAG, "false", False),
        (kinds.RATE, "5%", 0.05),
        (kinds.RATE, "35%", 0.35),
        (kinds.count(1, 10**7), "1e6", 10**6),
        (kinds.count(1, 10**7), 1e6, 10**6),
        (kinds.AGES, [55, 89], (55, 89)),
        (kinds.list_of(kinds.choice("lc", "rh")), "LC, rh", ("lc", "rh")),
        (kinds.YEAR_LIST, "1918,2020-2021", (1918, 2020, 2021)),
        (kinds.YEAR_LIST, 2020, (2020,)),
        (kinds.YEAR_WEIGHTS, "2020:25%", {2020: 0.25}),
        (kinds.ARIMA_ORDER, [1, 1, 0], (1, 1, 0)),
        (kinds.optional(kinds.FILE), "auto", None),
        (kinds.FILE, "book #2/a#b.csv", Source("book #2/a#b.csv")),
        (
            kinds.FILE,
            r"C:\a b\é.xlsx#sheet=S&va=yes",
            Source(r"C:\a b\é.xlsx", {"sheet": "S", "va": "yes"}),
        ),
    ],
)
def test_values_arrive_as_text_or_as_numbers(kind, given, value):
    assert kind.parse(given) == value


@pytest.mark.parametrize(
    ("kind", "given", "cause"),
    [
        (kinds.RATE, 2.25, "write 0.0225"),
        (kinds.RATE, "nan", "finite"),
        (kinds.SHARE, 90, "write 0.9"),
        (kinds.SEED, True, "not a number"),
        (kinds.SEED, 1.5, "whole"),
        (kinds.AGES, "89-55", "55-89"),
        (kinds.SEX, "femal", "'female'"),
        (kinds.FILE, "a.csv#shet=x", "'sheet'"),
        (kinds.YEAR_WEIGHTS, "2020", "weight for each year"),
    ],
)
def test_wrong_values_get_a_suggestion(kind, given, cause):
    with pytest.raises(InputError, match=cause):
        kind.parse(given)


def test_a_report_never_names_a_folder():
    assert {Source(path).name for path in (r"C:\me\a.csv", "/home/me/a.csv")} == {"a.csv"}


def test_yaml_keeps_what_people_mean():
    text = "age: 065\nday: 2020-01-01\ntable: @02/projected_table.csv\n".encode("utf-16")
    assert load_yaml(text, "s") == {
        "age": 65,
        "day": "2020-01-01",
        "table": "@02/projected_table.csv",
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\na: 2\n", "line 2.*twice"),
        ("a: !!python/name:os.getcwd ''", "not valid YAML"),
        ("a: &a [*a]", "expands"),
        ("a: [1\n", "line 2"),
    ],
)
def test_yaml_is_only_ever_plain_data(text, cause):
    with pytest.raises(InputError, match=cause):
        load_yaml(text.encode(), "s")
