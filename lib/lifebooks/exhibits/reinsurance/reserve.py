"""The claims, their impairment, and the value of their annuities."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.core import Estimate, Floats
from lifebooks.exhibits.reinsurance.choose import PUBLISHED_DEATHS
from lifebooks.plots import reinsurance as plots
from lifebooks.reinsurance.bases import Annuities
from lifebooks.reinsurance.claims import Claims
from lifebooks.reinsurance.impairment import METHODS, expectation
from lifebooks.workbook.book import Workbook

_TIMINGS = {
    "advance": "yearly in advance, the first on the valuation date",
    "arrears": "yearly in arrears, the first with a year's indexation",
    "published": "timed as in the paper: due in advance, to those who survive the year",
}


def claims(book: Workbook, lives: Claims) -> None:
    """It also sets the book's currency."""
    p = book.parameters
    book.set_currency(p.currency or ("GBP" if p.claims.is_sample else "currency units"))
    book.show_inputs()
    book.say(
        f"Claimants: **{len(lives):,}**. Losses: **{len(lives.leads):,}**. Lump sums come to "
        f"**{lives.lump_sum.sum():,.0f} {book.unit}**, and annuities to "
        f"**{lives.annual_amount.sum():,.0f} a year**. Payments are {_TIMINGS[p.timing]}."
    )


def impairment(book: Workbook, annuities: Annuities, q: Floats, normal: Floats) -> None:
    method = annuities.impairment
    book.say(
        f"With the impairment set to **{method.replace('_', ' ')}**, claimants can expect "
        f"{expectation(q).mean():.1f} more years on average, against "
        f"{expectation(normal).mean():.1f} on the table."
    )
    if method not in METHODS and annuities.claims.is_impaired.any():
        book.warn("The experts' expectations of life in the claims file are not in the gross cost.")


def gross_cost(book: Workbook, gross: float, reserve: float) -> None:
    book.record({"gross": gross, "reserve": reserve})
    book.say(
        f"The annuities are worth **{reserve:,.0f} {book.unit}**, and with the lump sums the gross "
        f"cost is **{gross:,.0f}**."
    )


def basis(
    book: Workbook, shared: SharedBasis, annuities: Annuities, unused_rate: float | None
) -> None:
    """`unused_rate` is the inflation file's rate for the year of settlement, if it was left out."""
    book.show_basis(shared, annuities.value_on, "the reserve")
    if book.parameters.inflation is None and not book.parameters.claims.is_sample:
        book.warn(_default_inflation(annuities, shared))
    if unused_rate is not None:
        book.warn(_unused_inflation(annuities, unused_rate, shared))


def _default_inflation(annuities: Annuities, shared: SharedBasis) -> str:
    higher = _change(annuities, annuities.inflation + 0.01, shared)
    return (
        "No inflation was given, so the annuities rise by the sample's "
        f"{annuities.inflation[0]:.0%} a year. A point more would change the reserve by {higher}."
    )


def _unused_inflation(annuities: Annuities, rate: float, shared: SharedBasis) -> str:
    earlier = _change(annuities, np.r_[rate, annuities.inflation], shared)
    return (
        f"The inflation of {rate:.2%} for {shared.year} is not used: a year's rate is taken as the "
        "rise in its payment over the year before's. Taking it as the rise during that year would "
        f"change the reserve by {earlier}. Number the file's years from 1 to say which you mean."
    )


def _change(annuities: Annuities, inflation: Floats, shared: SharedBasis) -> str:
    before = annuities.value_on(shared)
    after = replace(annuities, inflation=inflation).value_on(shared)
    return f"{after / before - 1 if before else 0:+.1%}".replace("-", "−")


def left_out(book: Workbook, refusals: Sequence[str]) -> None:
    for refusal in refusals:
        book.say(f"Left out of the comparison: {refusal}")


