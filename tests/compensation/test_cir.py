from dataclasses import astuple

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lifebooks import Curve, InputError
from lifebooks.compensation.cir import Cir, fit_cir, shift_for, volatility_from

MODEL = Cir(speed=0.2, level=0.04, volatility=0.08, rate=0.01)
TERMS = np.arange(1.0, 61)


def test_prices_solve_the_riccati_equations():
    def slopes(_, y):
        return [-0.2 * 0.04 * y[1], 1 - 0.2 * y[1] - 0.08**2 * y[1] ** 2 / 2]

    log_a, b = solve_ivp(slopes, (0, 60), [0, 0], t_eval=TERMS, rtol=1e-10, atol=1e-12).y
    assert MODEL.log_price(TERMS, 0.01) == pytest.approx(log_a - 0.01 * b, rel=1e-7)


@pytest.mark.parametrize("shift", [0, 0.03])
def test_a_fit_recovers_the_model_behind_a_curve(shift):
    truth = Cir(0.2, 0.04, 0.08, 0.01, shift)
    fitted = fit_cir(Curve(TERMS, truth.spot(TERMS)), 0.08, shift)
    assert astuple(fitted) == pytest.approx(astuple(truth), rel=1e-5)


def test_exact_draws_have_the_models_moments():
    rates, decay = MODEL.rates_in_a_year(400_000, np.random.default_rng(1)), np.exp(-0.2)
    variance = 0.08**2 / 0.2 * (0.01 * (decay - decay**2) + 0.04 / 2 * (1 - decay) ** 2)
    assert rates.mean() == pytest.approx(0.04 - 0.03 * decay, rel=0.003)
    assert rates.var() == pytest.approx(variance, rel=0.015)


def test_revaluations_are_next_years_model_prices():
    curve, flows = Curve(TERMS, MODEL.spot(TERMS)), np.full(31, 100.0)
    rates = np.array([0.001, 0.01234, 0.06])
    later = np.exp(MODEL.log_price(np.arange(30), rates[:, None])).sum(axis=1)
    expected = 100 + 100 * curve.discount(1) * later
    assert curve.value(flows) + MODEL.revaluations(flows, curve, rates) == pytest.approx(expected)
    assert MODEL.moved(curve, 0.06, 60).value(flows) == pytest.approx(expected[2])


def test_a_poor_fit_is_not_a_gain_or_a_loss():
    humped = Curve(np.array([1.0, 8, 30]), np.array([0.01, 0.05, 0.02]))
    model = fit_cir(humped, 0.0001)
    rates = model.rates_in_a_year(1000, np.random.default_rng(1))
    assert abs(model.revaluations(np.ones(50), humped, rates).mean()) < 1e-3


def test_negative_rates_get_a_shift_and_are_refused_without_one():
    curve = Curve.flat(-0.005)
    assert shift_for(Curve.flat(0.02)) == 0
    assert shift_for(Curve.flat(0.02), [0.01, -0.004]) == pytest.approx(0.014)
    assert fit_cir(curve, 0.02, shift_for(curve)).spot(TERMS) == pytest.approx(-0.005, abs=2e-4)
    with pytest.raises(InputError, match="rate_shift"):
        fit_cir(curve, 0.02)


def test_the_reserve_at_risk_has_no_cliff_as_rates_fall_through_zero():
    def at_risk(lowest):
        curve = Curve(TERMS, lowest + 0.025 * -np.expm1(-(TERMS - 1) / 12))
        model = fit_cir(curve, 0.05, shift_for(curve), speed=0.15)
        rates = model.rates_in_a_year(20_000, np.random.default_rng(1))
        low = np.quantile(rates, 0.005)
        return curve.value(model.surprise(np.arange(40), low) - 1)

    values = [at_risk(lowest) for lowest in np.arange(-0.003, 0.006, 0.0002)]
    assert np.abs(np.diff(np.log(values))).max() < 0.06


def test_a_history_gives_back_its_volatility():
    rates, step = [0.04], 1 / 52
    for shock in np.random.default_rng(1).standard_normal(10_000):
        rate = rates[-1]
        rates.append(rate + 0.2 * (0.04 - rate) * step + 0.06 * np.sqrt(rate * step) * shock)
    assert volatility_from(np.arange(10_001) * step, np.array(rates)) == pytest.approx(
        0.06, rel=0.03
    )
