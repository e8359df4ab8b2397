"""How much of a value rests on the years after a curve's last term."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lifebooks.core import Curve
from lifebooks.curves.quotes import TERMS

MATERIAL = 0.0005
_FAR = 300.0  # years beyond the last term


def lower_beyond(curve: Curve) -> Curve:
    """The same curve, with forward rates a point lower after its last term."""
    last, spot = curve.terms[-1], curve.spots[-1]
    force = (last * np.log1p(spot) + _FAR * np.log1p(spot - 0.01)) / (last + _FAR)
    terms, spots = np.r_[curve.terms, last + _FAR], np.r_[curve.spots, np.expm1(force)]
    return replace(curve, terms=terms, spots=spots)


def ending(curve: Curve) -> str:
    advice = " Workbook 09 extends a curve." if curve.terms[-1] < TERMS[-1] else ""
    return (
        f"The curve {curve.source} ends at {curve.terms[-1]:g} years, and its last spot rate is "
        f"held for the payments beyond its last term.{advice}"
    )


def past_the_end(curve: Curve, value: Callable[[Curve], float], what: str) -> Iterator[str]:
    """A warning, if those years matter to `value(curve)`. A single rate is meant to be flat."""
    if len(curve.terms) == 1 or not (before := float(value(curve))):
        return
    change = (float(value(lower_beyond(curve))) - before) / abs(before)
    if abs(change) >= MATERIAL:
        signed = f"{change:+.2%}".replace("-", "−")
        yield f"{ending(curve)} Forward rates a point lower there would change {what} by {signed}."
