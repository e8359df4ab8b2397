import numpy as np
import pytest
from scipy import stats

from lifebooks import InputError
from lifebooks.capital import copulas, standard_formula

RISKS = ("longevity", "expense", "revision")
MATRIX = standard_formula.correlation(RISKS)
GRID = (np.arange(200_000) + 0.5) / 200_000


@pytest.mark.parametrize("freedom", [None, 4])
def test_elliptical_margins_add_up_as_the_matrix_says(freedom):
    law = stats.t(freedom) if freedom else stats.norm()
    unit, sizes = law.ppf(GRID), dict(zip(RISKS, [2.0, 1.0, 3.0], strict=True))
    margins = {name: size * unit for name, size in sizes.items()}
    joined = copulas.join(margins, MATRIX, np.random.default_rng(1), freedom)
    capital = {name: size * law.ppf(0.995) for name, size in sizes.items()}
    total = np.quantile(sum(joined.values()), 0.995)
    shares = copulas.contributions(joined, 0.995)
    assert all(np.array_equal(np.sort(joined[name]), margins[name]) for name in RISKS)
    assert total == pytest.approx(standard_formula.aggregate(capital), rel=0.015)
    assert shares == pytest.approx(standard_formula.contributions(capital), abs=0.02 * total)
    assert sum(shares.values()) == pytest.approx(total)


def test_a_contributions_interval_usually_holds_the_normal_one():
    rng, covered = np.random.default_rng(1), 0
    truth = stats.norm.ppf(0.995) * 9 / 5
    for _ in range(100):
        joined = {"a": rng.normal(0, 3, 10_000), "b": rng.normal(0, 4, 10_000)}
        share = copulas.contribution_estimates(joined, 0.995)["a"]
        covered += share.low <= truth <= share.high
    assert 87 <= covered <= 99


def test_perfect_correlation_leaves_no_diversification():
    margins = {"a": GRID[::200] ** 3, "b": np.exp(GRID[::200])}
    joined = copulas.join(margins, np.ones((2, 2)), np.random.default_rng(1))
    assert np.sort(sum(joined.values())) == pytest.approx(sum(margins.values()))


def test_contradictory_correlations_are_refused():
    matrix = np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    with pytest.raises(InputError, match="contradict"):
        copulas.join(dict.fromkeys(RISKS, GRID), matrix, np.random.default_rng(1))
