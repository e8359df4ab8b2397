import numpy as np
import pytest

from lifebooks import Curve
from lifebooks.capital.risk_margin import REGIMES, margin_by_duration, risk_margin, run_off
from lifebooks.capital.standard_formula import RISKS, aggregate, contributions, correlation

HERCULANO = {"longevity": 345_538, "expense": 15_546, "revision": 1_897_278}


def test_aggregation_matches_herculano_table_6():
    assert round(float(aggregate(HERCULANO))) == 2_019_721
    assert sum(contributions(HERCULANO).values()) == pytest.approx(2_019_721, abs=0.5)


def test_the_matrix_is_a_correlation_matrix():
    matrix = correlation(RISKS)
    assert np.array_equal(matrix, matrix.T)
    assert np.linalg.eigvalsh(matrix).min() > 0


def test_a_gain_needs_no_capital():
    assert aggregate({"mortality": -50, "longevity": np.array([3, 4])}).tolist() == [3, 4]


@pytest.mark.parametrize(
    ("regime", "cost", "taper", "floor"),
    [("eu", 0.06, 1, 0), ("eu_2027", 0.0475, 0.96, 0.5), ("uk", 0.04, 0.9, 0.25)],
)
def test_risk_margin_is_the_regulation_s_sum(regime, cost, taper, floor):
    scr = run_off(100, np.linspace(5, 0, 40))
    plain = sum(max(taper**t, floor) * 100 * (1 - t / 39) / 1.03 ** (t + 1) for t in range(40))
    assert risk_margin(scr, Curve.flat(0.03), REGIMES[regime]) == pytest.approx(cost * plain)


def test_duration_method_on_one_payment():
    margin = margin_by_duration(100, np.eye(11)[10], Curve.flat(0.05))
    assert margin == pytest.approx(0.06 * 10 / 1.05 * 100 / 1.05)
