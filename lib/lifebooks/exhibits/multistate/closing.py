"""The answer, where each ingredient came from, the checks and the published cases."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from lifebooks.basis.basis import Origin
from lifebooks.basis.contract import ContractBasis
from lifebooks.capital.standard_formula import Shocks, aggregate
from lifebooks.core import Floats
from lifebooks.exhibits.multistate.contract import money
from lifebooks.exhibits.multistate.portfolio import in_the_answer
from lifebooks.inputs import contracts
from lifebooks.inputs.journal import apart
from lifebooks.multistate import cautions, safe_side, stresses
from lifebooks.multistate.contract import Contract
from lifebooks.multistate.kolmogorov import cash_flows
from lifebooks.multistate.pricing import price
from lifebooks.multistate.thiele import Reserves, reserves
from lifebooks.workbook.book import Workbook

_COLUMNS = [
    *("Premium", "Best estimate", "Worst case", "Sum-at-risk method"),
    *("SCR, band", "SCR, regulation"),
]
_PRINTED = {
    "1.1": [0.39639, 0, 0.65464, 0.63576, 0.09768, 0.05300],
    "2": [8466.33, 8466.33, 10708.15, 10679.31, 1983.34, 1631.10],
    "2_sensitivity": [7928.34, 7928.34, 10031.84, 10010.04, 1889.98, 1555.79],
}


def _slack(worst: Reserves, kindest: Reserves) -> float:
    """Reserves this close differ by the solver's error alone."""
    return 1e-7 * max(worst.model.scale, np.abs(worst.values).max(), np.abs(kindest.values).max())


def answer(book: Workbook, worst: Reserves, kindest: Reserves) -> None:
    """From the results that the steps recorded."""
    reserve, scr, slack = book.results["reserve"], book.results["scr"], _slack(worst, kindest)
    best, regulatory = reserve["best_estimate"], scr["regulatory"]["total"]
    margin, missed = worst.at_entry - best, worst.at_entry - reserve["sum_at_risk"]
    if margin < slack:
        verdict = (
            "The bands leave the reserve at entry no room to move, so the worst case is the best "
            f"estimate, **{money(book, best)}** {book.unit}. Solvency II's stresses ask for "
            f"{money(book, regulatory)} of capital."
        )
    else:
        classical = f"falls short by {money(book, missed)}" if missed > slack else "agrees"
        verdict = (
            f"For {worst.model.contract.name}, no rates within the band can take the reserve at "
            f"entry above **{money(book, worst.at_entry)}** {book.unit}, which is "
            f"{money(book, margin)} over the best estimate. The sum-at-risk method {classical}. "
            f"Solvency II's standard formula covers **{regulatory / margin:.0%}** of that margin "
            f"with the regulation's stresses, and {scr['band']['total'] / margin:.0%} with the "
            "band's own."
        )
    of_policies, figures = in_the_answer(book)
    book.answer(
        f"{of_policies}{verdict} {cautions.SCOPE}",
        *figures,
        (f"Worst-case reserve, {book.unit}", worst.at_entry, book.money),
        ("Best-estimate reserve", best, book.money),
        ("Premium", book.results["premium"], book.money),
        ("Standard-formula SCR", regulatory, book.money),
    )


def origins(book: Workbook, basis: ContractBasis, shocks: Shocks) -> None:
    p, policy = book.parameters, basis.contract
    rows: list[tuple[str, Origin | Literal["real"], str]] = []
    if p.contract.is_sample:
        rows.append(
            ("Contract", "assumed", f"{policy.name}: an illustration, not a product on sale")
        )
        rows.append(("Rates and bands", "assumed", "As in the table of transitions"))
        rows += [("Stand-ins", "assumed", note) for note in policy.notes]
    else:
        rows.append(("Contract", "yours", policy.name))
        rows.append(("Rates and bands", "yours", "As in the table of transitions"))
    if p.lower_table:
        tables = f"{p.lower_table} to {p.upper_table}"
        rows.append((f"Death from {policy.states[0]}", "yours", tables))
    rows += basis.origins()
    if policy.covariance:
        rows.append(("Covariance", "yours", "As in the contract"))
    else:
        rows.append(("Covariance", "assumed", "One independent parameter for each band"))
    rows.append(("Correlations", "real", "Delegated Regulation 2015/35"))
    if shocks == Shocks():
        rows.append(("Shocks", "real", "The same regulation"))
    else:
        rows.append(("Shocks", "yours", "As in the parameters"))
    book.basis(*rows)


def checks(
    book: Workbook,
    best: Reserves,
    worst: Reserves,
    classical: Reserves,
    kindest: Reserves,
    in_band: Mapping[str, Floats],
) -> None:
    """`in_band` holds the rates of more scenarios, none of which may pass the two extremes."""
    slack, model = _slack(worst, kindest), best.model
    tried = [best, classical, *(reserves(model, rates) for rates in in_band.values())]
    inside = np.array([basis.by_year() for basis in tried])

    def forward_agrees(basis: Reserves) -> bool:
        return abs(cash_flows(basis.model, basis.rates).value(model.curve) - basis.at_entry) < slack

    identities = {
        "The best estimate is the value of its expected cash flows": forward_agrees(best),
        "So is the worst case": forward_agrees(worst),
        "No other scenario tried in the band exceeds the worst case, in any state or year": (
            inside <= worst.by_year().to_numpy() + slack
        ).all(),
        "None falls below the best case": (inside >= kindest.by_year().to_numpy() - slack).all(),
    }
    if model.contract.premium and book.results["technical_rate"] is None:
        identities["The premium leaves no reserve at entry"] = abs(best.at_entry) < slack
    loaded = not identities.get("The premium leaves no reserve at entry", True)
    advice = "A loaded premium is meant to leave a reserve below zero at entry."
    book.check(identities, advice if loaded else "")


def published_cases(book: Workbook) -> None:
    """Balau's figures beside the library's, whatever the input."""
    rows = {}
    for name, printed in _PRINTED.items():
        label = name.replace("_", " ")
        rows[f"Case {label}, printed"] = printed
        with apart():
            rows[f"Case {label}, here"] = _as_printed(contracts.read_contract(name))
    formats = {row: ".5f" if "1.1" in row else ",.2f" for row in rows}
    book.table(pd.DataFrame(rows, _COLUMNS, dtype=float).T, "Beside Balau's figures", formats)


def _as_printed(case: Contract) -> list[float]:
    assert case.curve is not None
    priced = price(case, case.curve)
    model, best = priced.model, reserves(priced.model)
    found = [best, safe_side.worst_case(best), safe_side.sum_at_risk_method(best)]
    figures = [priced.premium, *(basis.at_entry for basis in found)]
    for scenarios in (stresses.from_band(model), stresses.regulatory(model, Shocks())):
        rises = {risk: reserves(model, r).at_entry - best.at_entry for risk, r in scenarios.items()}
        figures.append(float(aggregate(rises)))
    return figures
