"""What an edited copy must say: which shocks it used, and which figures missed an edit."""

from collections.abc import Mapping, Sequence

import numpy as np

from lifebooks.core import Floats, scaled_rates
from lifebooks.exhibits.shocks import factors_by_age, show_factors
from lifebooks.reinsurance.claims import Basis, Claims
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.payments import Payments
from lifebooks.reinsurance.valuation import totals_given_survival
from lifebooks.workbook.book import Workbook


def as_valued(
    book: Workbook,
    to_date: Mapping[str, Floats],
    treaties: Mapping[str, Payments],
    layers: Sequence[Layer],
    basis: Basis,
    loss: int,
) -> None:
    """`to_date` has each treaty's recoveries on one `loss`, by the notebook's own formula."""
    totals = (totals_given_survival(treaties[name], basis) for name in to_date)
    used = np.array([sum(recovered(paid[loss], real[loss], layers)) for paid, real in totals])
    unmoved = "the value of any recovery, the capital or the treaties' worth"
    book.compare("recovery to date on one loss", np.array([*to_date.values()]), used, unmoved)


def as_shortened(book: Workbook, gross_margins: Mapping[str, float | None]) -> None:
    """`gross_margins` are the library's, from which the shortcuts come."""
    here, used = book.results["risk_margin"]["gross"]["full"], gross_margins["full"] or 0
    book.compare("gross risk margin", here, used, "the shortcuts at levels 2 to 5")


def shock_titles(
    book: Workbook, lives: Claims, basis: Basis, shocked: Mapping[str, Basis]
) -> dict[str, str]:
    """Each is measured on the shocked basis, since a copy may not use its parameter."""
    titles = {name: name.replace("_", " ").capitalize() for name in shocked}
    titles["longevity"] = _longevity(book, lives, basis.q, shocked["longevity"].q)
    p = book.parameters
    if "inflation" in shocked:
        before, after = (each.index[1:] / each.index[:-1] for each in (basis, shocked["inflation"]))
        titles["inflation"] = _moved(book, "Inflation", after - before, p.inflation_shock)
    if "discount" in shocked:
        t, stated = np.arange(1, basis.years + 1), -p.discount_shock
        # Between its terms a shifted curve's rates need not move by exactly the shift.
        curves = basis.curve.shifted(stated), shocked["discount"].curve
        as_stated, used = (curve.discount(t) ** (-1 / t) for curve in curves)
        titles["discount"] = _moved(book, "Discount", stated + used - as_stated, stated)
    return titles


def _longevity(book: Workbook, lives: Claims, before: Floats, after: Floats) -> str:
    stated = book.parameters.longevity_shock
    if np.allclose(after, scaled_rates(before, 1 - stated), 1e-9, 0):
        return f"Mortality −{stated * 100:g}%"
    factors = factors_by_age(lives.age[:, None] + np.arange(before.shape[1]), before, after)
    effect = (
        "Capital, the risk margins and the treaties' worth are on that shock. The table of one "
        "claimant's four adjustments is still on the parameter."
    )
    show_factors(book, {"all": factors}, effect)
    return _title("Mortality", factors.to_numpy() - 1)


def _moved(book: Workbook, what: str, changes: Floats, stated: float) -> str:
    if np.allclose(changes, stated, 0, 1e-9):
        return _title(what, np.array([stated]))
    title = _title(what, changes)
    book.warn(
        f"This copy of the workbook has its own {what.lower()} shock, in place of the "
        f"{abs(stated) * 100:g}% among its parameters. The figures are on its own ({title})."
    )
    return title


def _title(what: str, changes: Floats) -> str:
    if np.ptp(changes) > 1e-8:
        return f"{what}, this copy's own shock"
    return f"{what} {round(changes[0], 9) * 100:+g}%".replace("-", "−")
