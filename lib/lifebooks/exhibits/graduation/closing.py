"""The answer, the checks, the published case and where each ingredient came from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifebooks.core import Estimate, LifeTable
from lifebooks.exhibits.graduation.fits import NAMES, whose
from lifebooks.mortality import geometric
from lifebooks.mortality.expectation import Graduated
from lifebooks.mortality.experience import Experience
from lifebooks.relating.standard import Standard
from lifebooks.workbook.book import Workbook


def answer(
    book: Workbook, aic: pd.Series, standard: Standard, covered: Experience, overall: Estimate
) -> None:
    p, results = book.parameters, book.results
    life, tests = results["expectation"], results["tests"]
    chosen, best = NAMES[p.graduation], NAMES[aic.idxmin()]
    spelt = {"chi_square": "chi-square", "serial_correlation": "serial correlation"}
    failed = [spelt.get(name, name) for name, p_value in tests.items() if p_value < 0.05]
    verdict = f"fails on {' and '.join(failed)}" if failed else f"passes {len(tests)} tests of 4"
    effective = "" if covered.lumps is None else " (effective)"
    book.answer(
        f"The experience is {whose(book, covered)}. "
        f"On the {chosen} graduation, a life aged {life['age']} can "
        f"expect **{life['years']:.1f} more years**, with a 95% interval of {life['low']:.1f} to "
        f"{life['high']:.1f}, before any future improvement. At the 5% level that graduation "
        f"{verdict}, and {'it' if best == chosen else best} has the lowest AIC of the four. At "
        f"ages {covered.ages[0]} to {covered.ages[-1]}, deaths were {overall.value:.0%} of those "
        f"expected on {standard.table.source}, with a 95% interval of {overall.low:.0%} to "
        f"{overall.high:.0%}.",
        (f"Expectation of life at {life['age']}, years", life["years"], ".2f"),
        ("Actual over expected deaths", overall.value, ".1%"),
        (f"Deaths fitted{effective}", results["total_deaths"], ",.0f"),
        (f"Years of exposure{effective}", results["total_exposure"], ",.0f"),
    )


def origins(book: Workbook, data: Experience, standard: Standard, join: int) -> None:
    p = book.parameters
    sample = "Portuguese workers' compensation, 2006-2012, from Nkwenti (2015)"
    is_sample, has_own_table = p.experience.is_sample, p.standard and not p.standard.is_standard
    book.basis(
        ("Experience", "real", sample) if is_sample else ("Experience", "yours", data.source),
        ("Standard table", "yours" if has_own_table else "real", standard.table.source),
        (f"Rates above age {join}", "assumed", f"The {p.closure} rule, to age {p.last_age}"),
        ("Improvement", "assumed", "Maeder's (2008) factors for Portugal"),
    )


def checks(
    book: Workbook, data: Experience, fits: Mapping[str, Graduated], table: LifeTable
) -> None:
    def adds_up(fit: Graduated) -> bool:
        expected = data.central @ fit.rates(data.ages)
        return not fit.converged or bool(np.isclose(expected, data.deaths.sum(), rtol=1e-4))

    nested = fits["makeham"].deviance <= fits["gompertz"].deviance + 1e-6
    book.check(
        {
            "Gompertz's expected deaths add up to the actual deaths": adds_up(fits["gompertz"]),
            "So do Whittaker-Henderson's": adds_up(fits["whittaker"]),
            "Makeham's law, which contains Gompertz's, fits at least as well": nested,
            "Rates never fall from age 90 up": (np.diff(table.q[table.ages >= 90]) >= 0).all(),
        }
    )


def published_case(book: Workbook) -> None:
    book.table(published_figures(), "Projected over present q, beside Herculano's Table 9", ".3f")


def published_figures() -> pd.DataFrame:
    """Men's rates after ten years, over today's."""
    flat = LifeTable(np.full(121, 0.01))
    ours = [geometric.improve(flat, "male", 0, each).at([70, 80], 10) / 0.01 for each in (0, 0.2)]
    return pd.DataFrame(
        {"Published": [0.799, 0.869, 0.772, 0.855], "This workbook": np.concatenate(ours)},
        index=["Age 70", "Age 80", "Age 70, loaded", "Age 80, loaded"],
    )
