from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import chi2

from contract_files import SICKNESS, contract_from, one_life, random_terms
from lifebooks import Curve
from lifebooks.capital.standard_formula import Shocks
from lifebooks.inputs.contracts import CASES, read_contract
from lifebooks.multistate import safe_side, stresses
from lifebooks.multistate.pricing import price
from lifebooks.multistate.thiele import reserves

FLAT = Curve.flat(0.03)
TIMES = ["discrete", "continuous"]


def best_of(write, terms):
    return reserves(price(contract_from(write, terms), FLAT).model)


def bounds(move, age):
    a, b, c = move["rate"]["makeham"]
    return (a + b * np.exp(c * age)) * np.array(move["band"])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("time", TIMES)
def test_no_scenario_in_the_band_passes_the_worst_or_the_best_case(write, time, seed):
    best = best_of(write, random_terms(seed, time, per_year=4))
    most, least = (
        case(best).by_year().to_numpy() for case in (safe_side.worst_case, safe_side.best_case)
    )
    lower, _, upper = best.model.band
    rng = np.random.default_rng(seed)
    tried = [best, safe_side.sum_at_risk_method(best)]
    for spread in (0.01, 0.1, 1, 10):  # from nearly bang-bang to nearly central
        share = rng.beta(spread, spread, (len(lower), 1, lower.shape[-1]))
        tried.append(reserves(best.model, lower + share * (upper - lower)))
    for scenario in tried:
        values = scenario.by_year().to_numpy()
        assert (values <= most + 1e-7).all() and (values >= least - 1e-7).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_extremes_are_those_of_every_bang_bang_scenario(write, seed):
    terms = random_terms(seed, "discrete", years=3)
    best = best_of(write, terms)
    sick_pay, maturity = (payment["amount"] for payment in terms["payments"])
    benefits = np.array([move["benefit"] for move in terms["transitions"]])
    choices = np.array(list(product([0, 1], repeat=12))).reshape(-1, 3, 4)
    active, sick, values = 1.0, 0.0, 0.0
    for year in range(3):
        band = np.array([bounds(move, 40 + year) for move in terms["transitions"]])
        q = band[np.arange(4), choices[:, year]].T
        moved = np.array([active * q[0], active * q[1], sick * q[2], sick * q[3]])
        values += (
            sick * sick_pay - active * best.model.premium + benefits @ moved / 1.03
        ) / 1.03**year
        active = active - moved[0] - moved[1] + moved[2]
        sick = sick + moved[0] - moved[2] - moved[3]
    values += active * maturity / 1.03**3
    assert safe_side.worst_case(best).at_entry == pytest.approx(values.max(), rel=1e-11)
    assert safe_side.best_case(best).at_entry == pytest.approx(values.min(), rel=1e-11)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("case", "pick"), [(safe_side.worst_case, max), (safe_side.best_case, min)]
)
def test_continuous_extremes_solve_the_nonlinear_equation(write, seed, case, pick):
    """Algorithm 3.3.4 as printed: integrate between payment dates, and jump at each."""
    terms = random_terms(seed, "continuous", years=8, per_year=2)
    best = best_of(write, terms)
    place = {"active": 0, "sick": 1, "dead": 2}

    def slope(age, v):
        change = np.log(1.03) * v
        for move in terms["transitions"]:
            j, k = place[move["from"]], place[move["to"]]
            change[j] -= pick(bounds(move, age) * (move["benefit"] + v[k] - v[j]))
        return change

    sick_pay, maturity = (payment["amount"] for payment in terms["payments"])
    v = np.array([maturity, 0, 0])
    for end, start in pairwise(np.arange(48, 39.9, -0.5)):
        v = solve_ivp(slope, (end, start), v, rtol=1e-13, atol=1e-12).y[:, -1]
        v += [-best.model.premium * (start % 1 == 0), sick_pay / 2, 0]
    assert case(best).values[0] == pytest.approx(v, abs=1e-6)


def test_a_switch_falls_where_the_closed_form_puts_it(write):
    cover = {"lower": 0.01, "upper": 0.05, "benefit": 5}
    annuity = {"state": "alive", "amount": 1, "per_year": "continuous"}
    best = best_of(write, one_life("continuous", cover, end_age=60, payments=[annuity]))
    decay = 0.05 + np.log(1.03)  # back from the end, the reserve climbs until it is the benefit
    switch = 60 + np.log(1 - 5 * decay / 1.25) / decay
    [found] = safe_side.worst_case(best).periods_at("upper")["alive → dead"]
    assert found == pytest.approx((switch, 60), abs=1e-7)


