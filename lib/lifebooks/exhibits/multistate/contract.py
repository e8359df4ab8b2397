"""The contract as it was read, its premium and its best-estimate reserves."""

from collections.abc import Mapping

import pandas as pd

from lifebooks.basis.contract import ContractBasis
from lifebooks.multistate import terms
from lifebooks.multistate.model import Model
from lifebooks.multistate.thiele import Reserves
from lifebooks.plots import multistate as plots
from lifebooks.workbook.book import Workbook
from lifebooks.workbook.markup import formatted

_AGES_ACROSS = 6


def money(book: Workbook, amount: float) -> str:
    return formatted(amount, book.money)


def terms_and_basis(book: Workbook, basis: ContractBasis) -> None:
    policy = basis.contract
    start = policy.states[0]
    book.show_inputs()
    book.table(terms.rates(policy), "The transitions")
    if policy.continuous:
        time = "continuous, so each rate is an intensity"
    else:
        time = "discrete, so each rate is the probability for the year from that age"
    book.say(
        f"**{policy.name}** covers a life that is {start} at age {policy.entry_age:g}, up to age "
        f"{policy.end_age:g}. Time is {time}."
    )
    for note in policy.notes:
        book.warn(note)
    if book.parameters.lower_table:
        book.warn(
            f"Death from the state {start} follows the tables given, not the contract's own rates. "
            "The premium, every reserve and every stress rest on that band."
        )
    book.show_basis(basis, what="the premium")
    static = [each.published for each in basis.mortality.values() if not each.published.dynamic]
    if static and any(name.startswith("improvement") for name in book.basis_left_out):
        names = " and ".join(dict.fromkeys(table.source for table in static))
        book.warn(
            f"The study's improvement does not reach the contract's own {names}, so mortality "
            "stays as it is. To improve it, name a table by age and year in the contract."
        )


def band(book: Workbook, model: Model) -> None:
    book.figure(plots.band(model), "Each transition's best-estimate rate by age, within its band.")


def premium(book: Workbook, model: Model, amount: float, technical_rate: float | None) -> None:
    """Also sets the unit and the digits of every later amount."""
    policy = model.contract
    book.set_currency(book.parameters.currency or policy.currency or "currency units")
    book.money = ",.5f" if model.scale < 100 else ",.2f"
    book.record({"premium": amount, "technical_rate": technical_rate})
    book.table(terms.amounts(policy, amount), f"What is paid ({book.unit})", book.money)
    size = f"**{money(book, amount)}** {book.unit}"
    if technical_rate is None:
        priced = "priced on the valuation curve"
    else:
        priced = f"priced at a technical rate of {technical_rate:.3%}"
    if policy.premium:
        book.say(f"The level premium is {size} a year, {priced}.")
    else:
        book.say(
            f"The single premium is {size}, {priced}. It is paid at entry, so the reserves value "
            "the benefits alone."
        )


def best_estimate(book: Workbook, best: Reserves) -> None:
    size = f"**{money(book, best.at_entry)}** {book.unit}"
    book.say(f"On the best estimate the reserve at entry is {size}.")


def sums_at_risk(book: Workbook, by_move: Mapping[str, pd.Series], best: Reserves) -> None:
    """At a few of the anniversaries after entry."""
    after_entry = pd.DataFrame(by_move).iloc[1:]
    few = after_entry.iloc[:: -(-len(after_entry) // _AGES_ACROSS)]
    table = few.rename(index=lambda age: f"Age {age:g}").T.rename_axis("Transition")
    book.table(table, f"Sums at risk on the best estimate ({book.unit})", book.money)
    held = best.by_year()
    used = {
        move.name: move.benefit_before(held.index) + held[move.target] - held[move.source]
        for move in best.model.contract.transitions
    }
    unmoved = "the worst case or any other reserve"
    book.compare("sum at risk", pd.DataFrame(by_move), pd.DataFrame(used), unmoved)
