import numpy as np
import pytest

from lifebooks import Curve, InputError, LifeTable, annuity, assurance, read_table


def random_table(seed, dynamic):
    rng = np.random.default_rng(seed)
    q = rng.uniform(0, 0.3, (25, 12) if dynamic else 25)
    return LifeTable(q, 60, 2020 if dynamic else None)


def slow_survival(table, age, year, time):
    """Linear within each year, by a plain loop."""
    alive = 1.0
    for step in range(int(time) + 1):
        row = age + step - 60
        q = 1 if row > 24 else table.q[row]
        q = q[min(year + step - 2020, 11)] if np.ndim(q) else q
        alive *= 1 - q * min(time - step, 1)
    return alive


@pytest.mark.parametrize("seed", range(6))
def test_annuities_match_a_plain_sum_of_payments(seed):
    table, curve = random_table(seed, seed % 2), Curve([1, 5, 20], [0.01, 0.03, 0.02])
    for timing, late in (("advance", 0), ("arrears", 1)):
        values = annuity(
            table, curve, [60, 71], year=2023, term=[30, 6], deferral=2, escalation=0.03,
            timing=timing, per_year=4, convention="udd",
        )  # fmt: skip
        for value, age, term in zip(values, [60, 71], [30, 6], strict=True):
            times = {n: 2 + (n + late) / 4 for n in range(4 * term)}
            assert value == pytest.approx(
                sum(
                    1.03 ** (n // 4) / 4 * curve.discount(t) * slow_survival(table, age, 2023, t)
                    for n, t in times.items()
                )
            )


@pytest.mark.parametrize("seed", range(6))
def test_assurance_and_annuity_make_up_one(seed):
    table, rate = random_table(seed, seed % 2), 0.01 * seed - 0.01
    values = [value(table, Curve.flat(rate), table.ages) for value in (assurance, annuity)]
    assert values[0] + rate / (1 + rate) * values[1] == pytest.approx(1)


def test_woolhouse_is_the_13_24_rule():
    table, curve = read_table("soa:32006"), Curve.flat(0.045)
    assert annuity(table, curve, 65, per_year=12) == pytest.approx(
        annuity(table, curve, 65, timing="arrears") + 13 / 24
    )


def test_constant_force_is_a_geometric_series():
    table = LifeTable(np.full(120, 0.3))
    value = annuity(table, Curve.flat(0.05), 0, per_year=12, convention="constant_force")
    assert value == pytest.approx(1 / 12 / (1 - (0.7 / 1.05) ** (1 / 12)))


def test_certain_death_survives_shocks_and_improvement():
    table = LifeTable([0.1, 0.2, 0.3], 98)
    assert table.scaled(0.8).q.tolist() == pytest.approx([0.08, 0.16, 1])
    assert table.scaled(9).q.tolist() == pytest.approx([0.9, 1, 1])
    assert table.improved(0.5, 2020).rates(98).tolist() == pytest.approx([0.1, 0.1, 1])


def test_improvement_by_year_carries_its_last_rate_on():
    table = LifeTable(np.full(5, 0.1)).improved(np.tile([0.5, 0.1], (5, 1)), 2020)
    assert table.at(0, [2020, 2021, 2022, 2023]) == pytest.approx([0.1, 0.05, 0.045, 0.0405])


def test_period_and_cohort_are_a_column_and_a_diagonal():
    table = random_table(1, dynamic=True)
    assert np.array_equal(table.period(2024).q, table.q[:, 4])
    assert np.array_equal(table.cohort(62, 2021).q[:5], table.q[2:, 1:].diagonal()[:5])


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda table: table.improved(0.01, 2020), "improved twice"),
        (lambda table: table.survival(60, 2019), "starts in 2020"),
        (lambda table: table.expectation(65.5), "whole number"),
        (lambda table: table.expectation(85), "age 85"),
        (lambda table: annuity(table, Curve.flat(0), 60, convention="wolhouse"), "woolhouse"),
        (lambda table: annuity(table, Curve.flat(0), 60, deferral=-1), "negative"),
        (lambda table: LifeTable([0.1, 1.2, 1], 50), "age 51"),
    ],
)
def test_misuse_is_refused(use, cause):
    with pytest.raises(InputError, match=cause):
        use(random_table(0, dynamic=True))


def test_tables_and_curves_show_themselves_as_text_and_not_markup():
    for each in (LifeTable([0.1, 1], source="<b>"), Curve([1], [0.02], "<b>")):
        assert "&lt;b&gt;" in each._repr_html_()
        assert "<table" in each._repr_html_()
