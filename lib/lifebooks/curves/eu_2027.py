"""The EU's curve from 30 January 2027. L(t) is −ln of the discount factor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifebooks.core import Curve, Floats
from lifebooks.curves.quotes import TERMS, Quotes, Rules, curve_of
from lifebooks.errors import InputError

_WIDEST_FORCE = 2.0  # a year, either way


def bootstrap(quotes: Quotes) -> Floats:
    """L at each quoted term, with a constant forward rate between one term and the next."""
    if not quotes.coupons_per_year:
        return quotes.terms * np.log1p(quotes.rates)
    from scipy.optimize import brentq

    dates, payments = quotes.payments()
    known, start, at_start, found = np.zeros(len(dates)), 0, 0.0, []
    for term, paid in zip(quotes.terms, payments.T, strict=True):
        stop = round(term * quotes.coupons_per_year)
        ahead = dates[: stop - start]
        terms = (paid[start:stop] * np.exp(-at_start), ahead, 1 - known[:start] @ paid[:start])
        if _excess(-_WIDEST_FORCE, *terms) * _excess(_WIDEST_FORCE, *terms) > 0:
            raise InputError(
                f"No curve fits {quotes.source}: the swap at term {term:g} needs a discount factor "
                "that is negative, or next to it, given the shorter ones. Check that quote. If "
                "the rates are in per cent, add #unit=rate:percent to the file's name."
            )
        force = brentq(_excess, -_WIDEST_FORCE, _WIDEST_FORCE, terms, xtol=1e-15)
        known[start:stop] = np.exp(-at_start - force * ahead)
        start, at_start = stop, at_start + force * ahead[-1]
        found.append(at_start)
    return np.array(found)


def _excess(force: float, payments: Floats, ahead: Floats, worth: float) -> float:
    return float(payments @ np.exp(-force * ahead) - worth)


@dataclass(frozen=True, eq=False)
class Extrapolated:
    """`logs` is L at the quotes' terms. `forwards` and `weights` are for the terms from F on."""

    quotes: Quotes
    rules: Rules
    logs: Floats
    forwards: Floats
    weights: Floats

    @property
    def last_liquid_forward_rate(self) -> float:
        """Compounded continuously. The volatility adjustment moves the forward into F alone."""
        lift = np.log1p(self.rules.volatility_adjustment)
        return float(self.weights @ self.forwards + self.weights[0] * lift)

    def liquid(self, times: ArrayLike) -> Floats:
        """L on the market's own rates, with the volatility adjustment."""
        market = np.interp(np.asarray(times), np.r_[0, self.quotes.terms], np.r_[0, self.logs])
        return market + np.asarray(times) * np.log1p(self.rules.volatility_adjustment)

    @property
    def curve(self) -> Curve:
        rules = self.rules
        speed, ultimate = rules.convergence_speed, rules.ultimate_force
        beyond = np.maximum(TERMS - rules.first_smoothing_point, 0)
        fading = (self.last_liquid_forward_rate - ultimate) * -np.expm1(-speed * beyond) / speed
        logs = self.liquid(TERMS - beyond) + beyond * ultimate + fading
        return curve_of(np.exp(-logs), "The 2027 rules", self.quotes)


def eu_2027(quotes: Quotes, rules: Rules) -> Extrapolated:
    """With no weights, the forward rate into the first smoothing point has them all."""
    point = rules.first_smoothing_point
    first = quotes.place_of(point, "first_smoothing_point")
    weights = (quotes.terms == point) * 1.0 if quotes.weights is None else quotes.weights
    if weights[:first].any():
        raise InputError(
            f"{quotes.source} has a weight at term {quotes.terms[weights > 0][0]:g}, before the "
            f"first_smoothing_point, {point:g}. Only that term and later ones can have one."
        )
    terms, logs = quotes.terms, bootstrap(quotes.plus(-rules.credit_adjustment))
    before = point - quotes.forward_years if quotes.forward_years else np.r_[0, terms][first]
    other_ends = np.r_[before, terms[first + 1 :]]
    at_other_ends = np.interp(other_ends, np.r_[0, terms], np.r_[0, logs])
    forwards = (at_other_ends - logs[first]) / (other_ends - point)
    return Extrapolated(quotes, rules, logs, forwards, weights[first:])
