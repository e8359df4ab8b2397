"""The laws of revisions, what they cost, and how far a short history pins that down."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifebooks.compensation.one_year import Risk
from lifebooks.compensation.severity import RESAMPLES, Severity
from lifebooks.compensation.uncertainty import RevisionRange, chance_interval
from lifebooks.core import Estimate, Floats
from lifebooks.exhibits.compensation.choose import ASSUMED_FREQUENCY, frequency_is_assumed
from lifebooks.exhibits.compensation.wording import bounds, simulated
from lifebooks.plots import compensation as plots
from lifebooks.workbook.book import Workbook

_GRID_ERROR = 0.01  # of an SCR by convolution
_ON_THE_CONVOLUTION = (
    "the SCRs by convolution (computed_scr), the ranges that the history of revisions leaves or "
    "the elasticities"
)
_ON_ONE_FREQUENCY = f"the cost of every future year's revisions, {_ON_THE_CONVOLUTION}"
_LAW_FORMATS = {
    "Scale": ",.3f",
    "Shape": ",.3f",
    "Log-likelihood": ",.1f",
    "KS gap": ".3f",
    "p-value, 95% interval": "",
    "Mean rise": ".1%",
}


def laws(
    book: Workbook,
    sizes: Floats,
    fitted: Mapping[str, Severity],
    tests: Mapping[str, tuple[float, float]],
) -> None:
    """`tests` has each law's Kolmogorov-Smirnov gap and its p-value."""
    fits = {
        name: {
            "scale": law.scale,
            "shape": law.shape,
            "log_likelihood": law.log_density(sizes).sum(),
            "ks": tests[name][0],
            "p_value": tests[name][1],
            "mean": law.mean() if law.mean() < np.inf else None,
        }
        for name, law in fitted.items()
    }
    book.show_inputs()
    book.record({"revision.laws": fits})
    table = pd.DataFrame(fits, dtype=float).T.rename(index=str.title)
    table["p_value"] = table["p_value"].map(_p_value_interval)
    book.table(table.set_axis(list(_LAW_FORMATS), axis=1), "The three laws", _LAW_FORMATS)
    book.figure(
        plots.severity_fits(sizes, {name.title(): law.cdf(sizes) for name, law in fitted.items()}),
        alt="Each law's probabilities against those observed, and its tail against the rises.",
    )
    tail = fitted["pareto"].shape
    if tail <= 1:
        book.warn(f"The Pareto fit has no finite mean (shape {tail:.2f}), unless rises are capped.")
    elif tail <= 2:
        book.say("The Pareto fit has a mean but no finite variance, since its shape is at most 2.")
    elif tail > 1000:
        book.say(
            "These rises have too light a tail for the Pareto, whose fit is just the exponential."
        )


def _p_value_interval(p_value: float) -> str:
    """A p-value is a count of resamples, so it has an error of its own."""
    low, high = chance_interval(round(p_value * (RESAMPLES + 1)) - 1, RESAMPLES)
    return f"{low:.2f} to {high:.2f}"


def law_used(book: Workbook, chosen: str, frequency: float, pensions: Floats) -> None:
    """`pensions` are those open to revision."""
    p = book.parameters
    book.record({"revision.law": chosen, "revision.frequency": frequency})
    why = "as asked" if p.revision_law else "as the closest"
    book.say(
        f"The **{chosen.title()}** law is used, {why}. Pensions open to revision: "
        f"{np.count_nonzero(pensions):,}, each with a chance of {frequency:.2%} a year."
    )
    if book.results["revision"]["laws"][chosen]["p_value"] < 0.05:
        book.warn(
            f"The history of revisions rejects the {chosen.title()} law, which is the one used."
        )
    if p.revisions.is_sample and not p.pensioners.is_sample:
        book.warn(
            "The sizes of revisions come from a synthetic history. Give your own as revisions."
        )
    if frequency_is_assumed(book) and not (p.pensioners.is_sample and p.revisions.is_sample):
        book.warn(
            f"Revisions are assumed at {ASSUMED_FREQUENCY:.0%} a year. Set revision_frequency or "
            "revision_exposure."
        )


