"""Claims, recoveries and positions as tables, and the pieces that workbook 06 shows."""

import numpy as np
import pytest

from lifebooks import Curve, read_table
from lifebooks.exhibits.reinsurance.published import published_figures
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance import capital, valuation
from lifebooks.reinsurance.claims import Basis, index_from
from lifebooks.reinsurance.impairment import METHODS, each_adjustment, expectation
from lifebooks.reinsurance.layers import parse_layers
from lifebooks.reinsurance.payments import promised

CLAIMS = read_claims("sample:synthetic_claims.csv")
TABLES = dict.fromkeys(("male", "female"), read_table("soa:1606"))
Q = CLAIMS.mortality(TABLES)
BASIS = Basis(Q, index_from(0.03, Q.shape[1]), Curve.flat(0.02))
PAYMENTS = promised(CLAIMS, BASIS)


def test_claims_have_a_row_each_and_no_empty_column():
    frame = CLAIMS.to_frame()
    assert frame["lump_sum"].sum() == 94_870_000
    assert "step_age_1" in frame and "delayed_multiplier" not in frame
    assert "<table" in CLAIMS._repr_html_()


def test_recoveries_have_a_row_for_each_layer():
    found = valuation.expected_recoveries(PAYMENTS, parse_layers("1m xs 2m, 2m xs 3m"), BASIS)
    assert list(found.to_frame().index) == [1, 2]
    assert found.to_frame()["value"].sum() == pytest.approx(found.total)
    assert "<th>layer</th>" in found._repr_html_()


def test_a_position_has_a_row_for_each_year():
    shocks = capital.longevity_shock(0.2), capital.discount_shock(0.005)
    position = capital.gross_position(PAYMENTS, BASIS, *shocks)
    assert position.to_frame()["longevity"].tolist() == position.longevity.tolist()
    assert "<th>year</th>" in position._repr_html_()


def test_yearly_payments_add_up_to_the_totals_that_the_layers_meet():
    paid, _ = valuation.totals_given_survival(PAYMENTS, BASIS)
    np.testing.assert_allclose(valuation.paid_given_survival(PAYMENTS, BASIS).cumsum(axis=1), paid)


def test_each_adjustment_takes_off_the_years_asked_for_or_says_why_not():
    one = CLAIMS.take([0])
    q, sizes, refusals = each_adjustment(one.shortened(3), TABLES)
    lost = [expectation(q["none"])[0] - expectation(q[method])[0] for method in METHODS]
    assert lost == pytest.approx([3] * 4)
    assert (tuple(sizes), refusals) == (METHODS, [])
    q, _, refusals = each_adjustment(one.shortened(200), TABLES)
    assert list(q) == ["none"] and "cannot be reached" in refusals[0]


def test_the_published_case_is_met_but_for_its_errata():
    for name, (printed, found) in published_figures().items():
        assert (found == pytest.approx(printed, rel=2e-4)) == ("erratum" not in name), name
