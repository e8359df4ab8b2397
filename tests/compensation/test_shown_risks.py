"""Pensioners, risks and ranges as tables, and the formulas that workbook 04 writes out."""

import numpy as np
import pytest

from lifebooks import Curve, read_table
from lifebooks.compensation import one_year, reserves
from lifebooks.compensation.severity import Exponential
from lifebooks.compensation.uncertainty import revision_range
from lifebooks.core.precision import deviation
from lifebooks.exhibits import compensation as show
from lifebooks.inputs.pensioners import read_pensioners
from notebook_runs import results_of

TABLE = read_table("soa:32006")


def test_pensioners_have_a_row_each():
    tables = {"male": TABLE, "female": TABLE}
    lives = read_pensioners("sample:synthetic_pensioners.csv", tables)
    assert lives.to_frame()["annual_pension"].tolist() == lives.annual_pension.tolist()
    assert "<th>disability</th>" in lives._repr_html_()


def test_a_risk_shows_its_scr_above_its_scenarios():
    risk = one_year.Risk(np.full(100, 1500.0), 300.0)
    assert risk.to_frame()["unexpected"].tolist() == [1200] * 100
    assert "The SCR at 99.5% is 1,200 to 1,200" in risk._repr_html_()


def test_a_range_has_a_row_for_the_frequency_only_if_that_was_estimated():
    history = np.array([0.1, 0.2, 0.3, 0.5, 0.9])
    case = np.full(50, 1e4), 0.05, Exponential.fit(history), history, 0.995
    assert list(revision_range(*case).to_frame().index) == ["sizes", "overall"]
    found = revision_range(*case, exposure=100)
    assert found.to_frame().loc["frequency", "high"] == found.frequency.high


def test_a_deviation_is_the_samples_own_and_inside_its_interval():
    sample = np.random.default_rng(1).normal(size=20)
    found = deviation(sample)
    assert found.low < found.value == pytest.approx(sample.std(ddof=1))
    assert found.value < found.high


@pytest.mark.parametrize(("kind", "age"), [("victim", 0), ("spouse", 50), ("orphan", 14)])
def test_the_notebooks_one_pension_has_the_librarys_factor(write, monkeypatch, kind, age):
    shown = []
    monkeypatch.setattr(show, "one_pension", lambda book, one, factor, _: shown.append(factor))
    path = write(f"id,type,sex,age,annual_pension\nA,{kind},F,{age},9000")
    results_of("04", pensioners=path, curve=0.03, scenarios=10)
    assert shown == [pytest.approx(reserves.pension_factor(TABLE, Curve.flat(0.03), kind, age))]
