"""The interval on a graduated expectation of life, against deaths drawn afresh."""

import numpy as np
import pytest

from lifebooks import LifeTable
from lifebooks.mortality.closure import close
from lifebooks.mortality.expectation import expectation_interval
from lifebooks.mortality.experience import Experience
from lifebooks.mortality.laws import fit_law
from lifebooks.mortality.whittaker import graduate

AGES = np.arange(55, 96)
EXPOSURE = np.linspace(1500, 100, len(AGES))
GOMPERTZ = 2e-5 * np.exp(0.1 * AGES)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graduation", "rates"),
    [
        (lambda data: fit_law("gompertz", data), GOMPERTZ),
        (lambda data: fit_law("makeham", data), GOMPERTZ + 0.01),
        (lambda data: fit_law("kannisto", data), GOMPERTZ / (1 + GOMPERTZ)),
        (lambda data: graduate(data, 3000), GOMPERTZ),
    ],
    ids=["gompertz", "makeham", "kannisto", "whittaker"],
)
def test_the_interval_is_as_wide_as_the_estimates_spread_and_holds_the_truth(graduation, rates):
    truth = LifeTable(close(rates, 55, 120, "kannisto"), 55).expectation(65)
    draws = np.random.default_rng(1).poisson(EXPOSURE * rates, (200, len(AGES))).astype(float)
    fits = (graduation(Experience(AGES, deaths, EXPOSURE)) for deaths in draws)
    found = [expectation_interval(each, (55, 95), 120, "kannisto", 65) for each in fits]
    width = np.mean([each.high - each.low for each in found])
    assert width == pytest.approx(2 * 1.96 * np.std([each.value for each in found]), rel=0.12)
    assert np.mean([each.low < truth < each.high for each in found]) > 0.91
