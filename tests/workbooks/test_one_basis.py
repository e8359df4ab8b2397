"""One life on one basis has one annuity value in workbooks 04, 05 and 06."""

import numpy as np
import pytest

from lifebooks import read_basis, read_table
from notebook_runs import results_of

AMOUNT = 1000
TABLES = {"table_male": "soa:2338", "table_female": "soa:2344"}
QUICK_05 = {"history_ages": "70-74", "history_years": "2001-2007", "wave_years": 2}


@pytest.fixture
def annuities(write):
    """By workbook, the value of 1 a year, paid yearly in advance, to a woman."""

    def values(column, value, basis, options=""):
        def life(names, cells):
            return write(f"id,sex,{column},{names}\nA,F,{value},{cells}") + options

        pensioners = life("type,annual_pension", f"victim,{AMOUNT}")
        in_04 = results_of("04", pensioners=pensioners, scenarios=10, revision_frequency=0, **basis)
        annuitants = life("annual_amount", AMOUNT)
        in_05 = results_of("05", annuitants=annuitants, scenarios=10, **QUICK_05, **basis)
        claims = life("lump_sum,annual_amount", f"0,{AMOUNT}")
        in_06 = results_of("06", claims=claims, inflation=0, scenarios=100, **basis)
        return {
            "04": in_04["best_estimate"]["pensions"] / AMOUNT + 11 / 24,  # paid monthly
            "05": in_05["bel"] / AMOUNT,
            "06": in_06["reserve"] / AMOUNT,
        }

    return values


def everywhere(value):
    return pytest.approx(dict.fromkeys(("04", "05", "06"), value), rel=1e-10)


def test_an_improved_and_scaled_table_gives_the_value_worked_by_hand(annuities):
    basis = TABLES | {"improvement": 0.02, "improvement_female": 0.015, "table_year": 2000}
    basis |= {"table_scale": 0.9, "valuation_date": "2025-12-31"}
    basis |= {"curve": 0.02, "curve_shift": 0.01}
    table, times = read_table("soa:2344"), np.arange(120 - 70)
    q = 0.9 * table.q[70 - table.first_age + times] * 0.985 ** (2026 - 2000 + times)
    by_hand = 1 + np.cumprod(1 - q) @ 1.03 ** -(times + 1.0)
    assert annuities("age", 70, basis) == everywhere(by_hand)


def test_a_closed_table_a_curve_and_a_files_date_give_the_value_of_the_basis(annuities, write):
    short = read_table("soa:2344").to_frame().query("age <= 100")
    basis = {
        "table_female": write(short.to_csv(index=False), "short.csv"),
        "table_closure": "kannisto",
        "improvement": "converging",
        "table_year": 2000,
        "curve": write("term,spot\n1,1%\n10,2.5%\n30,3%", "curve.csv"),
    }
    value = float(read_basis(**basis, valuation_date="2025-12-31").annuity("female", 85))
    assert annuities("date_of_birth", "1940-06-30", basis, "#as_of=2025-12-31") == everywhere(value)
