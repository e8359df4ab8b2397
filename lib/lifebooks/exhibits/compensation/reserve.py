"""One accident's benefits, the beneficiaries, and their reserves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lifebooks.basis.basis import Basis as SharedBasis
from lifebooks.compensation import benefits, doubts, reserves
from lifebooks.compensation.liabilities import Liabilities
from lifebooks.compensation.long_run import Projection
from lifebooks.compensation.pensioners import ORPHAN_END_AGE, TYPES, Pensioners
from lifebooks.core import Bools, Floats, LifeTable
from lifebooks.exhibits.compensation.wording import warn
from lifebooks.plots import compensation as plots
from lifebooks.workbook.book import Workbook

Benefits = Mapping[str, Mapping[str, float]]


def incapacity(book: Workbook, claim: benefits.Claim, injured: Benefits) -> None:
    """Excel also gets the benefits as the paper prints them."""
    ias = book.parameters.ias
    printed = {kind: benefits.incapacity_benefits(kind, claim, ias, True) for kind in injured}
    book.record({"benefits": injured, "benefits_as_printed": printed})
    book.say(
        f"Wage: {claim.wage:,.2f} EUR a year. Disability: {claim.disability * 100:g}%. Days off: "
        f"{claim.days_off}. Dependants: {claim.dependants}."
    )
    book.table(_worded(injured), "Benefits by kind of incapacity (EUR)", ",.0f")
    book.table(_worded(printed), "The same, as Table 7 prints them (EUR)", ",.2f", show=False)


def death(book: Workbook, family: Benefits) -> None:
    p = book.parameters
    book.record({"benefits.death": family})
    book.say(f"Orphans: {p.claim_orphans}. Parents: {p.claim_parents}.")
    book.table(_worded(family), "Benefits on a death, for each group as a whole (EUR)", ",.0f")


def _worded(amounts: Benefits) -> pd.DataFrame:
    frame = pd.DataFrame(amounts).rename(index=benefits.DESCRIPTIONS)
    return frame.rename(columns=lambda name: name.replace("_", " ").capitalize())


def beneficiaries(book: Workbook, everyone: Pensioners) -> None:
    """It also sets the book's currency."""
    p = book.parameters
    book.set_currency(p.currency or ("EUR" if p.pensioners.is_sample else "currency units"))
    book.record({"lives": len(everyone)})
    book.show_inputs()


def basis(book: Workbook, shared: SharedBasis, liabilities: Liabilities) -> None:
    p = book.parameters
    book.show_basis(shared, liabilities.value_on)
    warn(book, doubts.grown_orphans(liabilities.lives))
    warn(book, doubts.no_inflation(liabilities, shared, p.medical_inflation, p.expense_inflation))


def one_pension(book: Workbook, one: pd.Series, factor: float, shared: SharedBasis) -> None:
    book.say(
        f"Take the beneficiary of median age in this file: a {one['sex']} {one['type']} of "
        f"{one['age']}. Each 1 a year of that pension needs a reserve of **{factor:.2f}**."
    )
    table = shared.tables[one["sex"]]
    used = reserves.pension_factor(table, shared.curve, one["type"], one["age"], shared.year)
    book.compare("reserve for one pension", factor, used.item(), "the best estimate or any SCR")


def as_reserved(
    book: Workbook,
    by_life: Mapping[str, Floats],
    everyone: Pensioners,
    lives: Pensioners,
    basis: reserves.Basis,
) -> None:
    """Later steps value the lives again, so they miss an edit to `by_life`."""
    used = {
        "pensions": reserves.pensions(everyone, basis),
        "assistance": reserves.assistance(everyone, basis),
        "expenses": reserves.expenses(lives, basis),
    }
    unmoved = "the total best estimate, the simulated SCRs or the standard formula's shocked values"
    for name, each in used.items():
        book.compare(f"reserve for {name}", by_life[name].sum(), each.sum(), unmoved)


def pension_factors(factors: Mapping[str, Floats], table: LifeTable, top: float) -> Figure:
    """For an explorer. `factors` has each type's at every age of the table."""
    frame = pd.DataFrame(factors, table.ages).loc[:100]
    frame["orphan"] = frame["orphan"].where(frame.index <= ORPHAN_END_AGE)
    frame = frame.rename(columns=str.title).rename(columns={"Spouse": "Spouse or parent"})
    return plots.pension_factors(frame, "What each type of pension is worth", top)


