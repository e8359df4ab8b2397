"""The kinds of workbook 04's own parameters."""

from lifebooks import kinds

Beneficiary = kinds.choice("victim", "spouse", "parent", "orphan")
Cap = kinds.number(0.001, 1000)
Correlation = kinds.number(-1, 1)
Exposure = kinds.number(1, 1e12)
Law = kinds.choice("exponential", "lognormal", "pareto")
Level = kinds.number(0.75, 0.9999)
Levy = kinds.number(0, 0.1)
Money = kinds.number(0, 1e15)
Rise = kinds.number(0, 0.2)
Sigma = kinds.number(0.0001, 0.5)
Speed = kinds.number(0.001, 5)
Step = kinds.number(0.001, 0.5)
Surprise = kinds.number(0, 0.01)
