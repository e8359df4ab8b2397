"""The answer, the checks, the published case and where each ingredient came from."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Basis
from lifebooks.capital.annuitants import SEXES
from lifebooks.capital.liabilities import Liabilities
from lifebooks.capital.longevity_shock import payments_as_a_driver
from lifebooks.capital.risk_margin import risk_margin, run_off
from lifebooks.capital.simulation import Simulated
from lifebooks.core import Curve, mean
from lifebooks.exhibits.longevity.history import is_own
from lifebooks.exhibits.longevity.reliance import verdict
from lifebooks.exhibits.longevity.reserve import relief
from lifebooks.exhibits.longevity.simulated import ROUNDING
from lifebooks.improving.constants import stored
from lifebooks.mortality.population import Population
from lifebooks.plots.longevity import TRENDS
from lifebooks.workbook.book import Workbook

_PAPER_BEL = 1725.5
_MOST_CHECKED = 20_000  # annuities, which bounds the memory


def answer(book: Workbook) -> None:
    """From the results that the steps recorded."""
    results, bel = book.results, book.results["bel"]
    held = {name: total - bel for name, total in results["total_assets"].items()}
    low, high = (results["economic"][f"excess_{end}"] / bel for end in ("low", "high"))
    portfolio = "synthetic portfolio" if book.parameters.annuitants.is_sample else "portfolio"
    model, models = TRENDS[book.parameters.trend_model], results["trend_models"]
    other = "waves" if book.parameters.trend_model == "adaptive" else "adaptive"
    book.answer(
        f"This {portfolio} has a best estimate of {bel:{book.money}} {book.unit}. The standard "
        f"formula requires **{held['standard_formula'] / bel:.1%}** more in SCR and risk margin. "
        f"On the trend model “{model}”, the one-year SCR and its risk margin come to "
        f"{held['one_year'] / bel:.1%}. Capital for the whole run-off, which needs no margin, is "
        f"{held['economic'] / bel:.1%} ({low:.1%} to {high:.1%}, for "
        "the simulation's error). With medical breakthroughs the last becomes "
        f"{held['economic_b'] / bel:.1%}. Chance deaths account for "
        f"{results['sources']['chance']['variance_share']:.0%} of the variance of the run-off. "
        f"{verdict(book)} {relief(book)}".strip(),
        (f"Best estimate, {book.unit}", bel, book.money),
        ("Standard formula: SCR and risk margin", held["standard_formula"], book.money),
        (f"{model}: one-year SCR and risk margin", held["one_year"], book.money),
        (f"{model}: economic capital", held["economic"], book.money),
        *(
            (f"{TRENDS[name]}: economic capital", each["excess"], book.money)
            for name, each in models.items()
            if name == other
        ),
    )


def checks(
    book: Workbook,
    liabilities: Liabilities,
    basis: Basis,
    drivers: pd.DataFrame,
    chance_only: Simulated,
    runs: Mapping[str, Simulated],
) -> None:
    bel, scr = liabilities.best_estimate, book.results["standard_formula"]["scr"]
    # An early death can start a spouse's pension sooner, or move the spouse to a lighter table.
    can_gain = liabilities.rules.death_in_deferment == "at_once" or bool(basis.survivors)
    gaps = {
        "The annuitants' payments have the same value by annuity factors": (
            _gap_to_annuity_factors(liabilities, basis)
        ),
        "With no volatility, the kernel expects exactly the best estimate": (
            chance_only.expected - bel
        ),
        "The full recalculation starts from today's SCR": drivers["full"][0] - scr,
        "In no scenario do breakthroughs lower the payments": (
            None if can_gain else np.minimum(runs["B"].value - runs["A"].value, 0)
        ),
    }
    book.check(
        {
            claim: np.abs(gap).max() <= ROUNDING * bel
            for claim, gap in gaps.items()
            if gap is not None
        },
        "The simulations read the lives and the basis, not the payments. So to load every payment, "
        "add lives = replace(lives, amount=1.02 * lives.amount) where the lives "
        "are read.",
    )
    average = mean(chance_only.value / bel)
    book.say(
        f"With chance deaths alone, {len(chance_only.value):,} scenarios average "
        f"{average.value:.3%} of the best estimate, with a 95% interval of {average.low:.3%} to "
        f"{average.high:.3%}."
    )


def _gap_to_annuity_factors(liabilities: Liabilities, basis: Basis) -> float | None:
    """In the annuitants' own payments after their guarantees, where `annuity` has their terms."""
    lives = liabilities.lives
    is_plain = (lives.rating == 1) & (lives.months == 0) & (lives.indexed == 0)
    is_plain &= (lives.wait == 0) | ((lives.revaluation == 0) & (not basis.deferred))
    is_plain &= (
        lives.age >= np.array([each.first_age for each in liabilities.tables])[1 * lives.female]
    )
    rows = np.flatnonzero(is_plain)
    if not len(rows):
        return None
    some = lives.take(rows[:: -(-len(rows) // _MOST_CHECKED)])
    gap = -liabilities.of_others(some).values()["annuitants"].sum()
    amounts = some.amount * (1 + some.escalation) ** some.guarantee
    for count in np.unique(some.per_year):
        paid = some.per_year == count
        factors = basis.annuity(
            np.array(SEXES)[1 * some.female[paid]],
            some.age[paid],
            deferral=(some.wait // 12 + some.guarantee)[paid],
            escalation=some.escalation[paid],
            per_year=int(count),
            convention=liabilities.rules.convention,
        )
        gap += amounts[paid] @ factors
    return float(gap)


def published_case(book: Workbook, liabilities: Liabilities, margin_curve: Curve) -> None:
    """Silverman and Simpson's figures, in millions of pounds, beside those recorded."""
    results, bel = book.results, book.results["bel"]
    scr = results["standard_formula"]["scr"]
    margin = float(
        risk_margin(run_off(scr, payments_as_a_driver(liabilities)), margin_curve, lag=0)
    )
    book.record({"standard_formula.risk_margin_as_published": margin})
    printed = {
        "Best estimate": (_PAPER_BEL, bel),
        "Standard formula SCR": (158.6, scr),
        "Its risk margin, by the paper's formula": (181.0, margin),
        "Economic capital, A": (183.5, results["economic"]["excess"]),
        "Economic capital, B": (190.8, results["economic_b"]["excess"]),
        "Mean of the scenarios, A": (1726.3, results["economic"]["mean"]),
        "Mean of the scenarios, B": (1730.4, results["economic_b"]["mean"]),
        "One-year SCR, A": (140.5, results["one_year"]["scr"]),
        "One-year SCR, B": (140.9, results["one_year_b"]["scr"]),
    }
    rows = [(paper * 1e6, ours, paper / _PAPER_BEL, ours / bel) for paper, ours in printed.values()]
    formats = {
        "Paper (GBP)": ",.0f",
        f"Here ({book.unit})": book.money,
        "Paper, share": ".1%",
        "Here, share": ".1%",
    }
    table = pd.DataFrame(rows, list(printed), list(formats))
    book.table(table, "Beside Silverman and Simpson", formats)


def origins(book: Workbook, basis: Basis, history: Sequence[Population]) -> None:
    p = book.parameters
    source = " and ".join(dict.fromkeys(each.source for each in history))
    fall, chance = p.breakthrough_reduction, p.breakthrough_probability
    book.basis(
        ("Portfolio", "synthetic", "Generated to match the margins in the paper's Appendix A")
        if p.annuitants.is_sample
        else ("Portfolio", "yours", str(p.annuitants)),
        *basis.origins(),
        (
            "History",
            "yours" if is_own(book) else "real",
            f"{source}, {history[0].years[0]}-{history[0].years[-1]}",
        ),
        ("The adaptive model's constants", "real", stored()["source"]),
        ("The cause's share of deaths", "yours", str(p.cause_shares))
        if p.cause_shares
        else (
            "The cause's share of deaths",
            "assumed",
            "Round figures for western Europe's cancer",
        ),
        ("Breakthroughs", "assumed", f"A fall of {fall:.0%}, in {chance:.1%} of years"),
        (
            "Credibility",
            "assumed",
            f"{p.credibility:.0%} for one year's experience, unless adaptive",
        ),
    )
