"""One Solvency II curve with its search for α, beside a plain scan that fixes a digit at a time."""

from dataclasses import replace

from timing import seconds

from lifebooks.curves.eu_2027 import eu_2027
from lifebooks.curves.quotes import Rules
from lifebooks.curves.smith_wilson import TOLERANCE, fitter, smith_wilson
from lifebooks.inputs.markets.quotes import read_quotes
from lifebooks.processors import use_one_blas_thread


def scanned(quotes, rules):
    liquid = quotes.up_to(rules.last_liquid_point).plus(-rules.credit_adjustment)
    point, millionths = rules.last_liquid_point + rules.convergence_period, 50_000
    for step in (100_000, 10_000, 1_000, 100, 10, 1):
        while (
            abs(fitter(liquid, rules.ultimate_force)((millionths + step) / 1e6).gap(point))
            > TOLERANCE
        ):
            millionths += step
    return (millionths + 1) / 1e6


if __name__ == "__main__":
    use_one_blas_thread()
    quotes, rules = read_quotes("sample:synthetic_swap_quotes.csv")[0], Rules()
    assert smith_wilson(quotes, rules).alpha == scanned(quotes, rules)
    ours = seconds(lambda: smith_wilson(quotes, rules).curve, 51)
    plain = seconds(lambda: scanned(quotes, rules), 51)
    print(f"Smith-Wilson: {ours * 1000:.1f} ms, the scan {plain / ours:.1f} times as long")
    adjusted = replace(rules, volatility_adjustment=0.002)
    twice = seconds(lambda: smith_wilson(quotes, adjusted).curve, 51)
    print(f"With a volatility adjustment: {twice * 1000:.1f} ms")
    print(f"The 2027 rules: {seconds(lambda: eu_2027(quotes, rules).curve, 51) * 1000:.1f} ms")
