"""Exposure, and actual over expected deaths."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.basis.curve_end import past_the_end
from lifebooks.basis.doubts import Doubts
from lifebooks.core import Curve
from lifebooks.errors import InputError, in_runs
from lifebooks.plots import records as plots
from lifebooks.records.exposure import MEASURES, expose
from lifebooks.records.ratios import table_rates
from lifebooks.records.spells import Period, Spells, day_of
from lifebooks.workbook.book import Workbook

NAMES = {"ages": "age", "amount_band": "amount"}
_KEYS = {"ages": "age"}
_SLIGHT = 0.001
_BY_LIVES = {
    **{"deaths": "Deaths", "expected": "Expected", "lives": "By lives", "lives_low": "Low"},
    **{"lives_high": "High", "lives_credibility": "Z"},
}
_BY_AMOUNTS = {
    **{"amounts": "By amounts", "amounts_low": "Its low", "amounts_high": "Its high"},
    "amounts_credibility": "Its Z",
}


def made_up(born: Any, entry: Any, exit: Any, died: Any, amount: Any) -> Spells:
    """Men, from lists of their dates."""
    born, entry, exit = (np.array([*map(day_of, each)]) for each in (born, entry, exit))
    classes = pd.DataFrame({"sex": ["male"] * len(born)})
    return Spells(
        np.arange(len(born)), born, entry, exit, np.array(died), np.array(amount, float), classes
    )


def one_life(book: Workbook, born: datetime.date, cuts: list[datetime.date], lived: Any) -> None:
    life = made_up([born], cuts[:1], cuts[-1:], [True], [1])
    cells = expose(life, Period(cuts[0], cuts[-1]))
    table = cells[["age", "year", "deaths", "exposure", "initial_exposure"]].astype({"deaths": int})
    table = table.set_axis(["Age", "Year", "Deaths", "Central", "Initial"], axis=1)
    book.table(table, "The exposure of one made-up life", {"Central": ".4f", "Initial": ".4f"})
    book.compare("exposure of one life", lived, cells["exposure"], "the study's exposure")


def exposure(book: Workbook, cells: pd.DataFrame, has_amounts: bool) -> None:
    measures = [name for name in MEASURES if has_amounts or "amount" not in name]
    keys = ["age", "year", "sex"]
    experience = cells.groupby(keys, observed=True)[measures].sum().astype({"deaths": int})
    book.output("experience.csv", experience.reset_index())
    totals, by_age = experience.sum(), experience.groupby("age").sum()
    found = {"central": totals["exposure"], "initial": totals["initial_exposure"]}
    if has_amounts:
        found["central_amounts"] = totals["exposure_amount"]
        found["initial_amounts"] = totals["initial_exposure_amount"]
    book.record({"deaths": int(totals["deaths"]), "exposure": found})
    book.table(by_age, "Deaths and exposure by age", ",.2f", show=False)
    book.figure(plots.exposure(cells), "Years of exposure at each age, for men and for women.")
    book.say(
        f"There are **{totals['deaths']:,.0f} deaths** in **{found['central']:,.1f} years** of "
        f"central exposure, or {found['initial']:,.1f} years of initial exposure."
    )
    if not totals["deaths"]:
        book.warn("Nobody died in the study's period. Are exit_reason and death_reasons right?")


def basis(book: Workbook, stated: Basis, cells: pd.DataFrame, q: pd.Series) -> None:
    def expected(other: Basis) -> float:
        return float(np.nansum(-np.log1p(-table_rates(other, by_age)) * by_age["exposure"]))

    if not cells["exposure"][q.notna()].sum():
        raise InputError(
            f"The table has no rates for the study's ages, {cells['age'].min()}-"
            f"{cells['age'].max()}, or no life has a day of exposure."
        )
    by_age = cells.groupby(["sex", "age", "year"], observed=True)["exposure"].sum().reset_index()
    book.show_inputs()
    described = stated.to_frame()
    book.table(described, "The basis")
    book.record({"basis": {"date": stated.valuation.date, "used": described["Used"]}})
    for text in Doubts(stated, expected, "the expected deaths").of_the_tables():
        book.warn(text)
    _other_ages(book, cells, cells[q.isna()])
    _other_years(book, stated, cells)


def _other_ages(book: Workbook, cells: pd.DataFrame, outside: pd.DataFrame) -> None:
    deaths, years = outside["deaths"].sum(), outside["exposure"].sum()
    book.record({"outside_the_table": {"deaths": int(deaths), "exposure": years}})
    if len(outside):
        matters = (
            deaths > _SLIGHT * cells["deaths"].sum() or years > _SLIGHT * cells["exposure"].sum()
        )
        tell = book.warn if matters else book.say
        tell(
            f"The table has no rate below certain death at age {in_runs(np.unique(outside['age']))}"
            f". So {deaths:,.0f} deaths and {years:,.1f} years of exposure are left out of A/E, "
            "though not out of experience.csv. Set ages or table_closure, or give a wider table."
        )


def _other_years(book: Workbook, stated: Basis, cells: pd.DataFrame) -> None:
    for sex, each in stated.mortality.items():
        table, own = each.published, cells[cells["sex"] == sex]
        outside = own[~own["year"].isin(table.years)]
        if table.dynamic and len(outside):
            book.warn(
                f"The table {table.source} has the years {table.years[0]}-{table.years[-1]}, so "
                f"its nearest year stands in for {in_runs(np.unique(outside['year']))}."
            )


def overall(book: Workbook, found: pd.Series, has_amounts: bool, chance: float) -> None:
    record = _recorded(found, has_amounts)
    book.record({key: record[key] for key in record.keys() - {"deaths", "exposure"}})
    book.record({"gap_p_value": chance if has_amounts else None})
    rows = {
        f"By {name}": found[[name, f"{name}_low", f"{name}_high", f"{name}_credibility"]].to_numpy()
        for name in (("lives", "amounts") if has_amounts else ("lives",))
    }
    table = pd.DataFrame(rows, ["A/E", "95% low", "95% high", "Credibility"]).T
    table["Credible A/E"] = table["Credibility"] * (table["A/E"] - 1) + 1
    book.table(table, "Actual over expected deaths", ".1%")
    book.say(f"The basis expects {found['expected']:,.1f} deaths, and {found['deaths']:,.0f} died.")
    if found["lives_high"] < 0.5 or found["lives_low"] > 2:
        book.warn(
            f"An A/E of {found['lives']:.0%} is far from any table that suits these lives. Are all "
            "the deaths and all the survivors in the file, and is it the right table?"
        )


def _recorded(row: pd.Series, has_amounts: bool) -> dict[str, Any]:
    def both(end: str) -> dict[str, float | None]:
        values = {"lives": row[f"lives{end}"], "amounts": row[f"amounts{end}"]}
        values["amounts"] = values["amounts"] if has_amounts else np.nan
        return {name: None if np.isnan(value) else value for name, value in values.items()}

    return {
        "deaths": int(row["deaths"]),
        "exposure": row["exposure"],
        "expected": row["expected"],
        "actual_over_expected": both("") | {"low": both("_low"), "high": both("_high")},
        "credibility": both("_credibility"),
    }


def segments(book: Workbook, by: Mapping[str, pd.DataFrame], has_amounts: bool) -> None:
    found = {
        _KEYS.get(name, name): {key: _recorded(row, has_amounts) for key, row in table.iterrows()}
        for name, table in by.items()
    }
    book.record({"segments": found})
    main = "amount_band" if "amount_band" in by else "ages"
    book.figure(
        plots.ratios(by[main], NAMES[main], has_amounts),
        f"Actual over expected deaths by {NAMES[main]}, each with its 95% interval.",
        key=True,
    )
    headings = _BY_LIVES | _BY_AMOUNTS if has_amounts else _BY_LIVES
    for name, table in by.items():
        shown = table[list(headings)].rename(columns=headings)
        formats = dict.fromkeys(shown, ".0%") | {"Deaths": ",.0f", "Expected": ",.1f"}
        label = NAMES.get(name, name)
        shown = shown.set_axis(shown.index.astype(str)).rename_axis(label.capitalize())
        book.table(
            shown, f"Actual over expected by {label}, with 95% intervals and credibility Z", formats
        )


def reserve(book: Workbook, value: Callable[..., float], found: pd.Series, curve: Curve) -> None:
    """`value(scale, curve)` is the reserve with the table's rates times `scale`."""
    for text in past_the_end(curve, lambda other: value(1, other), "the reserve"):
        book.warn(text)
    changes: dict[str, float | None] = {"lives": None, "amounts": None}
    for name, ratio in book.results["actual_over_expected"].items():
        if name in changes and ratio and value(1):
            changes[name] = value(ratio) / value(1) - 1
    book.record({"reserve_change": changes})
    effects = [
        f"to the ratio by {name}, {found[name]:.1%}, would change it by **{change:+.1%}**"
        for name, change in changes.items()
        if change is not None
    ]
    if effects:
        book.say(f"Take the reserve at {curve.source}. Scaling the table {', and '.join(effects)}.")