def best_estimate(
    book: Workbook,
    as_filed: Pensioners,
    by_life: Mapping[str, Floats],
    flows: tuple[Floats, Floats],
) -> None:
    """`by_life` has each reserve in order of id, and `flows` the pensions and the assistance."""
    lives = as_filed.in_id_order().to_frame()[["id", "type", "age"]].assign(**by_life)
    book.output("reserves.csv", lives.set_axis(as_filed.id_order()).sort_index())
    by_type = lives.groupby("type")[list(by_life)].sum()
    by_type.insert(0, "lives", lives["type"].value_counts())
    by_type = by_type.reindex(TYPES, fill_value=0)
    book.record({"best_estimate": by_type.sum().drop("lives"), "by_type": by_type.T})
    table = pd.concat([by_type, by_type.sum().to_frame("all").T]).rename_axis("Type")
    table = table.rename(index=str.title, columns=str.title)
    book.table(table, f"Best estimate ({book.unit})", ",.0f")

    by_year = pd.DataFrame({"Pensions": flows[0], "Assistance": flows[1]}).rename_axis("Time")
    book.table(by_year, f"Expected payments by the 13/24 rule ({book.unit})", show=False)
    by_age = lives.groupby([lives["age"] // 5 * 5, "type"])["pensions"].sum().unstack(fill_value=0)
    book.figure(
        plots.reserves(by_age.rename(columns=str.title), by_year.loc[1:70], book.unit),
        alt="Pension reserves by age and type, and the payments expected in each future year.",
    )


def redemption(
    book: Workbook, everyone: Pensioners, small: Bools, capital: float, reserve: float
) -> None:
    """`capital` and `reserve` are those of the `small` pensions."""
    book.record({"redemption": {"lives": small.sum(), "capital": capital, "reserve": reserve}})
    sentences = [f"Redeemable pensions: {small.sum():,} of {len(everyone):,}."]
    if book.parameters.redeem:
        sentences.append("They are paid off today, in the total below and in all that follows.")
    else:
        sentences.append(
            "They stay in payment, in the total below and all that follows, unless redeem is set."
        )
    if unknown := np.count_nonzero((everyone.type == "victim") & np.isnan(everyone.disability)):
        sentences.append(f"Victims with no disability given, and so never redeemed: {unknown:,}.")
    book.say(" ".join(sentences))


def levies(book: Workbook, levy: Mapping[str, float], provision: float, total: float) -> None:
    """`levy` has one year's, on `pensions` and on `payroll`."""
    book.record({"levy": levy, "best_estimate.levy": provision, "best_estimate.total": total})
    lines = {
        "Best estimate of the redeemable pensions": book.results["redemption"]["reserve"],
        "Their redemption capital": book.results["redemption"]["capital"],
        "Levy on today's pensions": levy["pensions"],
        "Levy on a year's insured wages": levy["payroll"],
        "Provision for the levy at each future year-end": provision,
        "Total best estimate, with that provision": total,
    }
    book.table(pd.DataFrame({"Amount": lines}), f"Redemption and levies ({book.unit})", ",.0f")


def legal_doubts(book: Workbook, legal_table: LifeTable, shared: SharedBasis) -> None:
    warn(book, doubts.legal_table_by_year(legal_table))
    if book.parameters.redeem:
        warn(book, doubts.old_minimum_wage(book.parameters.minimum_wage, shared))


def long_run(
    book: Workbook, values: Mapping[str, Floats], year: int | None, projection: Projection | None
) -> None:
    """`values` has the reserves for pensions and assistance on each basis, the given one first."""
    names = {
        "base": "As given",
        "frozen": f"Rates frozen at {year or 'the valuation'}",
        "period": f"Rates of {book.parameters.horizon} years on",
        "period_loaded": "The same, loaded",
        "cohort": "Improving for life",
        "cohort_loaded": "Improving for life, loaded",
    }
    if "frozen" in values:
        book.say("The basis already changes by year, so no geometric improvement is added to it.")
    if projection:
        book.show_inputs()
        warn(book, projection.warnings())
        if projection.tables:
            names["projected"] = projection.name
    table = pd.DataFrame(values, ["Pensions", "Assistance"]).T
    totals = table.sum(axis=1)
    table["Impact"] = totals - totals.iloc[0]
    table["Share"] = table["Impact"] / (totals.iloc[0] or 1)
    book.record({"long_term": table.rename(columns=str.lower).T})
    formats = dict.fromkeys(table, ",.0f") | {"Share": "+.1%"}
    book.table(table.rename(index=names), f"Reserves under other mortality ({book.unit})", formats)