def by_law(book: Workbook, risks: Mapping[str, Risk], scr: Mapping[str, Estimate]) -> None:
    book.record({"revision.scr_by_law": {name: each.value for name, each in scr.items()}})
    book.record({"revision.interval_by_law": bounds(scr)})
    table = simulated(scr).rename(index=str.title)
    table.insert(0, "Expected cost of a year", [risk.expected for risk in risks.values()])
    book.table(table, f"Revision risk under each law ({book.unit})", ",.0f")


def expected_revisions(book: Workbook, next_year: float, lifetime: float | None) -> None:
    best = book.results["best_estimate"]["total"]

    def cost(amount: float) -> str:
        return f"**{amount:,.0f} {book.unit}** ({amount / (best or 1):.1%})"

    book.record({"revision.expected_cost": next_year, "revision.expected_cost_lifetime": lifetime})
    every_year = "has no finite value" if lifetime is None else f"would add {cost(lifetime)}"
    book.say(
        f"The expected cost of next year's revisions would add {cost(next_year)} to the total best "
        f"estimate. That of every future year's, at the same frequency and sizes, {every_year}."
    )


def as_revised(book: Workbook, exposed: Floats, mean_rise: float) -> None:
    """`exposed` are the reserves open to revision."""
    revision = book.results["revision"]
    book.compare(
        "expected cost of next year's revisions",
        revision["expected_cost"],
        revision["frequency"] * mean_rise * exposed.sum(),
        _ON_ONE_FREQUENCY,
    )


def computed(book: Workbook, scr: Mapping[str, float], total: float) -> None:
    book.record({"computed_scr": {**scr, "total": total}})
    parts = ", ".join(f"{name} {value:,.0f}" for name, value in scr.items())
    book.say(f"By convolution the total is **{total:,.0f} {book.unit}**: {parts}.")


def against_simulation(
    book: Workbook, exact: Mapping[str, float], risks: Mapping[str, Risk]
) -> None:
    """The convolution starts again from the inputs, so it misses an edit to a simulated step."""
    for name, value in exact.items():
        simulated_scr = book.results["scr"][name]
        below, above = _sampling_reach(risks[name], book.parameters.confidence)
        slack = _GRID_ERROR * value + 1
        if not -below - slack <= value - simulated_scr <= above + slack:
            unmoved = _ON_ONE_FREQUENCY if name == "revision" else _ON_THE_CONVOLUTION
            book.warn(
                f"The simulated {name} SCR, {simulated_scr:,.0f}, is further from the "
                f"convolution's {value:,.0f} than sampling error allows. If a step was edited, the "
                f"total SCR follows it, but the edit did not reach {unmoved}."
            )


def _sampling_reach(risk: Risk, level: float) -> tuple[float, float]:
    """How far the true SCR can lie below and above the sample's, in all but one run in 10,000."""
    count = len(risk.consumed)
    margin = 4 * np.sqrt(level * (1 - level) / count) + 2 / count
    ranks = np.clip([level - margin, level, level + margin], 0, 1)
    low, centre, high = np.quantile(risk.unexpected, ranks).clip(0)
    return centre - low if ranks[0] > 0 else np.inf, high - centre if ranks[2] < 1 else np.inf


def revision_range(book: Workbook, found: RevisionRange, total: Estimate, count: int) -> None:
    """`count` is the number of revisions in the history."""
    book.record({"revision.range": found.overall, "revision.total_range": total})
    book.record({"revision.open_ended": found.open_ended})
    rows = {"Revision, from the sizes": found.sizes}
    if found.frequency is not None:
        rows |= {"Revision, from the frequency": found.frequency, "From both": found.overall}
    rows["Total, with that range"] = total
    table = simulated(rows, "As fitted")
    table["As fitted"] = [each.value for each in rows.values()]
    book.table(table, f"The SCR under the laws that fit the history ({book.unit})", ",.0f")
    if found.open_ended:
        book.warn(
            f"A history of {count:,} revisions puts no upper limit on their cost: a law with no "
            "finite mean fits it too. Give a longer history, or set revision_cap."
        )
