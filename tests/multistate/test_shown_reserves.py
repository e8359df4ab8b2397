"""The results as tables, and the small steps that workbook 07 spells out."""

import subprocess
import sys

import pytest

from lifebooks import InputError
from lifebooks.basis.contract import band_of_deaths
from lifebooks.inputs.contracts import read_contract
from lifebooks.multistate import safe_side, terms
from lifebooks.multistate.kolmogorov import cash_flows
from lifebooks.multistate.pricing import price
from lifebooks.multistate.thiele import reserves


@pytest.fixture(scope="module")
def priced():
    case = read_contract("1.1")
    return price(case, case.curve)


def test_each_result_shows_itself_and_gives_a_frame(priced):
    best = reserves(priced.model)
    flows = cash_flows(priced.model, priced.model.best)
    interval = safe_side.kalashnikov_norberg(best, 0.95)
    for result in (priced, best, flows, interval):
        assert "<table" in result._repr_html_()
    assert priced.to_frame()["Amount"].tolist() == [17, 1, priced.premium]
    assert best.to_frame().at[30, "alive"] == best.at_entry
    assert priced.model.curve.value(flows.to_frame()["Expected amount"]) == pytest.approx(0)
    assert interval.to_frame().at[0, "upper"] == interval.upper


def test_the_sum_at_risk_by_its_formula_is_the_solver_s(priced):
    best, [death] = reserves(priced.model), priced.model.contract.transitions
    by_year = best.by_year().iloc[1:]
    at_risk = death.benefit_before(by_year.index) + by_year["dead"] - by_year["alive"]
    assert at_risk.to_numpy() == pytest.approx(best.at_risk.ravel())
    assert death.benefit_before([87, 88]).tolist() == [17, 0]


def test_rounds_that_never_settle_are_stopped(priced):
    best = reserves(priced.model)
    swinging = [best, safe_side.worst_case(best)]
    assert not safe_side.have_settled(swinging)
    with pytest.raises(ArithmeticError, match="did not settle"):
        safe_side.have_settled(swinging * 51)


def test_the_transitions_say_what_told_each_risk_in_the_five_columns_that_fit_a_page():
    table = terms.rates(read_contract("2"))
    assert len(table.columns) == 5
    assert table.at[0, "Risk (told by)"] == "disability (the file)"


def test_a_central_table_needs_both_bounds():
    assert band_of_deaths(None, None) == {}
    with pytest.raises(InputError, match="lower_table and upper_table"):
        band_of_deaths(None, None, "soa:34068")


def test_a_case_is_found_with_nothing_heavy_imported():
    script = (
        "import sys; from lifebooks.parameters.multistate import FileOrCase; "
        "print(FileOrCase.parse(1.1), 'numpy' in sys.modules)"
    )
    found = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert found.split() == ["sample:case_1_1.yaml", "False"]
