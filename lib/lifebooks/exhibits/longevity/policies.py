"""The terms of a real book, and the value of each policy."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.capital.annuitants import SEXES
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.policies.pool import MODEL_POINTS
from lifebooks.capital.simulation import SHARED_ABOVE
from lifebooks.errors import InputError
from lifebooks.workbook.book import Workbook

_MOST_SEGMENTS = 500
_SHOWN_SEGMENTS = 30


def terms(book: Workbook, liabilities: Liabilities, basis: Basis) -> None:
    lives, p = liabilities.lives, book.parameters
    having = {
        "Deferred": lives.wait > 0,
        "Paid in instalments": lives.per_year > 1,
        "Rated": lives.rating != 1,
        "With a spouse who may not exist": lives.joint & (lives.married < 1),
        "Indexed": lives.indexed > 0,
        "Between birthdays": lives.months > 0,
    }
    rows = {name: (rows.sum(), lives.amount @ rows) for name, rows in having.items() if rows.any()}
    book.show_inputs()
    if rows:
        table = pd.DataFrame(rows, ["Annuities", "Amount a year"]).T
        formats = {"Annuities": ",.0f", "Amount a year": book.money}
        book.table(table, f"The annuities with each term ({book.unit})", formats)
    else:
        book.say(
            "Every annuity here is in payment, yearly in advance, and none is rated or indexed."
        )
    if p.inflation is not None and not (lives.indexed.any() or p.policy_expense):
        book.warn("No pension is indexed and there is no policy_expense, so inflation is not used.")
    if p.policy_expense and p.inflation is None:
        book.warn("No inflation was given, so the policy_expense never rises.")
    if not p.inflation_volatility and (np.isfinite(lives.floor) | np.isfinite(lives.cap)).any():
        book.say("With no inflation_volatility, a floor or cap counts only where it bites today.")
    if having["Deferred"].any():
        _deferment(book, liabilities, basis)
    _other_tables(book, liabilities, basis)


def _deferment(book: Workbook, liabilities: Liabilities, basis: Basis) -> None:
    lives = liabilities.lives
    book.say(
        "A deferred member's annual_amount is the pension at retirement, unless a revaluation or "
        "an index that always applies carries it there from today."
    )
    if book.parameters.death_in_deferment is None and (lives.joint & (lives.wait > 0)).any():
        at_once, none = (
            Liabilities.on(lives, basis, rules, sort=False).best_estimate
            / liabilities.best_estimate
            - 1
            for rules in (
                replace(liabilities.rules, death_in_deferment="at_once"),
                replace(liabilities.rules, death_in_deferment="none"),
            )
        )
        book.warn(
            "No death_in_deferment was given, so the spouse of a member who dies before retiring "
            "is paid from the date of retirement. Paying at once would change the best estimate "
            f"by {at_once:+.1%}, and paying nothing by {none:+.1%}."
        )


def _other_tables(book: Workbook, liabilities: Liabilities, basis: Basis) -> None:
    lives = liabilities.lives
    kinds = {
        "deferred": (basis.deferred, lives.female[lives.wait > 0]),
        "survivor": (basis.survivors, lives.spouse_female[lives.joint]),
    }
    for name, (tables, female) in kinds.items():
        needed = {SEXES[int(each)] for each in np.unique(female)}
        if tables and (lacking := sorted(needed - tables.keys())):
            book.warn(
                f"There is no {name}_table_{lacking[0]}, so those lives stay on table_{lacking[0]}."
            )


def values(book: Workbook, by_policy: pd.Series, segments: pd.DataFrame) -> None:
    """Both are in the file's order, and `by_policy` is labelled by id."""
    bel, by_column = book.results["bel"], {}
    book.output("values.csv", by_policy.rename("best_estimate").rename_axis("id").reset_index())
    book.compare("total of the policies' values", by_policy.sum(), bel, "the best estimate")
    for name, column in segments.items():
        labels = column.astype("string").fillna("blank").to_numpy()
        totals = by_policy.groupby(labels).agg(annuities="size", best_estimate="sum")
        if len(totals) > _MOST_SEGMENTS:
            raise InputError(
                f"Parameter by: {name} has {len(totals):,} values. The limit is {_MOST_SEGMENTS}."
            )
        by_column[name] = totals.to_dict("index")
        book.record({"segments": by_column})
        table = totals.set_axis(["Annuities", "Best estimate"], axis=1).rename_axis(str(name))
        book.table(
            table.assign(Share=table["Best estimate"] / bel),
            f"The best estimate by {name} ({book.unit})",
            {"Annuities": ",.0f", "Best estimate": book.money, "Share": ".1%"},
            show=len(totals) <= _SHOWN_SEGMENTS,
        )


def short_cuts(book: Workbook, liabilities: Liabilities) -> None:
    if len(liabilities.lives) > SHARED_ABOVE:
        book.say(
            f"This portfolio has over {SHARED_ABOVE:,} annuities. So every life is drawn for the "
            "headline run-off and the headline year, and the other runs share those chance deaths."
        )
    if liabilities.has_model_points:
        book.say(
            "It has too many kinds of life to sum them all in every scenario. Each scenario's "
            f"expected value is therefore that of up to {MODEL_POINTS:,} model points, which have "
            "the exact best estimate."
        )
