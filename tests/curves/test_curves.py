from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lifebooks import InputError, read_curve
from lifebooks.curves.eu_2027 import eu_2027
from lifebooks.curves.quotes import TERMS, Quotes, Rules
from lifebooks.curves.smith_wilson import fitter, smith_wilson
from lifebooks.curves.values import both_curves
from lifebooks.inputs.markets.quotes import read_quotes
from notebook_runs import published_file

AREAS = {"EUR": "EUR", "PL": "PLN", "SE": "SEK", "CH": "CHF", "UK": "GBP", "JP": "JPY", "US": "USD"}
# The gap at EIOPA's α is 1.000004 basis points at most, which the quotes' rounding decides.
ON_THE_EDGE = {(20221231, "CH", True), (20221231, "JP", False)}
SWAPS = np.array([1.0, 2, 3, 5, 7, 10, 15, 20])


def workbook(day):
    return published_file(f"eiopa/EIOPA_RFR_{day}_Term_Structures.xlsx")


@pytest.mark.parametrize("day", [20151231, 20221231])
@pytest.mark.parametrize("code", AREAS)
def test_eiopa_s_curves_match_at_all_150_terms_with_alpha(day, code):
    rows = pd.read_csv(published_file("eiopa/implied_quotes.csv"))
    rows = rows[(rows["date"] == day) & (rows["code"] == code)]
    one = rows.iloc[0]
    quotes = Quotes(
        rows["term"].to_numpy(float), rows["rate_before_cra"].to_numpy(), one.coupon_freq
    )
    for va, alpha in ((0, one.alpha), (one.va_bp, one.alpha_va)):
        rules = Rules(one.ufr_pct / 100, one.cra_bp / 1e4, va / 1e4, one.llp, one.convergence)
        fit = smith_wilson(quotes, rules)
        printed = read_curve(f"{workbook(day)}#currency={AREAS[code]}&va={va != 0}")
        assert np.abs(fit.curve.spots - printed.spots).max() <= 5e-6 + 5e-9  # both roundings
        if (day, code, va != 0) in ON_THE_EDGE:
            assert fit.alpha == pytest.approx(alpha + 1e-6, abs=1e-9)
            rounding = 5e-9 * (quotes.terms == quotes.terms[-1])
            fit = smith_wilson(quotes.plus(rounding), rules)
        assert fit.alpha == pytest.approx(alpha, abs=1e-9)


def test_the_2027_example_matches_at_all_150_terms():
    quotes, _ = read_quotes(published_file("eiopa/eiopa2027_inputs.csv"))
    fit = eu_2027(quotes, Rules())
    printed = pd.read_csv(published_file("eiopa/eiopa2027_expected_swaps.csv"))["basic_rfr"]
    assert fit.last_liquid_forward_rate == pytest.approx(0.0322488712783, abs=1e-13)
    assert list(fit.curve.spots.round(5)) == list(printed)


@pytest.mark.parametrize("coupons", [0, 1, 2])
def test_quotes_at_the_ultimate_rate_give_a_flat_curve(coupons):
    rate = coupons * (1.033 ** (1 / coupons) - 1) if coupons else 0.033
    quotes = Quotes(SWAPS, np.full(len(SWAPS), rate + 0.001), coupons)
    for curve in both_curves(quotes, Rules()).values():
        assert curve.spots == pytest.approx(0.033, abs=1e-12)
    assert smith_wilson(quotes, Rules()).alpha == 0.05


@pytest.mark.parametrize("seed", range(12))
def test_any_market_is_repriced_on_the_least_alpha(seed):
    rng = np.random.default_rng(seed)
    rates = rng.uniform(-0.01, 0.05) + rng.uniform(-0.01, 0.01) * np.log(SWAPS) / 3
    quotes, rules = Quotes(SWAPS, rates + 0.001), Rules()
    for curve in both_curves(quotes, rules).values():
        annuity = np.cumsum(curve.discount(TERMS))[SWAPS.astype(int) - 1]
        assert (1 - curve.discount(SWAPS)) / annuity == pytest.approx(rates, abs=1e-10)
    alpha, fit = smith_wilson(quotes, rules).alpha, fitter(Quotes(SWAPS, rates), np.log(1.033))
    smaller = [*np.arange(0.05, alpha - 1e-6, 0.001), alpha - 1e-6] if alpha > 0.05 else []
    assert abs(fit(alpha).gap(60)) <= 1e-4 < min([abs(fit(each).gap(60)) for each in smaller] + [1])


def test_the_2027_volatility_adjustment_lifts_the_liquid_part_and_its_own_forward():
    quotes, rules = read_quotes("sample:synthetic_swap_quotes.csv")[0], Rules()
    basic, lifted = (eu_2027(quotes, replace(rules, volatility_adjustment=v)) for v in (0, 0.002))
    beyond = np.maximum(TERMS - 20, 0)
    years = TERMS - beyond + 0.35 * (1 - np.exp(-0.11 * beyond)) / 0.11
    assert lifted.curve.discount(TERMS) / basic.curve.discount(TERMS) == pytest.approx(
        1.002**-years
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("10,2%\n10,2.1%\n20,2%", "the term repeats"),
        ("10,2%,0\n20,2%,0.5\n30,2%,0.4", "add up to 0.9"),
        ("10,2%,0.5\n20,2%,0.5", "before the first_smoothing_point"),
        ("0.5,2%\n20,2%", "no whole number of coupons"),
        ("10,2%\n15,2%", "no quote at 20"),
        ("10,2%\n20,2%\n30,12%", "No curve fits.*term 30"),
        ("10,5%\n19,8%\n20,8.9%", "discount factor.*turns negative"),
        ("10,2.1\n20,2.3", "unit=rate:percent"),
    ],
)
def test_wrong_quotes_are_refused_by_cause(write, rows, cause):
    header = "term,rate,weight" if rows.split()[0].count(",") == 2 else "term,rate"
    with pytest.raises(InputError, match=cause):
        both_curves(read_quotes(write(f"{header}\n{rows}\n"))[0], Rules())
