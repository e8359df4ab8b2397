import math

import pytest

from lifebooks import InputError
from lifebooks.reinsurance.layers import Layer, merged, parse_layers, retained

TOWER = (Layer(1e6, 1e6), Layer(3e6, 2e6), Layer(math.inf, 5e6))


@pytest.mark.parametrize(
    "written",
    [
        "1m xs 1m, 3m xs 2m, unlimited xs 5m",
        ["1m xs 1m", "3m xs 2m", "unlimited xs 5m"],
        ["Unlimited XS 5M", "1m xs 1m,3m xs 2m"],
        "£1Mxs£1M; £3Mxs£2M; unl x/s £5M",
        "1,000,000 xs 1,000,000, 3,000,000 xs 2,000,000, unlimited in excess of 5,000,000",
        "1000000 xs 1e6,3000k xs 2.0m,unlimited xs 0.005bn,",
    ],
)
def test_a_tower_reads_as_people_write_it(written):
    assert parse_layers(written) == TOWER


def test_a_layer_prints_as_it_can_be_read():
    written = "750 xs 0, 250k xs 1.125m, unlimited xs 2bn"
    assert ", ".join(map(str, parse_layers(written))) == written


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2m xs 1m, 3m xs 2m", "2m xs 1m and 3m xs 2m overlap"),
        ("unlimited xs 1m, 1m xs 9m", "unlimited xs 1m and 1m xs 9m overlap"),
        ("1m xs 1m, 1m xs 1m", "overlap"),
        ("1,5m xs 1m", "'1,5m xs 1m' is not a layer"),
        ("1m xs 1,5m", "one amount only"),
        ("3 xs 2m", "one amount only"),
        ("1m xs -1m", "not a layer"),
        ("1m xs unlimited", "not a layer"),
        ("0 xs 1m", "limit of zero"),
        ("", "Give 1 to 20"),
        (None, "not a layer"),
    ],
)
def test_a_bad_tower_is_refused_by_name(written, cause):
    with pytest.raises(InputError, match=cause):
        parse_layers(written)


def test_rounding_is_not_an_overlap():
    assert len(merged(parse_layers("0.2 xs 0.1, 1 xs 0.3"))) == 1


def test_gaps_are_retained_and_neighbours_merge():
    tower = parse_layers("1m xs 1m, 1m xs 2m, 5m xs 4m")
    assert retained(tower) == parse_layers("1m xs 0, 1m xs 3m, unlimited xs 9m")
    assert merged(tower) == parse_layers("2m xs 1m, 5m xs 4m")
    assert retained(parse_layers("unlimited xs 0")) == ()
    assert merged(parse_layers("unlimited xs 0")) == parse_layers("unlimited xs 0")
