"""A transition's rate by age: a probability in discrete time, an intensity in continuous time."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from lifebooks.core import Floats, scaled_rates

MAX_AGE = 150
# A table's q of 1 has no finite intensity. At this one, death follows in about a week.
CERTAIN_INTENSITY = 50.0


def middles(ages: Floats) -> Floats:
    """The middle node of each piece in `ages[piece, node]`, which is clear of any jump."""
    return ages[:, ages.shape[1] // 2]


@dataclass(frozen=True)
class Law:
    """Makeham's law, `times` × (a + b exp(c age)). A constant is a law with `a` alone.

    `by_age`, if given, is a further multiple for each year of age.
    """

    a: float
    b: float = 0.0
    c: float = 0.0
    times: float = 1.0
    by_age: tuple[float, ...] = ()

    def at(self, ages: Floats) -> Floats:
        return self._multiple(ages) * (self.a + self.b * np.exp(self.c * ages))

    def derivative(self, parameter: str, ages: Floats) -> Floats:
        growth = np.exp(self.c * ages)
        slopes = {"a": np.ones_like(ages), "b": growth, "c": self.b * ages * growth}
        return self._multiple(ages) * slopes[parameter]

    def _multiple(self, ages: Floats) -> Floats | float:
        if not self.by_age:
            return self.times
        return self.times * np.array(self.by_age)[middles(ages).astype(int), None]


@dataclass(frozen=True, eq=False)
class Rate:
    """The sum of some laws and of `yearly[age]`, which holds for a whole year of age."""

    label: str
    laws: tuple[Law, ...] = ()
    yearly: Floats = field(default_factory=lambda: np.zeros(MAX_AGE + 1))

    def at(self, ages: Floats) -> Floats:
        """The rate at `ages[piece, node]`, where no piece straddles a birthday."""
        from_table = self.yearly[middles(ages).astype(int), None]
        return sum((law.at(ages) for law in self.laws), from_table + np.zeros_like(ages))

    def scaled(self, factor: float, certain: float) -> Rate:
        """The rate times `factor`. A table's rate never passes `certain`, and never leaves it."""
        if factor == 1:
            return self
        yearly = scaled_rates(self.yearly, factor, certain)
        laws = tuple(replace(law, times=law.times * factor) for law in self.laws)
        return Rate(f"{factor * 100:g}% of {self.label}", laws, yearly)

    def scaled_by_age(self, factors: Floats, certain: float) -> Rate:
        """As `scaled`, with `factors[age]` for each year of age up to `MAX_AGE`."""
        laws = tuple(replace(law, by_age=tuple(factors * (law.by_age or 1))) for law in self.laws)
        yearly = scaled_rates(self.yearly, factors, certain)
        return Rate(f"{self.label}, scaled by age", laws, yearly)

    def midway_to(self, other: Rate) -> Rate:
        laws = tuple(replace(law, times=law.times / 2) for law in (*self.laws, *other.laws))
        return Rate("the middle of the band", laws, (self.yearly + other.yearly) / 2)
