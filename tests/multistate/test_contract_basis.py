from dataclasses import replace

import numpy as np
import pytest
import yaml

from contract_files import deaths_to, one_life
from lifebooks import InputError, read_basis
from lifebooks.basis.contract import read_contract_basis
from lifebooks.basis.statement import Statement
from lifebooks.multistate.pricing import price


def basis_of(write, time, rate, **terms):
    contract = one_life(time, {"rate": rate}, payments=[{"state": "alive", "amount": 1}], **terms)
    return read_contract_basis(write(yaml.safe_dump(contract), "c.yaml"), Statement(curve=0.03))


def premium(basis):
    return price(basis.contract, basis.curve).premium


def lighter_from_50(age):
    return 0.5 if age >= 50 else 1.0


def test_a_scale_by_age_moves_a_table_as_it_does_on_any_basis(write):
    table = write(deaths_to(110))
    basis = basis_of(write, "discrete", table).scaled(lighter_from_50).scaled(0.9)
    shared = read_basis(table, curve=0.03).scaled(lighter_from_50).scaled(0.9)
    assert premium(basis) == pytest.approx(shared.annuity("male", 40))
    assert "90% of every rate of death, then a scale by age" in str(basis)


def test_a_scale_by_age_moves_a_law(write):
    basis = basis_of(write, "continuous", 0.02, end_age=60).scaled(lighter_from_50)
    years = np.arange(20)
    alive = np.exp(-0.02 * np.minimum(years, 10) - 0.01 * np.maximum(years - 10, 0))
    assert premium(basis) == pytest.approx(alive @ 1.03**-years)


def test_a_change_that_a_contract_cannot_follow_is_refused(write):
    basis = basis_of(write, "discrete", write(deaths_to(110)))
    with pytest.raises(InputError, match="one by one"):
        premium(basis.changed(lambda table: replace(table, scale=0.9)))
