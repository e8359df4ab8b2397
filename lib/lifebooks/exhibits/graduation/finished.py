"""The finished table, and what improvement would add to it."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifebooks.core import Estimate, Floats, LifeTable
from lifebooks.mortality import geometric
from lifebooks.plots import graduation as plots
from lifebooks.workbook.book import Workbook

_SEXES = ("male", "female")
_FACTOR_AGES = np.arange(20, 111)


def life_table(book: Workbook, table: LifeTable, join: int, sex: str) -> None:
    book.output("life_table.csv", table.to_frame(), sex)
    book.figure(
        plots.finished_table(table, join),
        alt="The finished table's probability of death and expectation of life at each age.",
        key=book.parameters.graduation != "whittaker",
    )
    if join < 80:
        book.warn(
            f"Every rate above age {join} is extrapolated, and long expectations rest on them."
        )


def listing(book: Workbook, table: LifeTable, survivors: ArrayLike, years: ArrayLike) -> None:
    columns = {
        "Probability of death": table.q,
        "Survivors of 100,000": survivors,
        "Expectation of life (years)": years,
    }
    rows = pd.DataFrame(columns, pd.Index(table.ages, name="Age"))
    digits = dict(zip(columns, [".5f", ",.0f", ".2f"], strict=True))
    book.table(rows[rows.index % 10 == 5], "The finished table, every tenth age", digits)
    book.table(rows, "The finished table", digits, show=False)
    unmoved = "the answer or life_table.csv"
    book.compare("listed expectation of life", years, table.expectation(table.ages), unmoved)
    alive = table.survival(table.first_age)[: len(table.q)]
    shares = np.asarray(survivors) / np.asarray(survivors)[0]
    book.compare("listed share of survivors", shares, alive, unmoved)


def expectation(book: Workbook, age: int, graduated: Estimate, years: ArrayLike) -> None:
    """`years` is the finished table's. `graduated` is the graduation's, and gives the interval."""
    value = np.asarray(years, dtype=np.float64).item()
    ratio = value / graduated.value
    life = Estimate(value, graduated.low * ratio, graduated.high * ratio)
    found = {"age": age, "years": life.value, "low": life.low, "high": life.high}
    book.record({"expectation": found})
    book.say(
        f"The expectation of life at {age} is **{life.value:.2f} years**, with a 95% interval of "
        f"{life.low:.2f} to {life.high:.2f}."
    )
    if not np.isclose(ratio, 1, rtol=1e-7):
        book.warn(
            f"This copy's table is not the graduation as fitted, which gives {graduated.value:.2f} "
            f"years at {age}. The expectation is the table's own. The tests, the AIC and the "
            "interval's relative width did not follow the edit: they are the graduation's."
        )


def improvement_factors(book: Workbook) -> None:
    factors = {
        "θ: level": _by_sex(geometric.selection, book.parameters.level_loading),
        "φ: share of trend": _by_sex(geometric.improvement_share, book.parameters.trend_loading),
        "λ: trend a year": _by_sex(geometric.population_improvement),
    }
    book.figure(
        plots.improvement_factors(factors),
        alt="The three factors of the geometric model by age, for each sex, with their loadings.",
    )


def _by_sex(factor: Callable[..., Floats], loading: float | None = None) -> pd.DataFrame:
    lines = {sex: factor(_FACTOR_AGES, sex) for sex in _SEXES}
    if loading is not None:
        lines |= {f"{sex}, loaded": factor(_FACTOR_AGES, sex, loading) for sex in _SEXES}
    return pd.DataFrame(lines, _FACTOR_AGES)


def improvement(book: Workbook, by_sex: Mapping[str, Mapping[str, float]]) -> None:
    """Expectations of life on each sex's factors."""
    later = f"Rates of {book.parameters.horizon} years on"
    plain = {
        "period": later,
        "cohort": "Improving for life",
        "selected": "With θ, improving for life",
    }
    labels = {"none": "No improvement"} | plain
    labels |= {f"{key}_loaded": f"{label}, loaded" for key, label in plain.items()}
    years = pd.DataFrame(by_sex, dtype=float)
    book.record({"improvement": years})
    age = book.results["expectation"]["age"]
    book.table(
        years.rename(index=labels, columns=lambda sex: f"{sex.title()} factors"),
        f"Expectation of life at {age} under geometric improvement (years)",
        ".2f",
    )