@pytest.mark.parametrize("time", TIMES)
def test_a_band_of_no_width_gives_the_best_estimate(write, time):
    terms = random_terms(1, time)
    for move in terms["transitions"]:
        del move["band"]
    best = best_of(write, terms)
    for method in (safe_side.worst_case, safe_side.best_case, safe_side.sum_at_risk_method):
        assert method(best).by_year().to_numpy() == pytest.approx(
            best.by_year().to_numpy(), abs=1e-8
        )
    assert safe_side.kalashnikov_norberg(best, 0.95).upper == best.at_entry


@pytest.mark.parametrize("case", CASES)
def test_every_case_has_its_worst_case_above_the_sum_at_risk_reserve(case):
    contract = read_contract(case)
    best = reserves(price(contract, contract.curve).model)
    classical, worst = safe_side.sum_at_risk_method(best), safe_side.worst_case(best)
    assert best.at_entry < classical.at_entry < worst.at_entry


@pytest.mark.parametrize("time", TIMES)
def test_linearisation_is_the_slope_of_the_worst_case_at_a_narrow_band(write, time):
    best = best_of(write, random_terms(3, time))
    narrow = safe_side.worst_case(reserves(replace(best.model, width=1e-5)))
    linear = safe_side.linearised(best, safe_side.sum_at_risk_method(best))
    assert linear - best.at_entry == pytest.approx(
        (narrow.at_entry - best.at_entry) / 1e-5, rel=1e-4
    )


def test_a_stretched_band_keeps_to_probabilities(write):
    model = replace(best_of(write, random_terms(3, "discrete")).model, width=30)
    lower, _, upper = model.band
    assert lower.min() == 0 and (upper @ model.contract.leaves).max() == pytest.approx(1)


def test_kalashnikov_norberg_matches_derivatives_by_differences(write):
    def at_entry(old, new):
        return best_of(write, SICKNESS.replace(old, repr(new))).at_entry

    values = {"0.0004": 0.0004, "0.0000035": 0.0000035, "0.14": 0.14, "0.02": 0.02}
    slopes = [
        (at_entry(old, x * 1.00001) - at_entry(old, x * 0.99999)) / (2e-5 * x)
        for old, x in values.items()
    ]
    slopes[-1] *= 0.02  # level multiplies the rate
    sizes = np.array([1e-4, 5e-7, 0.003, 0.1])
    linked = np.array([[1, 0, 0, 0], [0, 1, -0.9, 0], [0, -0.9, 1, 0], [0, 0, 0, 1]])
    matrix = linked * np.outer(sizes, sizes)
    names = [*(f"{{from: active, to: sick, name: {x}}}" for x in "abc")]
    names.append("{from: sick, to: dead, name: level}")
    given = f"covariance: {{parameters: [{', '.join(names)}], matrix: {matrix.tolist()}}}"
    best = best_of(write, SICKNESS + given)
    found = safe_side.kalashnikov_norberg(best, 0.9)
    reach = np.sqrt(chi2.ppf(0.9, 4) * (slopes @ matrix @ slopes))
    assert found.upper - best.at_entry == pytest.approx(reach, rel=1e-6)
    assert best.at_entry - found.lower == pytest.approx(reach, rel=1e-6)


def test_an_assumed_covariance_makes_one_narrow_band_its_own_interval(write):
    cover = {"rate": 0.01, "band": [0.999, 1.001], "benefit": 1}
    best = best_of(write, one_life("discrete", cover, end_age=50))
    reach = safe_side.kalashnikov_norberg(best, 0.95).upper - best.at_entry
    assert reach == pytest.approx(safe_side.worst_case(best).at_entry - best.at_entry, rel=1e-3)


def test_shocks_leave_certain_death_certain_and_exits_within_one(write):
    table = write("age,qx\n40,0.1\n41,0.95\n42,0.5\n")
    model = best_of(write, one_life("discrete", {"rate": table, "benefit": 1})).model
    shocked = stresses.regulatory(model, Shocks())
    assert shocked["mortality"].ravel() == pytest.approx([0.115, 1, 1])
    assert shocked["longevity"].ravel() == pytest.approx([0.08, 0.76, 1])


def test_the_disability_shock_is_heavier_in_the_first_year_and_slows_recovery(write):
    model = best_of(write, random_terms(0, "discrete")).model
    ratios = (stresses.regulatory(model, Shocks())["disability"] / model.best)[:2, 0]
    assert ratios == pytest.approx(np.array([[1.35, 1, 0.8, 1], [1.25, 1, 0.8, 1]]))
