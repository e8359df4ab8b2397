"""The terms that hold for a whole portfolio, and what an index is expected to add each year."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from lifebooks.core import Curve, Floats


@dataclass(frozen=True)
class Rules:
    """`expense` is due for each policy at the start of each year that one of its lives sees.

    `death_in_deferment` says when a spouse is paid if the member dies before retiring. `inflation`
    has spot rates, and `volatility` is the standard deviation of one year's inflation.
    """

    convention: Literal["woolhouse", "udd"] = "woolhouse"
    death_in_deferment: Literal["from_retirement", "at_once", "none"] = "from_retirement"
    expense: float = 0.0
    inflation: Curve | None = None
    volatility: float = 0.0

    def forward_inflation(self, years: int) -> Floats:
        return (
            np.zeros(years) if self.inflation is None else self.inflation.forward(np.arange(years))
        )

    def indexed_rises(self, floor: Floats, cap: Floats, years: int) -> Floats:
        """By row and year: forward inflation, plus the floor's value, less the cap's.

        Each year's inflation is normal and independent of the others', so expected rises compound.
        """
        forward = self.forward_inflation(years)
        return (
            forward + self._excess(floor[:, None] - forward) - self._excess(forward - cap[:, None])
        )

    def _excess(self, gap: Floats) -> Floats:
        """The mean of max(gap + noise, 0), by Bachelier's formula."""
        if not self.volatility:
            return np.maximum(gap, 0)
        z = np.maximum(gap / self.volatility, -40)  # no floor is a floor of minus infinity
        return self.volatility * (z * ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
