"""10,000 claims through four layers and three treaties, against a plain loop over claims.

Both sides start from each claimant's mortality, and work out the payments, the capital sums and
the value of every layer. Run: python benchmarks/reinsurance.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import compare, peak_megabytes, seconds

from lifebooks import Curve, read_table
from lifebooks.inputs.claims import read_claims
from lifebooks.reinsurance.claims import Basis, index_from
from lifebooks.reinsurance.impairment import expert_expectation, impair, rated
from lifebooks.reinsurance.layers import parse_layers
from lifebooks.reinsurance.payments import capitalised, promised
from lifebooks.reinsurance.valuation import expected_recoveries

LAYERS = parse_layers("1m xs 2m, 2m xs 3m, 5m xs 5m, unlimited xs 10m")
INFLATION, DISCOUNT, TREATY_RATE, DELAY = 0.03, 0.035, 0.015, 13
TABLES = {"male": read_table("soa:1606"), "female": read_table("soa:1605")}


def book_of(count):
    rng = np.random.default_rng(1)
    age = rng.integers(5, 70, count)
    columns = {
        "id": np.arange(count),
        "sex": rng.choice(["M", "F"], count),
        "age": age,
        "lump_sum": rng.integers(500_000, 4_000_000, count),
        "annual_amount": rng.integers(20_000, 300_000, count),
        "life_expectancy_reduction": (rng.uniform(0, 0.4, count) * (78 - age)).round(1),
        "index_at_settlement": rng.uniform(1, 1.4, count).round(3),
    }
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(columns).to_csv(path := Path(folder) / "claims.csv", index=False)
        return read_claims(path)


def mortalities(claims):
    """The valuation's, the capitalised treaty's and the delayed treaty's."""
    older, _ = rated(claims, TABLES, expert_expectation(claims, TABLES))
    return impair(claims, TABLES, "decreasing_addition")[0], older, claims.mortality(TABLES)


def ours(claims, q, older, normal):
    basis = Basis(q, index_from(INFLATION, q.shape[1]), Curve.flat(DISCOUNT))
    payments = promised(claims, basis)
    treaties = (
        payments,
        capitalised(payments, basis, older, TREATY_RATE),
        capitalised(payments, basis, normal, TREATY_RATE, DELAY),
    )
    return [expected_recoveries(each, LAYERS, basis).values.sum(axis=1) for each in treaties]


def plain_loop(claims, q, older, normal):
    values = [[0.0] * len(LAYERS) for _ in range(3)]
    columns = (claims.lump_sum, claims.annual_amount, claims.index_at_settlement, q, older, normal)
    for lump, amount, index, rates, *treaty_rates in zip(*columns, strict=True):
        facts = float(lump), float(amount), float(index), rates.tolist()
        terms = [(None, 0.0)]
        for each, delay in zip(treaty_rates, (0, DELAY), strict=True):
            terms.append((delay, plain_multiplier(each[delay:].tolist())))
        for row, (delay, multiplier) in zip(values, terms, strict=True):
            for place, layer in enumerate(LAYERS):
                row[place] += plain_value(*facts, layer, delay, multiplier)
    return values


def plain_multiplier(rates):
    total, worth = 0.0, 1.0
    for rate in rates:
        worth *= (1 - rate) / (1 + TREATY_RATE)
        total += worth
    return total


def plain_value(lump, amount, index, rates, layer, delay, multiplier):
    paid, deflated, before, value, weight, growth = lump, lump / index, 0.0, 0.0, 1.0, 1.0
    for year, rate in enumerate(rates):
        payment = amount * growth * (1 + multiplier if year == delay else 1)
        paid += payment
        deflated += payment / (index * growth)
        factor = paid / deflated
        recovered = min(max(paid - factor * layer.attachment, 0), factor * layer.limit)
        value += (recovered - before) * weight
        if year == delay or rate == 1:
            break
        before = recovered
        weight *= (1 - rate) / (1 + DISCOUNT)
        growth *= 1 + INFLATION
    return value


def main():
    claims = book_of(10_000)
    inputs = (claims, *mortalities(claims))
    np.testing.assert_allclose(ours(*inputs), plain_loop(*inputs), rtol=1e-9)
    time = seconds(lambda: ours(*inputs), 9)
    plain = seconds(lambda: plain_loop(*inputs), 3, warm_up=False)
    compare("10,000 claims", time, plain, "plain loop", 30)
    print(f"Solving their impairments first: {seconds(lambda: mortalities(claims), 3):.3g} s")
    print(f"Peak memory: {peak_megabytes():.0f} MB (goal: under 1,000)")
    larger = book_of(40_000)
    inputs = (larger, *mortalities(larger))
    print(f"Four times the claims: {seconds(lambda: ours(*inputs)) / time:.1f} times the time")


if __name__ == "__main__":
    main()
