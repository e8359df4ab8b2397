"""The weight on the experience, the table that follows, and its cost in reserves."""

from collections.abc import Callable, Mapping

import pandas as pd

from lifebooks.compensation.reserves import pension_factor
from lifebooks.core import Floats, LifeTable
from lifebooks.errors import InputError
from lifebooks.exhibits.relational import choose
from lifebooks.exhibits.relational.fits import OWN
from lifebooks.mortality.relational import TITLES, Relation
from lifebooks.plots import relational as plots
from lifebooks.relating.doubts import Doubts
from lifebooks.relating.reserves import Reserving
from lifebooks.workbook.book import Workbook

NAMES = {"static": "Static table", "population": "Population"} | TITLES
_SIZES = {0.01: "A hundredth the size", 0.1: "A tenth the size", 1: OWN}
_OVERRATED_BY = 0.2


def credibility(
    book: Workbook, expected: pd.Series, limited: pd.Series, z: pd.Series, credible: pd.Series
) -> None:
    """Each is indexed by size, as a multiple of this portfolio's."""
    columns = {
        "Expected deaths": expected,
        "Limited fluctuation": limited,
        "Bühlmann": z,
        "Credible A/E": credible,
    }
    table = pd.DataFrame(columns).rename(index=lambda x: _SIZES.get(x, f"{x:g} times the size"))
    formats = dict.fromkeys(columns, ".0%") | {"Expected deaths": ",.1f"}
    book.table(table, f"Credibility, with a spread of {book.parameters.prior_spread:.0%}", formats)


def dynamic_table(
    book: Workbook,
    tables: Mapping[str, LifeTable],
    year: int | None,
    weight: float,
    earned: float,
    sex: str,
) -> None:
    book.record({"credibility": {"buhlmann": earned, "used": weight}})
    book.output("portfolio_table.csv", tables[book.results["model"]].to_frame(), sex)
    book.say(f"The table puts a weight of {weight:.0%} on the portfolio's own experience.")
    if weight > earned + _OVERRATED_BY:
        book.warn(
            f"The experience has {weight:.0%} weight but earns {earned:.0%}. See credibility."
        )
    ages = tables["population"].ages
    q = pd.DataFrame({name: table.at(ages, year) for name, table in tables.items()}, ages)
    population = q.pop("population")
    ratios = q.div(population, axis=0)[population.between(0, 1, "neither")].rename(columns=NAMES)
    book.figure(
        plots.by_age(ratios, "The portfolio's q over the population's", "Ratio", 1),
        alt="Each relation's probability of death as a share of the population's, by age.",
    )


def band(book: Workbook, ends: Mapping[str, LifeTable], basis: Reserving, sex: str) -> None:
    if not ends:
        book.say("No band was given.")
        return
    age = choose.ages(basis)[0]
    years = {end: float(table.expectation(age, basis.year)) for end, table in ends.items()}
    if years["lower"] < years["upper"]:
        raise InputError("The lower_projection is heavier than the upper one. Are they swapped?")
    for end, table in ends.items():
        book.output(f"{end}_table.csv", table.to_frame(), sex)
    book.record({"band": years})
    book.say(
        f"At {age} the expectation runs from {years['upper']:.1f} to {years['lower']:.1f} years."
    )


def expectations(
    book: Workbook, basis: Reserving, years: Mapping[str, Floats], ages: list[int], quoted: int
) -> None:
    table = pd.DataFrame(years, pd.Index(ages, name="Age"))
    book.record({"expectation": {"age": quoted, "years": table.at[quoted, book.results["model"]]}})
    when = f"in {basis.year}, along the cohort" if basis.future.dynamic else "with no improvement"
    book.table(table.rename(columns=NAMES), f"Expectation of life {when} (years)", ".2f")


def basis_and_doubts(book: Workbook, basis: Reserving, relation: Relation) -> None:
    """Each warning's effect is measured on the table that `relation` makes."""
    described = basis.to_frame()
    book.table(described, "The basis")
    book.record({"basis": {"date": basis.valuation.date, "used": described["Used"]}})
    for text in basis.notes:
        book.say(text)
    for text in Doubts(basis, relation.apply).found():
        book.warn(text)


def one_pension(
    book: Workbook,
    basis: Reserving,
    age: int,
    pension: Callable[[LifeTable], float],
    table: LifeTable,
) -> None:
    static, own = pension(basis.static), pension(table)
    book.say(
        f"At {age}, a pension of 1 a year for life is worth {static:.3f} on the static table and "
        f"**{own:.3f}** on the portfolio's, a change of {own / static - 1:+.1%}."
    )
    used = pension_factor(table, basis.curve, "victim", age, basis.year)
    book.compare(f"value of a pension at {age}", own, used.item(), "the changes in reserve")


def impacts(book: Workbook, basis: Reserving, impact: pd.DataFrame) -> None:
    """`impact` has a column for each table, and NaN for a type of beneficiary with no lives."""
    book.record({"reserve_impact": {name: each.dropna() for name, each in impact.items()}})
    named = impact.rename(index=lambda kind: f"{kind.title()}s")
    title = f"Change in reserve from {basis.static.source}"
    book.table(named.rename(columns=NAMES).T, f"{title}, on {basis.curve.source}", "+.1%")
    chosen = book.results["model"]
    two = {
        "On the population's table": named["population"],
        f"On the portfolio's, by {TITLES[chosen]}": named[chosen],
    }
    book.figure(
        plots.impacts(pd.DataFrame(two).dropna(), "Change in reserve from the static table"),
        alt="Each type of beneficiary's change in reserve, on the population's table and on the "
        "portfolio's.",
        key=True,
    )
