"""Case 2's three reserves, against the paper's method: Euler steps of 0.0001 in plain Python."""

from math import exp, log

from timing import compare, seconds

from lifebooks.inputs.contracts import read_contract
from lifebooks.multistate.model import Model
from lifebooks.multistate.safe_side import sum_at_risk_method, worst_case
from lifebooks.multistate.thiele import reserves

CONVERGED = (8466.20, 10707.98, 10679.13)
STEP, STEPS, FORCE = 0.0001, 360_000, log(1.035)


def ours(contract):
    best = reserves(Model.of(contract, contract.curve))
    return best.at_entry, worst_case(best).at_entry, sum_at_risk_method(best).at_entry


def euler_pass(banded, guide=None):
    """The reserve at entry, and the path. A bound follows the guide's sum at risk, or its own."""
    active = sick = 0.0
    path, month = [], 432
    for step in range(STEPS, 0, -1):
        if step * 12 <= month * 10_000:
            sick, month = sick + 1000, month - 1
        age = 30 + step * STEP
        to_sick = sick_to_ill = 0.0004 + 0.0000035 * exp(0.14 * age)
        to_dead = sick_to_dead = 0.0005 + 0.000076 * exp(0.09 * age)
        to_ill, to_active = 0.05 * to_sick, 0.1 * to_sick
        if banded:
            a, s = guide[STEPS - step] if guide else (active, sick)
            to_sick *= 1.3 if s > a else 0.7
            to_ill *= 1.3 if a < 20_000 else 0.7
            to_dead *= 1.15 if a < 10_000 else 0.8
            to_active *= 1.15 if a > s else 0.8
            sick_to_ill *= 1.15 if s < 18_000 else 0.7
            sick_to_dead *= 1.05 if s < 10_000 else 0.9
        else:
            path.append((active, sick))
        gap = sick - active
        from_active = to_sick * gap + to_ill * (20_000 - active) + to_dead * (10_000 - active)
        from_sick = sick_to_ill * (18_000 - sick) + sick_to_dead * (10_000 - sick) - to_active * gap
        active += STEP * (from_active - FORCE * active)
        sick += STEP * (from_sick - FORCE * sick)
    return active, path


def euler():
    best, path = euler_pass(banded=False)
    return best, euler_pass(banded=True)[0], euler_pass(banded=True, guide=path)[0]


if __name__ == "__main__":
    case = read_contract("2")
    found = ours(case)
    print("Ours:", *(f"{v:,.3f}" for v in found), "Euler:", *(f"{v:,.3f}" for v in euler()))
    assert all(abs(a - b) < 0.01 for a, b in zip(found, CONVERGED, strict=True))
    mine, theirs = seconds(lambda: ours(case), 15), seconds(euler, 5, warm_up=False)
    compare("Case 2's three reserves", mine, theirs, "Euler at 0.0001", goal=20)
