"""Expected payments and recoveries, summed over lifetimes and never simulated."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifebooks.core import Floats, Ints, survival_from
from lifebooks.core.shown import Shown
from lifebooks.reinsurance.accuracy import interval, is_rough
from lifebooks.reinsurance.claims import Basis, Claims
from lifebooks.reinsurance.index_clause import recovered
from lifebooks.reinsurance.layers import Layer
from lifebooks.reinsurance.payments import Payments
from lifebooks.reinsurance.shared_losses import shared_errors, shared_flows

_SharedLoss = tuple[str, Ints, Floats, Floats, Floats]
_BLOCK_CELLS = 25_000  # arrays of this size stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Recoveries(Shown):
    """By layer: `values` by loss, and expected `flows` by year, which leave out the lump sums.

    `errors` is the most by which each of the values can be out.
    """

    values: Floats
    flows: Floats
    errors: Floats = field(default_factory=lambda: np.zeros((1, 1)))

    @property
    def total(self) -> float:
        return float(self.values.sum())

    def to_frame(self) -> pd.DataFrame:
        """A row for each layer, numbered from 1, over all the losses."""
        errors = np.broadcast_to(self.errors, self.values.shape)
        columns = {"value": self.values.sum(axis=1), "error": errors.sum(axis=1)}
        return pd.DataFrame(columns, pd.RangeIndex(1, len(self.values) + 1, name="layer"))


def annuity_flows(payments: Payments, basis: Basis) -> Floats:
    """Each claimant's expected annuity payments at times 0, 1, ..., from the ground up."""
    years = payments.years
    return payments.expected_amounts * basis.paying[:, :years] * basis.index[:years]


def reserves_given_survival(payments: Payments, basis: Basis) -> Floats:
    """Each annuity's reserve at each time if its claimant is alive, in the money of settlement.

    It includes what falls due then, and is NaN where the claimant cannot be alive.
    """
    alive = survival_from(basis.q)[:, :-1]
    expected = basis.curve.values_ahead(annuity_flows(payments, basis))
    return expected / np.where(alive > 0, alive, np.nan) / basis.index


def expected_recoveries(
    payments: Payments, layers: Sequence[Layer], basis: Basis, warn: bool = True
) -> Recoveries:
    """The value at time 0 of what each layer has still to pay on the payments that a treaty counts.

    Each layer is within 1% of its exact value, or a Python warning gives an interval that holds
    that value. Turn `warn` off to report the result's `errors` yourself.
    """
    found = Recoveries(*_recoveries(payments, layers, basis, 0), _errors(payments, layers, basis))
    values, errors = found.values.sum(axis=1), found.errors.sum(axis=1)
    for layer in np.flatnonzero(is_rough(values, errors) & warn).tolist():
        warnings.warn(
            f"The value of {layers[layer]} is not known to within 1%. It is "
            f"{interval(values[layer], errors[layer])}.",
            stacklevel=2,
        )
    return found


def later_flows(payments: Payments, layers: Sequence[Layer], basis: Basis, start: int) -> Floats:
    """The flows of `expected_recoveries` from time `start` on, and zero before it."""
    _, flows = _recoveries(payments, layers, basis, start)
    flows[:, :start] = 0
    return flows


