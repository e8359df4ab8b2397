"""The kinds of workbook 09's own parameters."""

from lifebooks import kinds

Credit = kinds.number(0, 0.009)
Method = kinds.choice("smith_wilson", "eu_2027")
Speed = kinds.number(0.001, 1)
Term = kinds.number(1, 150)
Volatility = kinds.number(-0.02, 0.04)