def adjustments(
    book: Workbook,
    one: Claims,
    q: Mapping[str, Floats],
    sizes: Mapping[str, float],
    held: Mapping[str, Floats],
    shock_cost: Mapping[str, float],
) -> None:
    """`held` is the reserve in each year if the claimant is alive. All are by adjustment."""
    compared = pd.DataFrame(
        {
            key: {
                "adjustment": sizes.get(key, np.nan),
                "expectation": expectation(q[key])[0],
                "reserve": reserves[0],
                "reserve_in_ten_years": reserves[10] if len(reserves) > 10 else np.nan,
                "longevity_shock": shock_cost[key],
            }
            for key, reserves in held.items()
        }
    )
    book.record({"claim": one.id[0]})
    book.record({"adjustments": {key: column.dropna() for key, column in compared.items()}})
    money = dict.fromkeys(["Reserve", "Ten years on, if alive", "Longevity shock"], ",.0f")
    formats = {"d, m or a": ".4f", "Expectation, years": ".2f"} | money
    name = plots.adjustment_name
    book.table(
        compared.T.rename(index=name).set_axis(list(formats), axis=1),
        f"Claim {one.id[0]}, {one.sex[0]}, aged {one.age[0]} ({book.unit}, at today's prices)",
        formats,
    )
    rates = {name(key): np.where(np.isnan(held[key]), np.nan, q[key][0]) for key in held}
    book.figure(
        plots.adjustments(one.age[0], rates, {name(key): held[key] for key in held}, book.unit),
        alt="One claimant's mortality by age, and reserve by year, under each adjustment.",
    )


def multipliers(book: Workbook, one: Claims, by_rate: Mapping[float, Floats]) -> None:
    """Each real rate has the unimpaired multiplier, then the one at a rated age."""
    columns = {f"{rate * 100:g}%".replace("-", "−"): each for rate, each in by_rate.items()}
    table = pd.DataFrame(columns, ["Unimpaired", "Rated age"])
    book.table(table, f"Multipliers for claim {one.id[0]}, by real rate", ".2f")


def by_claim(book: Workbook, lives: Claims, q: Floats, annuities: Floats, court: Floats) -> None:
    """For Excel alone."""
    columns = {"Expectation of life": expectation(q), "Reserve": annuities, "Ogden lump sum": court}
    table = pd.DataFrame(columns, pd.Index(lives.id, name="Claim"))
    book.table(table, f"Annuities by claim ({book.unit})", ",.2f", show=False)


def other_bases(
    book: Workbook,
    court: float,
    unimpaired: float,
    smr: Estimate,
    on_smr: Sequence[float],
    french: float | None,
) -> None:
    """`on_smr` has the reserve at the SMR's lower limit, at its value and at its upper limit."""
    p, reserve = book.parameters, book.results["reserve"]
    values = {
        "This workbook's basis": reserve,
        f"Ogden-style lump sums at {p.ogden_rate:.2%}": court,
        "No impairment": unimpaired,
        f"SMR at its lower 95% limit, {smr.low:.2f}": on_smr[0],
        f"SMR of {smr.value:.2f}": on_smr[1],
        f"SMR at its upper 95% limit, {smr.high:.2f}": on_smr[2],
    }
    if french is not None:
        values["TD 88-90, no impairment"] = french
        book.record({"french_reserve": french})
    book.record({"ogden_lump_sums": court, "smr": smr, "smr.reserve": on_smr[1]})
    table = pd.DataFrame({"Value": values})
    table["Against the reserve"] = table["Value"] / (reserve or np.nan) - 1
    formats = {"Value": ",.0f", "Against the reserve": "+.1%"}
    book.table(table, f"Value of all the annuities ({book.unit})", formats)
    if p.observed_deaths is None:
        observed, expected = PUBLISHED_DEATHS
        book.say(
            f"This SMR is an illustration: {observed} deaths against {expected} expected among "
            "paraplegics, from Frankel and others (1998) as Elamrani quotes them. Give "
            "observed_deaths and expected_deaths for your own."
        )
    book.show_inputs()
