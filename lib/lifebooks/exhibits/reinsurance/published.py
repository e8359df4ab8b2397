"""Elamrani's one claim, worked again. It depends on no parameter."""

import numpy as np
import pandas as pd

from lifebooks import read_table
from lifebooks.capital.risk_margin import risk_margin
from lifebooks.core import Curve, Floats
from lifebooks.inputs.claims import read_claims
from lifebooks.inputs.journal import apart
from lifebooks.reinsurance import capital
from lifebooks.reinsurance.claims import Basis, index_from
from lifebooks.reinsurance.impairment import impair
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import parse_layers
from lifebooks.reinsurance.payments import capitalised, promised
from lifebooks.reinsurance.valuation import (
    annuity_flows,
    expected_recoveries,
    totals_given_survival,
)
from lifebooks.workbook.book import Workbook


def published_case(book: Workbook) -> None:
    table = pd.DataFrame(published_figures(), ["Published", "This workbook"], dtype=float).T
    table["Difference"] = table["This workbook"] / table["Published"] - 1
    formats = {"Published": ",.0f", "This workbook": ",.0f", "Difference": "+.2%"}
    book.table(table, "Elamrani's case (GBP)", formats)


@apart()
def published_figures() -> dict[str, tuple[float, float]]:
    """Each figure as printed, and as found here."""
    man, cover = read_claims("sample:elamrani_claim.csv"), parse_layers("unlimited xs 2m")
    ogden = {"male": read_table("sample:ogden7_male30_cohort_fit.csv")}
    q, _ = impair(man, ogden, "decreasing_addition")
    case = Basis(q, index_from(0.03, q.shape[1]), Curve.flat(0.03), "published")
    payments = promised(man, case)
    treaties = [
        payments,
        capitalised(payments, case, q, 0.015, 0, man.capitalised_multiplier),
        capitalised(payments, case, q, 0.015, 13, man.delayed_multiplier),
    ]

    def values_on(basis: Basis) -> Floats:
        """The reserve, then each treaty's recoveries."""
        back = [expected_recoveries(each, cover, basis).total for each in treaties]
        return np.array([basis.curve.value(annuity_flows(payments, basis))[0], *back])

    discount, inflation = capital.discount_shock(0.005), capital.inflation_shock(0.005)
    values = values_on(case)
    unimpaired = values_on(Basis(man.mortality(ogden), case.index, case.curve, case.timing))
    cut, inflating = values_on(discount(case, 0)) - values, values_on(inflation(case, 0)) - values
    at_30 = [next(recovered(*totals_given_survival(each, case), cover))[0, 29] for each in treaties]
    gross = capital.gross_position(payments, case, capital.longevity_shock(0.2), discount)
    independent, added = (float(risk_margin(gross.scr(rho), case.curve)) for rho in (0, 1))
    return {
        "Reserve, unimpaired": (5_583_836, unimpaired[0]),
        "Value of recoveries, uncapitalised": (2_531_172, values[1]),
        "Value of recoveries, capitalised": (1_905_428, values[2]),
        "Value of recoveries, delayed": (2_233_676, values[3]),
        "Recovered in 30 years, uncapitalised": (2_303_017, at_30[0]),
        "Recovered in 30 years, capitalised": (1_939_000, at_30[1]),
        "Recovered in 30 years, delayed": (3_845_893, at_30[2]),
        "Discount −0.5%, gross": (692_870, cut[0]),
        "Discount −0.5%, uncapitalised": (511_141, cut[1]),
        "Discount −0.5%, delayed": (134_317, cut[3]),
        "Inflation +0.5%, uncapitalised (erratum 1)": (511_141, inflating[1]),
        "Mortality −20%, gross (erratum 2)": (395_115, gross.longevity[0]),
        "Risk margin, risks independent (erratum 3)": (1_187_807, independent),
        "Risk margin, risks added (erratum 3)": (1_187_807, added),
    }
