"""Claims that settled before the valuation date, and how much of each layer they have used."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifebooks.errors import listed
from lifebooks.reinsurance.claims import Basis, Claims
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.valuation import past_totals
from lifebooks.workbook.book import Workbook


def in_force(book: Workbook, lives: Claims, layers: Sequence[Layer], basis: Basis) -> None:
    if not (lives.paid_to_date > 0).any():
        book.say("Every claim here settles on the valuation date, so no layer has been used.")
        return
    paid, deflated = past_totals(lives, basis)
    to_date = [each.sum() for each in recovered(paid, deflated, layers)]
    columns = {
        "Losses that have reached it": [(deflated > layer.attachment).sum() for layer in layers],
        "Losses that have used it up": [(deflated >= layer.top).sum() for layer in layers],
        "Recovered to date": to_date,
    }
    book.record({"paid_to_date": paid.sum(), "layers.recovered_to_date": to_date})
    book.table(
        pd.DataFrame(columns, pd.Index(map(str, layers), name="Layer")),
        f"The layers' use so far, on an uncapitalised treaty ({book.unit})",
        dict.fromkeys(columns, ",.0f"),
    )
    book.say(
        f"{paid.sum():,.0f} {book.unit} has been paid. Every value below is of what is still to "
        "come. The totals to date are deflated by your own clause, and the comparison of clauses "
        "keeps them, except under none."
    )
    if (undated := (lives.paid_to_date > 0) & np.isnan(lives.years_since_settlement)).any():
        book.warn(
            f"The claim in force {listed(lives.id[undated])} has no years_since_settlement, so the "
            "capitalised and delayed treaties count their delay from the valuation date. A capital "
            "sum that has already been paid is then counted again. The uncapitalised treaty is "
            "not affected."
        )
