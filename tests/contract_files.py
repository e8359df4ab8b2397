"""Contracts for tests: a few usual ones, and seeded random ones."""

import re
from functools import cache
from unittest import mock

import numpy as np
import yaml

from lifebooks.inputs.contracts import read_contract
from notebook_runs import results_of

PENSION = """\
time: discrete              # case 1.1
entry_age: 30
start: alive
transitions:                # the best estimate is the middle of the band unless `rate` is given
  - {from: alive, to: dead, lower: "soa:34067", upper: "soa:34066", benefit: 17, until_age: 87}
payments:
  - {state: alive, amount: 1, from_age: 67}
premium: {state: alive, until_age: 67}   # level, by equivalence; the last is due at 66
"""

SICKNESS = """\
time: continuous
entry_age: 30
end_age: 66
start: active
transitions:                # a rate is a number, a table or a law; `band` multiplies it
  - {from: active, to: sick, rate: {makeham: [0.0004, 0.0000035, 0.14]}, band: [0.7, 1.3]}
  - {from: active, to: dead, rate: {makeham: [0.0005, 0.000076, 0.09]}, band: [0.8, 1.15],
     benefit: 10000}
  - {from: sick, to: dead, rate: 0.02, band: [0.9, 1.05], benefit: 10000}
payments:
  - {state: sick, amount: 12000, per_year: continuous}
"""

INCOME = """\
time: continuous
entry_age: 40
end_age: 65
start: active
curve: 3%
transitions:
  - {from: active, to: sick, rate: 0.01, band: [0.7, 1.3]}
  - {from: sick, to: active, rate: 0.2, band: [0.8, 1.2]}
  - {from: active, to: dead, rate: 0.003}
  - {from: sick, to: dead, rate: 0.02}
payments:
  - {state: sick, amount: 12000, per_year: continuous}
"""

CLAIM = """\
time: continuous
entry_age: 45
end_age: 65
start: sick
curve: 3%
transitions:
  - {from: sick, to: recovered, rate: 0.15, band: [0.8, 1.2]}
  - {from: sick, to: dead, rate: 0.02, band: [0.8, 1.15]}
payments:
  - {state: sick, amount: 12000, per_year: continuous}
"""


def deaths_to(last_age):
    """A table from age 40, as the text of a file."""
    ages = range(40, last_age + 1)
    return "age,qx\n" + "".join(f"{x},{0.001 * 1.09 ** (x - 40):.6f}\n" for x in ages)


def renamed(text, names):
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text)


_cheapest_case = cache(lambda: read_contract("1.1"))


def results_of_07(**parameters):
    """A quicker run. The closing table of published cases, which is in no result, repeats 1.1."""
    with mock.patch("lifebooks.inputs.contracts.read_contract", return_value=_cheapest_case()):
        return results_of("07", **parameters)


def contract_from(write, terms, **options):
    text = terms if isinstance(terms, str) else yaml.safe_dump(terms)
    return read_contract(write(text, "contract.yaml"), **options)


def one_life(time, transition, **terms):
    """A life aged 40 whose only move is death."""
    move = {"from": "alive", "to": "dead", **transition}
    return {"time": time, "entry_age": 40, "start": "alive", "transitions": [move], **terms}


def random_terms(seed, time, years=12, per_year=1):
    """Three states with recovery, and amounts that make sums at risk change sign."""
    rng = np.random.default_rng(seed)
    moves = [("active", "sick"), ("active", "dead"), ("sick", "active"), ("sick", "dead")]
    transitions = [
        {
            "from": source,
            "to": target,
            "rate": {"makeham": [rng.uniform(0.01, 0.15), 0.0002, rng.uniform(0.05, 0.1)]},
            "band": [rng.uniform(0.2, 1), rng.uniform(1, 2)],
            "benefit": rng.uniform(0, 50) * years,
        }
        for source, target in moves
    ]
    payments = [
        {"state": "sick", "amount": rng.uniform(20, 100), "per_year": per_year},
        {"state": "active", "amount": rng.uniform(0, 50) * years, "at_age": 40 + years},
    ]
    return {
        **{"time": time, "entry_age": 40, "end_age": 40 + years, "start": "active"},
        **{"transitions": transitions, "payments": payments, "premium": {"state": "active"}},
    }
