"""The standard formula's capital, and how much of the worst case it covers."""

from collections.abc import Mapping
from functools import partial

import pandas as pd

from lifebooks.capital.standard_formula import Shocks
from lifebooks.exhibits.multistate.contract import money
from lifebooks.exhibits.multistate.methods import safe_sides
from lifebooks.multistate import cautions
from lifebooks.multistate.model import Model
from lifebooks.plots import multistate as plots
from lifebooks.workbook.book import Workbook


def standard_formula(
    book: Workbook,
    stressed: Mapping[str, pd.Series],
    scr: Mapping[str, pd.Series],
    shortfall: Mapping[str, float],
) -> None:
    """Each is keyed by `regulatory` and `band`. `scr` has each risk's charge, and their `total`."""
    capital = {key: pd.Series({**scr[key], "shortfall": shortfall[key]}) for key in scr}
    book.record({"stressed_reserve": stressed, "scr": capital})
    columns = {
        "Regulation: reserve": stressed["regulatory"],
        "Regulation: capital": capital["regulatory"],
        "Band: reserve": stressed["band"],
        "Band: capital": capital["band"],
    }
    rows = {risk: risk.title() for risk in stressed["band"].index}
    rows |= {"total": "SCR, combined", "shortfall": "Short of the worst case"}
    table = pd.DataFrame(columns).loc[list(rows)].rename(index=rows)
    book.table(table, f"The standard formula at entry ({book.unit})", book.money)


def cautions_on_the_scr(book: Workbook, model: Model, shocks: Shocks) -> None:
    for caution in cautions.about_the_scr(model, shocks, partial(money, book)):
        book.warn(caution)


def against_worst_case(book: Workbook) -> None:
    """The key chart, from the results that the steps recorded."""
    scr = book.results["scr"]
    reached = pd.Series(safe_sides(book)) - book.results["reserve"]["best_estimate"]
    reached["SCR, band's stresses"] = scr["band"]["total"]
    reached["SCR, regulation's stresses"] = scr["regulatory"]["total"]
    book.figure(
        plots.against_worst_case(
            reached, reached["Worst case"], f"Margin, {book.unit}", book.money
        ),
        "Each method's margin over the best estimate as a bar, against a line at the worst case.",
        key=True,
    )
