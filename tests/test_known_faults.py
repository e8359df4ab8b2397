"""Faults that users have met in similar software. Each workbook's tests change every parameter."""

import numpy as np
import pytest

from lifebooks import Curve, InputError, LifeTable, annuity, assurance, read_table
from lifebooks.inputs.experience import read_experience
from lifebooks.inputs.journal import start_journal
from lifebooks.inputs.population import read_deaths_and_exposures, read_population, read_us_rates
from lifebooks.mortality import fitting
from lifebooks.mortality.forecast import Closure, forecast
from lifebooks.mortality.laws import fit_law
from notebook_runs import published_file

TV, INTEREST = read_table("soa:32006"), Curve.flat(0.03)


def test_zero_deaths_and_empty_cells():
    files = (published_file(f"hmd/PRT.{name}_1x1.txt") for name in ("Deaths", "Exposures"))
    males = read_deaths_and_exposures(*files, "male")
    fitted = fitting.fit("lc_svd", males)
    none = ((males.deaths == 0) & (males.exposure > 0)).sum()
    assert np.isfinite(fitted.log_rates).all()
    assert fitted.notes == (f"{none} cells with no deaths were given half a death.",)
    assert (males.ages[-1], (fitted.weights == 0).sum()) == (110, 229)


@pytest.mark.parametrize("model", ["rh", "rh_full", "apc", "m6", "m7", "plat"])
def test_constraints_do_not_change_the_fitted_rates(model, monkeypatch):
    data = read_us_rates("male").within((60, 80), (1980, 2007))
    constrained = fitting.fit(model, data).log_rates
    monkeypatch.setattr(fitting, "_identified", lambda terms, _: terms)
    assert constrained == pytest.approx(fitting.fit(model, data).log_rates, abs=1e-10)


def test_a_ridge_is_named_and_gives_a_usable_fit():
    data = read_population(published_file("ew_male_1961_2011.csv")).within((40, 85), (1961, 2000))
    cohort, plain = (fitting.fit(model, data, data.weights(3)) for model in ("rh", "lc"))
    assert (cohort.converged, cohort.ridge) == (False, True)
    assert "ridge" in cohort.notes[0] and "no linear trend" in cohort.notes[0]
    assert cohort.deviance < plain.deviance / 2
    assert np.abs(cohort.terms.k).max() < 2 * np.abs(plain.terms.k).max()
    steady, usual = (
        forecast(fitting.projectable(each), 60).table(Closure(85)).expectation(65)
        for each in (cohort, plain)
    )
    assert steady == pytest.approx(usual, abs=1.5)


def test_printed_parameters_belong_to_the_printed_formula():
    data = read_experience("sample:portugal_market_experience.csv", True).fitted_on((60, 90))
    printed = fit_law("gompertz", data).parameters
    rates = printed["b"] * np.exp(printed["c"] * data.ages)
    assert data.central @ rates == pytest.approx(data.deaths.sum())
    assert data.central @ (rates * data.ages) == pytest.approx(data.deaths @ data.ages)


def test_a_short_projection_keeps_its_last_rates():
    table = forecast(fitting.fit("lc", read_us_rates("male").within((40, 95))), 20).table(
        Closure(95)
    )
    assert np.array_equal(table.rates(46)[19:], table.q[25:, -1])
    assert table.expectation(46) > table.period().expectation(46) > 20


def test_the_table_s_last_year_counts(write):
    table = read_table(write("age,lx\n" + "".join(f"{x},{100 - 10 * x}\n" for x in range(10))))
    assert assurance(table, Curve.flat(0), 0) == pytest.approx(1)


def test_the_monthly_correction_is_deferred_too():
    now, later = annuity(TV, INTEREST, 50, deferral=[0, 50], per_year=12)
    assert now == pytest.approx(annuity(TV, INTEREST, 50) - 11 / 24)
    endowment = TV.survival(50)[50] * 1.03**-50
    assert 0 < later == pytest.approx(endowment * (annuity(TV, INTEREST, 100) - 11 / 24))


def test_one_option_does_not_reset_another():
    by_hand = LifeTable(TV.q * 0.75)
    assert annuity(TV.scaled(0.75), INTEREST, 65, escalation=0) == annuity(by_hand, INTEREST, 65)


def test_a_life_outside_the_table_is_named():
    with pytest.raises(InputError, match=r"P2 \(age 17\)"):
        LifeTable(np.full(80, 0.1), 18).require_ages([40, 17], ["P1", "P2"])


@pytest.mark.parametrize("ages", [["0-4", "5-9", "10-14"], ["0", "5", "10"]])
def test_grouped_ages_are_refused(write, ages):
    with pytest.raises(InputError, match="group"):
        read_experience(write("age,deaths,exposure\n" + "".join(f"{x},1,100\n" for x in ages)))


def test_table_files_of_other_shapes():
    readings = start_journal()
    assert read_table("soa:887").at(5) == 0.000291
    assert read_table("soa:428").at(15) == 0.00052
    assert "the ultimate part was used" in readings[1].notes[0]
    with pytest.raises(InputError, match="abridged"):
        read_table("soa:2975")
