import pytest

from lifebooks import InputError
from lifebooks.compensation.benefits import Claim, death_benefits, incapacity_benefits

IAS = 400  # so 1.1 IAS is 440, and twelve of them 5,280


@pytest.mark.parametrize(
    ("incapacity", "claim", "name", "by_law", "as_printed"),
    [
        ("temporary_absolute", Claim(12_600, days_off=30), "allowance", 630, 630),
        ("temporary_absolute", Claim(12_600, days_off=100), "allowance", 2450, 2450),
        ("temporary_absolute", Claim(12_600, days_off=400), "allowance", 9870, 10_220),
        ("temporary_partial", Claim(12_600, 0.5, days_off=20), "allowance", 210, 300),
        ("temporary_partial", Claim(12_600, 0.5, days_off=100), "allowance", 1225, 1750),
        ("permanent_absolute", Claim(10_000), "pension", 8000, 8000),
        ("permanent_absolute", Claim(10_000, dependants=5), "pension", 10_000, 10_000),
        ("permanent_absolute", Claim(10_000), "severe_incapacity", 5280, 5280),
        ("permanent_regular_work", Claim(10_000, 0.5), "pension", 6000, 6000),
        ("permanent_regular_work", Claim(10_000, 0.5), "severe_incapacity", 4488, 4488),
        ("permanent_partial", Claim(10_000, 0.5), "pension", 3500, 3500),
        ("permanent_partial", Claim(10_000, 0.5), "severe_incapacity", 0, 2640),
        ("permanent_partial", Claim(10_000, 0.7), "severe_incapacity", 3696, 3696),
        ("permanent_partial", Claim(10_000, 0.5), "housing", 5280, 440),
        ("permanent_partial", Claim(10_000, 0.5), "attendance", 440, 440),
    ],
)
def test_table_7(incapacity, claim, name, by_law, as_printed):
    found = [incapacity_benefits(incapacity, claim, IAS, each)[name] for each in (False, True)]
    assert found == pytest.approx([by_law, as_printed])


@pytest.mark.parametrize(
    ("family", "group", "amounts"),
    [
        ({"spouse": True}, "spouse", [3000, 4000, 9000, 5280]),
        ({"spouse": True, "orphans": 1}, "spouse", [3000, 4000, 9000, 2640]),
        ({"alimony": 3500}, "former_spouse", [3000, 3500, 9000, 3500]),
        ({"orphans": 1}, "orphans", [2000, 5280]),
        ({"orphans": 2, "spouse": True}, "orphans", [4000, 2640]),
        ({"orphans": 7}, "orphans", [5000, 5280]),
        ({"parents": 2}, "parents", [3000, 4000]),
        ({"parents": 4, "orphans": 1}, "parents", [3000, 3000]),
        ({"spouse": True, "orphans": 3, "parents": 2}, "orphans", [4000, 2640]),
        ({}, "fund", [30_000]),
        ({}, "funeral_payer", [1760]),
    ],
)
def test_table_8(family, group, amounts):
    assert list(death_benefits(10_000, IAS, **family)[group].values()) == pytest.approx(amounts)


def test_an_unknown_incapacity_is_refused():
    with pytest.raises(InputError, match="permanent_partial"):
        incapacity_benefits("permanent_partal", Claim(10_000), IAS)
