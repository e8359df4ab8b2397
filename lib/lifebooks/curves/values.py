"""Cash flows on both curves, and how their value moves with the quotes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lifebooks.core import Curve
from lifebooks.curves.eu_2027 import eu_2027
from lifebooks.curves.quotes import Quotes, Rules
from lifebooks.curves.smith_wilson import smith_wilson
from lifebooks.errors import InputError

METHODS = {"smith_wilson": "Smith-Wilson", "eu_2027": "The 2027 rules"}
BASIS_POINT = 0.0001


def both_curves(quotes: Quotes, rules: Rules) -> dict[str, Curve]:
    return {
        "smith_wilson": smith_wilson(quotes, rules).curve,
        "eu_2027": eu_2027(quotes, rules).curve,
    }


def possible_curves(quotes: Quotes, rules: Rules) -> dict[str, Curve]:
    """For a trial, in which Smith-Wilson may find no curve though it did on the stated rules."""
    try:
        return both_curves(quotes, rules)
    except InputError:
        return {"eu_2027": eu_2027(quotes, rules).curve}


def present_values(flows: pd.Series, curve: Curve) -> pd.Series:
    """`flows` are labelled by their times in years."""
    return flows * curve.discount(flows.index)


def key_rate_durations(quotes: Quotes, values: Callable[[Quotes], pd.Series]) -> pd.DataFrame:
    """The relative fall in each value for a unit rise in one quote, with the curves built anew."""
    nudges = BASIS_POINT * np.eye(len(quotes.terms))
    falls = [values(quotes.plus(-nudge)) - values(quotes.plus(nudge)) for nudge in nudges]
    return pd.DataFrame(falls, quotes.terms) / (2 * BASIS_POINT * values(quotes))
