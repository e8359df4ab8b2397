"""The answer, the checks, the published case and where each ingredient came from."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from lifebooks.core import LifeTable
from lifebooks.errors import listed
from lifebooks.exhibits.improvement import choose
from lifebooks.improving.constants import stored
from lifebooks.improving.converging import SOA_LONG_TERM, converge
from lifebooks.improving.outlook import Outlook
from lifebooks.inputs import journal, read_improvement
from lifebooks.workbook.book import Workbook

_MP_2020 = {"Men": "soa:3610", "Women": "soa:3609"}
_MP_JUMP_OFF = 2016
_DECADE = 10


def answer(book: Workbook, outlook: Outlook) -> None:
    p, results, data = book.parameters, book.results, outlook.adaptive.population
    life, band = results["expectation"], results["bands"]["together"]["expectation"]
    age, start = life["age"], life["year"]
    by_year = outlook.improvement_from(age)
    soon, later = by_year.head(_DECADE).mean(), by_year.tail(_DECADE).mean()
    book.record({"improvement": {"first_ten_years": soon, "last_ten_years": later}})
    whose = "US Social Security rates" if choose.is_sample(p) else data.source
    sex = choose.sex(p, data) or "total"
    sentences = [
        f"On {whose} ({sex}) to {data.years[-1]}, assume that mortality over "
        f"the twenty years from age {age} improves by **{soon:.1%} a year** "
        f"for {min(_DECADE, p.horizon)} years, and by {later:.1%} at the horizon. That is the "
        f"projection “{outlook.title}”. A life of {age} in {start} can then expect "
        f"**{life['cohort']:.1f} more years**, with a {p.band:.0%} band of {band['low']:.1f} to "
        f"{band['high']:.1f}.",
        *_on_shocks(results),
        *_on_the_backtest(results.get("backtest", {}), p.project),
    ]
    book.answer(
        " ".join(sentences),
        (f"Improvement a year from {start}", soon, ".2%"),
        (f"Cohort expectation at {age}, years", life["cohort"], ".2f"),
        (f"Width of its {p.band:.0%} band, years", band["high"] - band["low"], ".1f"),
        ("Annuity of 1 a year", results["annuity"], ".2f"),
    )


def _on_shocks(results: dict[str, Any]) -> list[str]:
    years = {name: each["cohort_expectation"] for name, each in results["choices"].items()}
    sentences = []
    if "shocks_kept" in years:
        sentences.append(
            f"The deaths of {listed(results['excluded_years'])} are taken as a passing shock. Kept "
            f"in, they would make it {years['shocks_kept']:.1f}."
        )
    if "pandemic_left_out" in years:
        sentences.append(f"Without 2020-2022 it would be {years['pandemic_left_out']:.1f}.")
    return sentences


def _on_the_backtest(scores: dict[str, Any], projected: str) -> list[str]:
    if not {projected, "lee_carter"} <= scores.keys():
        return []
    own = scores[projected]
    return [
        f"In the backtest its error was {own['error']:.1%}, against Lee-Carter's "
        f"{scores['lee_carter']['error']:.1%}, and its band held {own['coverage']:.0%} of outcomes."
    ]


def origins(book: Workbook, outlook: Outlook) -> None:
    p, data = book.parameters, outlook.adaptive.population
    status: Literal["real", "yours"] = "real" if choose.is_sample(p) else "yours"
    book.basis(
        ("Rates" if data.nominal else "Deaths and exposures", status, data.source),
        ("The model's constants", "real", stored()["source"]),
        ("Future rates", "assumed", outlook.title),
        (f"Rates above age {outlook.closure.join}", "assumed", f"The {p.closure} rule"),
    )


def checks(
    book: Workbook, outlook: Outlook, lower: LifeTable, table: LifeTable, upper: LifeTable
) -> None:
    today = outlook.underlying_table().q[:, -1:]
    carried_on = today * (1 - outlook.improvement().loc[:, table.first_year :]).cumprod(axis=1)
    rising = all(
        (np.diff(each.q[each.ages >= 90], axis=0) >= 0).all() for each in (lower, table, upper)
    )
    book.check(
        {
            "The rates of improvement carry today's table to the projected one": (
                np.allclose(carried_on, table.q, rtol=1e-9, atol=0)
            ),
            "The projected table lies within its band": (
                ((lower.q <= table.q) & (table.q <= upper.q)).all()
            ),
            "No table's rates fall from age 90 up, in any year": rising,
        },
        "To change the projection, change `outlook`, from which the tables are made.",
    )


def published_case(book: Workbook) -> None:
    rows = {}
    for who, reference in _MP_2020.items():
        with journal.apart():
            scale = read_improvement(reference)
        assert scale.years is not None
        printed = scale.values[:, scale.years > _MP_JUMP_OFF]
        current = scale.values[:, scale.years == _MP_JUMP_OFF][:, 0]
        ours = converge(current, scale.ages, max(SOA_LONG_TERM.values()), printed.shape[1])
        at_65, usual = (65 - scale.ages[0], 4), (scale.ages >= 40) & (scale.ages <= 95)
        rows[who] = printed[at_65], ours[at_65], np.abs(ours - printed)[usual].max()
    columns = ["Published, age 65 in 2021", "This workbook", "Largest gap, ages 40-95"]
    book.table(pd.DataFrame.from_dict(rows, "index", columns=columns), "Scale MP-2020", ".3%")
