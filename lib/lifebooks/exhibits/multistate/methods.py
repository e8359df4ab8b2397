"""The worst case, and the three methods that approximate it."""

from collections.abc import Sequence

import pandas as pd

from lifebooks.exhibits.multistate.contract import money
from lifebooks.multistate import terms
from lifebooks.multistate.safe_side import Interval
from lifebooks.multistate.thiele import Reserves
from lifebooks.plots import multistate as plots
from lifebooks.workbook.book import Workbook

TITLES = {
    "best_estimate": "Best estimate",
    "worst_case": "Worst case",
    "sum_at_risk": "Sum-at-risk method",
    "best_case": "Best case",
}
_AGES_DOWN = 10


def at_entry(book: Workbook, tried: Reserves, best: Reserves, name: str) -> str:
    """The title of an explorer's figure."""
    found, central = money(book, tried.at_entry), money(book, best.at_entry)
    return f"At entry: {name} {found}, best estimate {central}"


def sum_at_risk_method(book: Workbook, classical: Reserves) -> None:
    size = f"**{money(book, classical.at_entry)}** {book.unit}"
    book.say(f"The sum-at-risk method gives {size} at entry.")


def rounds(book: Workbook, found: Sequence[Reserves]) -> None:
    reserve = pd.Series([each.at_entry for each in found])
    table = pd.DataFrame({"Reserve": reserve, "Rise": reserve.diff()})
    names = ["0: the best estimate", "1: the sum-at-risk method", *map(str, range(2, len(found)))]
    names[-1] += ", which changes nothing"
    table.index = pd.Index(names, name="Round")
    book.table(table, f"The reserve at entry, round by round ({book.unit})", book.money)


def reserves(
    book: Workbook, best: Reserves, worst: Reserves, classical: Reserves, kindest: Reserves
) -> None:
    bases = dict(zip(TITLES, (best, worst, classical, kindest), strict=True))
    named = {TITLES[key]: basis for key, basis in bases.items()}
    book.record({f"reserve.{key}": basis.at_entry for key, basis in bases.items()})
    book.figure(
        plots.reserves_by_age(named, f"Reserve, {book.unit}"),
        "The reserve by age in each state, on the best estimate, the worst case, the sum-at-risk "
        "method and the best case.",
    )
    start = best.model.contract.states[0]
    by_year = {title: basis.by_year() for title, basis in named.items()}
    in_start = pd.DataFrame({title: frame[start] for title, frame in by_year.items()})
    few = in_start.iloc[: -1 : -(-len(in_start) // _AGES_DOWN)]
    book.table(few, f"Reserve while {start} ({book.unit})", book.money)
    for title, frame in by_year.items():
        book.table(frame, f"{title}: reserve in each state ({book.unit})", book.money, show=False)


def signs(book: Workbook, best: Reserves, worst: Reserves) -> None:
    book.figure(
        plots.sums_at_risk({"Best estimate": best, "Worst case": worst}, "Sum at risk"),
        "Each transition's sum at risk by age, on the best estimate and in the worst case.",
    )


def bounds_taken(book: Workbook, worst: Reserves, classical: Reserves) -> None:
    ages = {"worst_case": worst.periods_at("upper"), "sum_at_risk": classical.periods_at("upper")}
    book.record({"upper_bound_ages": ages})
    book.figure(
        plots.bounds_taken({"worst case": worst, "sum at risk": classical}),
        "For each transition, the ages at which each method takes the upper or the lower bound.",
    )
    in_words = pd.DataFrame(ages).map(terms.spans).rename(columns=TITLES).rename_axis("Transition")
    book.table(in_words, "Exact ages between which the upper bound is taken")


def gradient(book: Workbook, linear: float) -> None:
    book.record({"reserve.gradient": linear})
    book.say(f"Gradient linearisation gives **{money(book, linear)}** {book.unit} at entry.")


def interval(book: Workbook, found: Interval, best: Reserves) -> None:
    book.record({"kalashnikov_norberg": found})
    count = found.degrees_of_freedom
    parameters = "parameter" if count == 1 else "parameters"
    if best.model.contract.covariance:
        origin = "Their covariance is the contract's."
    else:
        origin = (
            "The contract gives no covariance, so one is **assumed**: each band is read as the "
            "interval for a single parameter that moves that rate at all ages together, "
            "independently of the other rates."
        )
    book.say(
        f"The {book.parameters.confidence * 100:g}% interval runs from "
        f"**{money(book, found.lower)}** to **{money(book, found.upper)}** {book.unit}, and rests "
        f"on {count} free {parameters}. {origin}"
    )


def safe_sides(book: Workbook) -> dict[str, float]:
    """Each method's reserve at entry on the safe side, as recorded."""
    reserve = book.results["reserve"]
    return {
        "Worst case": reserve["worst_case"],
        "Sum-at-risk method": reserve["sum_at_risk"],
        "Gradient linearisation": reserve["gradient"],
        "Kalashnikov-Norberg, upper end": book.results["kalashnikov_norberg"]["upper"],
    }


def side_by_side(book: Workbook) -> None:
    reserve = book.results["reserve"]
    others = {
        "Best estimate": reserve["best_estimate"],
        "Kalashnikov-Norberg, lower end": book.results["kalashnikov_norberg"]["lower"],
        "Best case": reserve["best_case"],
    }
    methods = pd.Series(safe_sides(book) | others)
    columns = {
        "Reserve": methods,
        "Over the best estimate": methods - reserve["best_estimate"],
        "Short of the worst case": reserve["worst_case"] - methods,
    }
    title = f"The methods side by side, at entry ({book.unit})"
    book.table(pd.DataFrame(columns), title, book.money)


def no_other_band(book: Workbook) -> None:
    book.say("No such tables were given, so every result rests on the band in the contract.")


def own_band(
    book: Workbook, premium: float, best: Reserves, worst: Reserves, classical: Reserves
) -> None:
    """The figures on the contract's own band, beside those recorded on the tables given."""
    p = book.parameters
    own = {
        "premium": premium,
        "best_estimate": best.at_entry,
        "worst_case": worst.at_entry,
        "sum_at_risk": classical.at_entry,
    }
    book.record({"own_band": own})
    recorded = {"premium": book.results["premium"], **book.results["reserve"]}
    given = {key: recorded[key] for key in own}
    both = pd.DataFrame({"On the tables given": given, "On the contract's own band": own})
    rows = {"premium": "Premium", **TITLES}
    book.table(both.rename(index=rows), f"The two bands ({book.unit})", book.money)
    book.say(
        f"The tables given are {p.lower_table} and {p.upper_table}. Only the last column here, "
        "and the published cases below, do not rest on them. Each column has its own premium."
    )
