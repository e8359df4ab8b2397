"""Workbook 04's tables and sentences. A simulated figure has its interval, or fewer digits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifebooks.compensation.severity import RESAMPLES
from lifebooks.compensation.uncertainty import RevisionRange, chance_interval
from lifebooks.core import Estimate, Floats
from lifebooks.core.precision import held, rounded, span

LAW_FORMATS = {
    "Scale": ",.3f",
    "Shape": ",.3f",
    "Log-likelihood": ",.1f",
    "KS gap": ".3f",
    "p-value, 95% interval": "",
    "Mean rise": ".1%",
}


def simulated(estimates: Mapping[str, Estimate], label: str = "SCR") -> pd.DataFrame:
    """A row for each figure, rounded as its Monte Carlo interval allows."""
    shown = {name: rounded(each) for name, each in estimates.items()}
    rows = {name: (each.value, each.low, each.high) for name, each in shown.items()}
    return pd.DataFrame(rows, [label, "95% low", "95% high"]).T


def bounds(estimates: Mapping[str, Estimate]) -> dict[str, dict[str, float]]:
    return {name: {"low": each.low, "high": each.high} for name, each in estimates.items()}


def long_run(rows: Mapping[str, Floats]) -> pd.DataFrame:
    """`rows` has the reserves for pensions and assistance on each basis, the given one first."""
    frame = pd.DataFrame(rows, index=["Pensions", "Assistance"]).T
    totals = frame.sum(axis=1)
    impact = totals - totals.iloc[0]
    return frame.assign(Impact=impact, Share=impact / (totals.iloc[0] or 1))


def laws(fits: pd.DataFrame) -> pd.DataFrame:
    """The fitted laws. A p-value is a count of resamples, so it is shown as an interval."""

    def interval(p_value: float) -> str:
        low, high = chance_interval(round(p_value * (RESAMPLES + 1)) - 1, RESAMPLES)
        return f"{low:.2f} to {high:.2f}"

    shown = fits.assign(p_value=fits["p_value"].map(interval))
    return shown.set_axis(list(LAW_FORMATS), axis=1).rename(index=str.title)


def revision_ranges(found: RevisionRange, total: Estimate) -> pd.DataFrame:
    rows = {"Revision, from the sizes": found.sizes}
    if found.frequency is not None:
        rows |= {"Revision, from the frequency": found.frequency, "From both": found.overall}
    rows["Total, with that range"] = total
    as_fitted = [each.value for each in rows.values()]
    return simulated(rows, "As fitted").assign(**{"As fitted": as_fitted})


def revision_range_in_words(found: RevisionRange, count: int) -> str:
    if found.open_ended:
        return (
            f"A history of {count:,} revisions puts no upper limit on their cost: a law with no "
            "finite mean fits it too. Give a longer history, or set revision_cap."
        )
    return (
        f"A history of {count:,} revisions leaves the revision SCR anywhere from "
        f"{span(found.overall)}."
    )


def revision_provision(one_year: float, lifetime: float | None, best: float, unit: str) -> str:
    def cost(amount: float) -> str:
        return f"**{amount:,.0f} {unit}** ({amount / (best or 1):.1%})"

    every_year = "has no finite value" if lifetime is None else f"would add {cost(lifetime)}"
    return (
        f"The expected cost of next year's revisions would add {cost(one_year)} to the total best "
        f"estimate. That of every future year's, at the same frequency and sizes, {every_year}. "
        "Neither is in the best estimate, which is of today's pensions, or in the SCR, which "
        "starts from the mean."
    )


@dataclass(frozen=True)
class Aggregation:
    """One way to add up the risks."""

    total: Estimate
    shares: Mapping[str, Estimate]
    diversification: Estimate

    def results(self) -> dict[str, float]:
        total = {"total": self.total.value, "low": self.total.low, "high": self.total.high}
        shares = {name: share.value for name, share in self.shares.items()}
        return shares | total | {"diversification": self.diversification.value}

    def shown(self) -> dict[str, float]:
        total = rounded(self.total)
        return {f"From {name}": held(share) for name, share in self.shares.items()} | {
            "Total SCR": total.value,
            "95% low": total.low,
            "95% high": total.high,
            "Diversification": held(self.diversification),
        }


def elasticities(base: float, lowered: Mapping[str, float], kept: float) -> dict[str, float | None]:
    """Δ ln SCR / Δ ln input, where each input was multiplied by `kept`. None if an SCR is nil."""
    return {
        name: float(np.log(value / base) / np.log(kept)) if value and base else None
        for name, value in lowered.items()
    }
