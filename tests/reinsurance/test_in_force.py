"""A claim valued at settlement and rolled forward is worth what it gets as a claim in force."""

import numpy as np
import pandas as pd
import pytest

from file_reading import heard
from lifebooks import Curve, InputError, read_table
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance.claims import Basis, index_from
from lifebooks.reinsurance.index_clause import IndexClause
from lifebooks.reinsurance.layers import parse_layers
from lifebooks.reinsurance.payments import capitalised, promised
from lifebooks.reinsurance.simulation import simulate
from lifebooks.reinsurance.valuation import expected_recoveries
from notebook_runs import results_of

TABLE, CURVE, RISE, YEARS = read_table("soa:2338"), Curve.flat(0.02), 0.04, 6
LAYERS = parse_layers("1m xs 1m, 2m xs 2m, unlimited xs 4m")
HEADER = "id,sex,age,lump_sum,annual_amount,index_at_settlement,paid_to_date,paid_to_date_deflated"


def settled(claimants):
    ages, amounts = [60, 66, 71][:claimants], np.array([150e3, 80e3, 60e3])[:claimants]
    columns = {"age": ages, "annual_amount": amounts, "lump_sum": 9e5 / claimants}
    columns |= {"sex": "M", "loss_id": "crash", "index_at_settlement": 1.1}
    return pd.DataFrame(columns).reset_index(names="id")


def rolled_forward(claims, clause):
    index = (1 + RISE) ** np.arange(YEARS + 1)
    paid = np.outer(claims["annual_amount"], index[:-1])
    paid[:, 0] += claims["lump_sum"]
    return claims.assign(
        age=claims["age"] + YEARS,
        lump_sum=0,
        annual_amount=claims["annual_amount"] * index[-1],
        index_at_settlement=1.1 * index[-1],
        paid_to_date=paid.sum(axis=1),
        paid_to_date_deflated=(paid / clause.deflator(1.1 * index[:-1])).sum(axis=1),
        years_since_settlement=YEARS,
    )


def treaties(write, frame, clause, surviving=0):
    claims = read_claims(write(frame.to_csv(index=False)))
    q = claims.mortality({"male": TABLE})
    lived = q * (np.arange(q.shape[1]) >= surviving)
    basis = Basis(lived, index_from(RISE, q.shape[1]), CURVE, clause=clause)
    payments = promised(claims, basis)
    by_delay = [capitalised(payments, basis, q, 0.01, delay) for delay in (0, YEARS, 13)]
    return [payments, *by_delay], basis


@pytest.mark.parametrize("claimants", [1, 2, 3])
@pytest.mark.parametrize("kind", ["full", "franchise", "severe", "none"])
def test_a_claim_rolled_forward_has_its_value_in_force(write, kind, claimants):
    clause, new = IndexClause(kind, 0.25), settled(claimants)
    at_first, first_basis = treaties(write, new, clause, surviving=YEARS)
    in_force, later_basis = treaties(write, rolled_forward(new, clause), clause)
    for first, later in zip(at_first, in_force, strict=True):
        ahead = CURVE.values_ahead(expected_recoveries(first, LAYERS, first_basis).flows)[:, YEARS]
        found = expected_recoveries(later, LAYERS, later_basis).values[:, 0]
        assert found == pytest.approx(ahead, rel=1e-9 if claimants < 3 else 2e-3, abs=1e-3)


def test_the_simulation_leaves_out_what_was_recovered_before(write):
    (payments, *_), basis = treaties(
        write, rolled_forward(settled(2), IndexClause()), IndexClause()
    )
    drawn = simulate(payments, {"all": payments}, LAYERS, basis, 4000, 1)[1]["all"]
    exact = expected_recoveries(payments, LAYERS, basis).total
    assert drawn.mean() == pytest.approx(exact, abs=drawn.std() * 0.06)


def test_the_workbook_shows_each_layer_s_use_and_values_only_what_is_to_come(write):
    claims = write(f"{HEADER}\nA,M,85,0,100000,1.5,3600000,3000000\n")
    given = {"claims": claims, "layers": "1m xs 1m, unlimited xs 2m", "scenarios": 100}
    results = results_of("06", **given, index_clause="none")
    assert results["layers"]["recovered_to_date"] == pytest.approx([1e6, 1.6e6])
    assert results["layers"]["recoveries"]["uncapitalised"] == pytest.approx([0, results["gross"]])
    results = results_of("06", **given)
    assert results["layers"]["recovered_to_date"] == pytest.approx([1.2e6, 1.2e6])
    own = [each for each in results["summary"]["warnings"] if "in force" in each or "step" in each]
    assert len(own) == 1 and "years_since_settlement" in own[0]


@pytest.mark.parametrize(("past", "cause"), [("1000,1200", "swapped"), (",900", "total paid")])
def test_totals_that_cannot_hold_are_refused_by_id(write, past, cause):
    with pytest.raises(InputError, match=f"id C7.*{cause}"):
        read_claims(write(f"{HEADER}\nC7,M,50,0,100,1.5,{past}\n"))


def test_a_lump_sum_beside_past_payments_is_warned_of(write):
    claims, warnings, _ = heard(read_claims, write(f"{HEADER}\nC7,M,50,500,100,1.5,1000,900\n"))
    assert "C7 has a lump_sum" in warnings
    assert claims.to_frame()["paid_to_date"].sum() == 1000
