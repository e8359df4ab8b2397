"""The kinds of workbook 06's own parameters."""

from lifebooks import kinds
from lifebooks.reinsurance.layers import parse_layers

Age = kinds.AGE
Clause = kinds.choice("full", "franchise", "severe", "none")
Correlation = kinds.number(-1, 1)
Cost = kinds.number(0, 0.3)
Deaths = kinds.number(1, 1e9)
Expected = kinds.number(0.001, 1e9)
Impairment = kinds.choice(
    "rated_age", "multiplier", "fixed_addition", "decreasing_addition", "smr", "none"
)
Layers = kinds.Kind(parse_layers, "layers")
Persistence = kinds.number(0, 0.95)
Regime = kinds.choice("eu", "eu_2027", "uk", "uk_non_life")
Risk = kinds.choice("inflation", "discount")
Shift = kinds.number(0, 0.1)
Start = kinds.choice("settlement", "accident")
Timing = kinds.choice("advance", "arrears", "published")
Volatility = kinds.number(0, 0.05)
