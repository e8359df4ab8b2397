import numpy as np
import pytest

from lifebooks import read_basis
from lifebooks.capital.liabilities import Liabilities
from lifebooks.inputs.annuitants import read_annuitants

FILE = "id,sex,age,annual_amount,spouse_age,spouse_share\n<b>,M,67,12000,64,50%\nA2,F,74,4500,,\n"


@pytest.fixture
def basis():
    return read_basis("soa:2338", "soa:2344", curve=0.03)


def test_lives_show_their_ids_as_text_and_their_frame_reads_back(write):
    lives = read_annuitants(write(FILE))
    assert "&lt;b&gt;" in lives._repr_html_()
    again = read_annuitants(write(lives.to_frame().to_csv(index=False), "again.csv"))
    assert again.to_frame().equals(lives.to_frame())


def test_a_long_result_shows_a_few_rows_and_gives_them_all(write, basis):
    portfolio = Liabilities.on(read_annuitants(write(FILE)), basis)
    assert portfolio._repr_html_().count("<tr") <= 12
    assert portfolio.to_frame()["value"].sum() == pytest.approx(portfolio.best_estimate)


def test_a_shock_by_age_is_met_at_each_attained_age(write, basis):
    portfolio = Liabilities.on(read_annuitants(write("id,sex,age,annual_amount\n1,F,74,1")), basis)
    q = basis.tables["female"].rates(74)[:-1]
    factors = np.where(74 + np.arange(len(q)) < 80, 0.75, 0.9)
    expected = 1 + np.cumprod((1 - factors * q) / 1.03).sum()
    shocked = basis.scaled(lambda age: 0.75 if age < 80 else 0.9)
    assert portfolio.value_on(shocked) == pytest.approx(expected, rel=1e-12)
    assert basis.curve.value(portfolio.cash_flows_on(shocked)) == pytest.approx(expected, rel=1e-12)
