"""A portfolio's deaths and exposures by age."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifebooks.core import Bools, Estimate, Floats, Ints
from lifebooks.core.shown import Shown
from lifebooks.errors import InputError, listed
from lifebooks.mortality.poisson import actual_over_expected, exact_interval


@dataclass(frozen=True, eq=False)
class Experience(Shown):
    """`exposure` is as given: `initial` (lives at the start of the year) or else central.

    `cells` keeps the file's `age, year, sex, deaths, exposure` from before they were added up.
    By amounts, the deaths and the exposure at each age are counted in `lumps` of pension, whose
    size makes the deaths as variable as a Poisson count. Every fit's errors then hold.
    """

    ages: Ints
    deaths: Floats
    exposure: Floats
    initial: bool = False
    source: str = "unnamed experience"
    cells: pd.DataFrame | None = None
    lumps: Floats | None = None

    @property
    def sizes(self) -> Floats:
        """What one death stands for at each age: a life, or an amount."""
        return np.ones(len(self.ages)) if self.lumps is None else self.lumps

    @property
    def central(self) -> Floats:
        """Years lived, taking deaths at mid-year."""
        return self.exposure - self.deaths / 2 if self.initial else self.exposure

    @property
    def crude_q(self) -> Floats:
        """D / E on initial exposure, and 1 - exp(-D / E) on central."""
        ratio = self.deaths / self.exposure
        return ratio if self.initial else -np.expm1(-ratio)

    @property
    def sexes(self) -> list[str]:
        """Those that have exposure. Lives whose sex is not given count as `total`."""
        return sorted(self.by_cell()["sex"].unique())

    @property
    def sex(self) -> str:
        """That of every life, or else `total`."""
        return self.sexes[0] if len(self.sexes) == 1 else "total"

    def by_cell(self) -> pd.DataFrame:
        """`age, year, sex` and `central` exposure. The year is NaN where it is not given."""
        if self.cells is None:
            cells = pd.DataFrame({"age": self.ages, "year": np.nan, "sex": "total"})
            cells = cells.assign(deaths=self.deaths, exposure=self.exposure)
        else:
            cells = self.cells[self.cells["age"].isin(self.ages)]
        central = cells["exposure"] - cells["deaths"] / 2 if self.initial else cells["exposure"]
        return cells[["age", "year", "sex"]].assign(central=central)[central != 0]

    def where(self, keep: Bools) -> "Experience":
        kept = {name: getattr(self, name)[keep] for name in ("ages", "deaths", "exposure")}
        return replace(self, **kept, lumps=None if self.lumps is None else self.lumps[keep])

    def fitted_on(self, ages: tuple[int, int] | None) -> "Experience":
        """The ages in a range, or all of them, that have exposure. Checked as fit to model."""
        first, last = ages or (self.ages[0], self.ages[-1])
        if first < self.ages[0] or last > self.ages[-1]:
            raise InputError(
                f"Parameter ages: {first}-{last} reaches outside {self.source}, "
                f"which has ages {self.ages[0]}-{self.ages[-1]}."
            )
        part = self.where((self.ages >= first) & (self.ages <= last))
        impossible = (part.deaths > part.exposure) & (part.initial | (part.exposure == 0))
        if impossible.any():
            exposure = "initial exposure" if self.initial else "exposure"
            raise InputError(
                f"{self.source} has more deaths than {exposure} at age "
                f"{listed(part.ages[impossible])}. Correct it, or narrow the parameter ages."
            )
        if part.deaths.sum() > part.exposure.sum():
            raise InputError(f"{self.source} has more deaths than exposure. Are they swapped?")
        if np.count_nonzero(part.deaths) < 4:
            raise InputError(
                f"{self.source} has deaths at only {np.count_nonzero(part.deaths)} of the ages "
                f"{first}-{last}. A fit needs four at least."
            )
        return part.where(part.exposure > 0)

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "deaths": self.deaths,
            "exposure": self.exposure,
            "central exposure": self.central,
        }
        return pd.DataFrame(columns, index=pd.Index(self.ages, name="age"))

    def crude_rates(self) -> pd.DataFrame:
        """Central rates by age, with exact 95% intervals."""
        low, high = exact_interval(self.deaths)
        rates = {"rate": self.deaths, "low": low, "high": high}
        columns = {"deaths": self.deaths, "central exposure": self.central}
        columns |= {name: deaths / self.central for name, deaths in rates.items()}
        return pd.DataFrame(columns, index=pd.Index(self.ages, name="age"))

    def ratio_to(self, rates: Floats) -> Estimate:
        """Actual over expected deaths on these central rates, with its 95% interval."""
        expected = float(self.central * rates @ self.sizes)
        lump = float(self.central * rates @ self.sizes**2) / expected if expected else np.nan
        return actual_over_expected(float(self.deaths @ self.sizes) / lump, expected / lump)

    def against(self, rates: Floats, band: int = 10) -> pd.DataFrame:
        """Actual over expected deaths on these central rates, by age band and in all."""
        groups = [self.ages // band == each for each in np.unique(self.ages // band)]
        ends = (dict.fromkeys(self.ages[group][[0, -1]].astype(str)) for group in groups)
        named = dict(zip(map("-".join, ends), groups, strict=True))
        rows = {}
        for name, group in (named | {"All": self.ages >= 0}).items():
            part = self.where(group)
            actual, expected = part.deaths @ part.sizes, part.central * rates[group] @ part.sizes
            ratio = part.ratio_to(rates[group])
            rows[name] = (actual, expected, ratio.value, ratio.low, ratio.high)
        columns = ["Actual", "Expected", "A/E", "95% low", "95% high"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("Ages")
