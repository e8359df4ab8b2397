"""The kinds of the basis's parameters."""

from lifebooks import kinds

Closure = kinds.CLOSURE
Date = kinds.DATE
Improvement = kinds.IMPROVEMENT
Scale = kinds.SCALE
Year = kinds.YEAR
