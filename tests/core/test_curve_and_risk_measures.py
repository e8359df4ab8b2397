import numpy as np
import pytest
from scipy.stats import norm

from lifebooks import Curve, InputError
from lifebooks.core import mean, quantile, tail_mean

CURVE = Curve([1, 3], [0.01, 0.03])


def test_forwards_are_level_between_terms_and_the_last_spot_holds_beyond():
    assert CURVE.discount([0, 1, 3, 10]) == pytest.approx([1, 1 / 1.01, 1.03**-3, 1.03**-10])
    assert CURVE.forward([1, 2]) == pytest.approx((1.03**3 / 1.01) ** 0.5 - 1)
    assert CURVE.spot([0, 0.5, 50]) == pytest.approx([0.01, 0.01, 0.03])


def test_values_ahead_roll_forward():
    flows = np.random.default_rng(0).uniform(size=8)
    ahead = CURVE.values_ahead(flows)
    assert ahead[0] == pytest.approx(CURVE.value(flows))
    assert ahead[1:] == pytest.approx(((ahead - flows) * (1 + CURVE.forward(range(8))))[:-1])


def test_terms_must_rise():
    with pytest.raises(InputError, match="rising"):
        Curve([2, 1], [0.01, 0.01])


@pytest.mark.parametrize(
    ("statistic", "truth"),
    [(mean, 0), (quantile, norm.ppf(0.995)), (tail_mean, norm.pdf(norm.ppf(0.995)) / 0.005)],
)
def test_intervals_hold_the_truth_about_19_times_in_20(statistic, truth):
    rng = np.random.default_rng(3)
    estimates = [statistic(rng.standard_normal(10_000)) for _ in range(300)]
    assert 0.9 < np.mean([each.low <= truth <= each.high for each in estimates]) < 0.99
