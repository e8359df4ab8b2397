"""The answer, the checks, the published case and where each ingredient came from."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.basis.basis import Origin
from lifebooks.capital import standard_formula
from lifebooks.compensation import reserves
from lifebooks.compensation.liabilities import Liabilities
from lifebooks.compensation.one_year import Risk
from lifebooks.compensation.pensioners import Pensioners
from lifebooks.core import Estimate
from lifebooks.core.precision import held, span
from lifebooks.exhibits.compensation import choose
from lifebooks.exhibits.compensation.wording import level, money
from lifebooks.source import Source
from lifebooks.workbook.book import Workbook


def answer(book: Workbook, revisions: int) -> None:
    """From the results that the steps recorded, and the number of `revisions` in the history."""
    results, revision = book.results, book.results["revision"]
    scr = _estimates(results["scr"], results["interval"])
    total, wider = (
        scr.pop("total"),
        _estimates(results["wider"], results["wider_interval"])["total"],
    )
    standard = results["standard_formula"]["total"]
    portfolio = "synthetic portfolio" if book.parameters.pensioners.is_sample else "portfolio"
    sentences = [
        f"This {portfolio} needs about **{money(book, held(total))}** to withstand one year of "
        f"chance deaths, revisions and expenses at {level(book)}, with a Monte Carlo interval of "
        f"{span(total)}."
    ]
    if total.value > 0:
        largest = max(scr, key=lambda name: scr[name].value)
        sentences.append(
            f"The largest of the three is {largest}, at about {held(scr[largest]):,.0f}."
        )
    if results["computed_scr"]["revision"] > 0 and not revision["open_ended"]:
        alone, in_all = (span(Estimate(**revision[key])) for key in ("range", "total_range"))
        sentences.append(
            f"A history of {revisions:,} revisions leaves the revision SCR anywhere from {alone}, "
            f"and the total from {in_all}."
        )
    sentences.append(
        "Allowing also for a revised longevity trend and for variable assistance bills makes the "
        f"total about {held(wider):,.0f}. The standard formula asks for {standard:,.0f}."
    )
    next_year, lifetime = revision["expected_cost"], revision["expected_cost_lifetime"]
    if next_year > 0 and lifetime:
        sentences.append(
            f"The best estimate leaves out the expected cost of revisions: {next_year:,.0f} for "
            f"next year's, and {lifetime:,.0f} for every future year's."
        )
    book.answer(
        " ".join(sentences),
        (f"Total SCR, {book.unit}", held(total), ",.0f"),
        ("With trend and assistance risk", held(wider), ",.0f"),
        ("Standard formula SCR", standard, ",.0f"),
        ("Best estimate of pensions", results["best_estimate"]["pensions"], ",.0f"),
    )


def _estimates(values: Mapping[str, float], ends: Mapping[str, Any]) -> dict[str, Estimate]:
    return {name: Estimate(value, **ends[name]) for name, value in values.items()}


def origins(book: Workbook, shared: SharedBasis, revisions: int) -> None:
    p, results = book.parameters, book.results
    medical, expense = choose.inflations(book)
    frequency, sigma = results["revision"]["frequency"], results["interest"]["cir"]["volatility"]
    gave_frequency = not choose.frequency_is_assumed(book)
    book.basis(
        ("Pensioners", _origin(p.pensioners), f"{p.pensioners.name}, {results['lives']:,} lives"),
        *shared.origins(),
        ("Sizes of revisions", _origin(p.revisions), f"{p.revisions.name}, {revisions:,} rises"),
        ("Frequency of revisions", _whose(gave_frequency), f"{frequency:.2%} a year"),
        ("Medical inflation", _whose(p.medical_inflation is not None), f"{medical:.2%} a year"),
        ("Expense inflation", _whose(p.expense_inflation is not None), f"{expense:.2%} a year"),
        ("Volatility of rates", _whose(p.rate_history or p.rate_volatility), f"σ = {sigma:.4f}"),
        ("Revision of the trend", "assumed", f"Standard deviation {p.trend_volatility:.2%} a year"),
        ("Dependence", "assumed", "The correlations and copulas are not fitted to any data"),
    )


def _origin(source: Source) -> Literal["real", "synthetic", "yours"]:
    if source.is_sample:
        return "synthetic"
    return "real" if source.is_standard else "yours"


def _whose(given: object) -> Origin:
    return "yours" if given else "assumed"


def checks(
    book: Workbook,
    everyone: Pensioners,
    liabilities: Liabilities,
    shared: SharedBasis,
    deaths: Risk,
) -> None:
    lives, basis = liabilities.lives, liabilities.basis(shared)
    reserve = reserves.benefits(lives, basis).sum()
    pensions, assistance = reserves.cash_flows(lives, basis)
    victims = everyone.where(everyone.type == "victim")
    *parts, total = book.results["scr"].values()

    def agree(one: Any, other: float) -> bool:
        return bool(np.isclose(one, other, rtol=1e-8, atol=1e-6 + 1e-9 * reserve))

    book.check(
        {
            "The discounted payments add up to the reserves": agree(
                basis.curve.value(pensions + assistance), reserve
            ),
            "The reserve rolls forward: deaths consume no capital on average": agree(
                deaths.expected, 0
            ),
            "The victims' pensions are worth the basis's own monthly annuities": agree(
                victims.annual_pension @ shared.annuity(victims.sex, victims.age, per_year=12),
                book.results["by_type"]["victim"]["pensions"],
            ),
            "The total is at most the three SCRs added together": total <= sum(parts) + 1e-6,
        }
    )


def published_case(book: Workbook) -> None:
    paper = {"longevity": 345_538, "expense": 15_546, "revision": 1_897_278}
    ours = float(standard_formula.aggregate(paper))
    table = pd.DataFrame(
        {"Published": [2_019_721, 238_641], "This workbook": [ours, sum(paper.values()) - ours]},
        index=["Total SCR", "Diversification"],
    )
    book.table(table, "Herculano's three SCRs aggregated, beside his Table 6 (EUR)", ",.0f")