def _recoveries(
    payments: Payments, layers: Sequence[Layer], basis: Basis, start: int
) -> tuple[Floats, Floats]:
    """Shared losses, which take the time, are left out before `start`."""
    claims, years = payments.claims, payments.years
    loss, sizes = claims.loss_number[payments.owner], np.bincount(claims.loss_number)
    discount = basis.curve.discount(np.arange(years))
    lump_sums = claims.by_loss(claims.lump_sum)
    deflated = lump_sums / basis.clause.deflator(claims.index_at_settlement[claims.leads])
    past = past_totals(claims, basis)
    with_lump_sums = np.array([*recovered(past[0] + lump_sums, past[1] + deflated, layers)])
    values = (with_lump_sums - [*recovered(*past, layers)]).reshape(len(layers), len(sizes))
    flows = np.zeros((len(layers), basis.years))

    alone = np.flatnonzero(sizes[loss] == 1)
    alone = alone[np.argsort(claims.age[payments.owner[alone]], kind="stable")]
    for rows in np.array_split(alone, 1 + len(alone) * years // _BLOCK_CELLS):
        weight = basis.paying[payments.owner[rows], :years] * payments.chance[rows, None]
        lived = np.flatnonzero(weight.any(axis=0)).max(initial=0) + 1  # lives of like age end alike
        for layer, to_date in enumerate(recovered(*_totals(payments, basis, rows, lived), layers)):
            expected = to_date[:, 1:] - to_date[:, :-1]
            expected *= weight[:, :lived]
            flows[layer, :lived] += expected.sum(axis=0)
            np.add.at(values[layer], loss[rows], expected @ discount[:lived])

    for number, lived, shared in _shared(payments, basis):
        if start < lived and len(layers):
            for layer, expected in enumerate(shared_flows(*shared, layers, start)):
                flows[layer, start:lived] += expected
                values[layer, number] += expected @ discount[start:lived]
    return values, flows


def _errors(payments: Payments, layers: Sequence[Layer], basis: Basis) -> Floats:
    errors = np.zeros((len(layers), len(payments.claims.leads)))
    for number, lived, shared in _shared(payments, basis):
        # An error in the total to date is taken back a year later, so only its interest counts.
        interest = np.diff(basis.curve.discount(np.arange(lived)), append=0.0)
        errors[:, number] = shared_errors(*shared, layers) @ np.abs(interest)
    return errors


def _shared(payments: Payments, basis: Basis) -> Iterator[tuple[int, int, _SharedLoss]]:
    """Each shared loss, after its number and the years for which it can run."""
    claims = payments.claims
    loss = claims.loss_number[payments.owner]
    for number in np.flatnonzero(np.bincount(claims.loss_number) > 1):
        rows = np.flatnonzero(loss == number)
        owner = payments.owner[rows]
        lived = max(int(basis.paying[owner, : payments.years].any(axis=0).sum()), 1)
        paying, totals = basis.paying[owner, :lived], _totals(payments, basis, rows, lived)
        shared = (claims.loss[owner[0]], owner, payments.chance[rows], paying, np.stack(totals))
        yield int(number), lived, shared


def past_totals(claims: Claims, basis: Basis) -> tuple[Floats, Floats]:
    """By loss, what was paid before time 0, and its deflated value."""
    paid, deflated = _past(claims, basis)
    return claims.by_loss(paid), claims.by_loss(deflated)


def _past(claims: Claims, basis: Basis) -> tuple[Floats, Floats]:
    is_deflated = basis.clause.kind != "none"
    return claims.paid_to_date, claims.paid_to_date_deflated if is_deflated else claims.paid_to_date


def _totals(payments: Payments, basis: Basis, rows: Ints, years: int) -> tuple[Floats, Floats]:
    claims, owner = payments.claims, payments.owner[rows]
    at_settlement, amounts = claims.index_at_settlement[owner], payments.amounts[rows, :years]
    paid, deflated = (each[owner] for each in _past(claims, basis))
    return basis.clause.totals(
        claims.lump_sum[owner], amounts, at_settlement, basis.index[:years], (paid, deflated)
    )


def paid_given_survival(payments: Payments, basis: Basis) -> Floats:
    """What each loss pays at times 0, 1, ..., its lump sums included.

    Every claimant lives as long as the table allows, and no variation is ordered.
    """
    paid = _amounts_given_survival(payments, basis) * basis.index
    paid[:, 0] += payments.claims.lump_sum
    return payments.claims.by_loss(paid)


def _amounts_given_survival(payments: Payments, basis: Basis) -> Floats:
    amounts = np.zeros((len(payments.claims), basis.years))
    amounts[:, : payments.years] = payments.amounts[: len(amounts)]
    return amounts * (basis.paying > 0)


def totals_given_survival(payments: Payments, basis: Basis) -> tuple[Floats, Floats]:
    """Those payments' running totals, as paid and deflated."""
    claims, amounts = payments.claims, _amounts_given_survival(payments, basis)
    paid, deflated = basis.clause.totals(
        claims.lump_sum, amounts, claims.index_at_settlement, basis.index, _past(claims, basis)
    )
    return claims.by_loss(paid[:, 1:]), claims.by_loss(deflated[:, 1:])


def first_reached(payments: Payments, layers: Sequence[Layer], basis: Basis) -> Floats:
    """By layer and loss, the time of the first recovery given survival; NaN if there is none."""
    to_date = recovered(*totals_given_survival(payments, basis), layers)
    reached = (each > 1e-6 for each in to_date)  # rounding can leave a speck at the attachment
    return np.array([np.where(each.any(axis=1), each.argmax(axis=1), np.nan) for each in reached])
