"""The London Market index clause, which shares inflation between insurer and reinsurer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lifebooks.core import Floats
from lifebooks.errors import InputError, suggest
from lifebooks.reinsurance.layers import Layer

CLAUSES = ("full", "franchise", "severe", "none")


@dataclass(frozen=True)
class IndexClause:
    """Until the index passes 1 + `margin`, a `franchise` or `severe` clause ignores it.

    After that a franchise counts the whole rise, and a severe-inflation clause only the excess.
    """

    kind: str = "full"
    margin: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in CLAUSES:
            raise InputError(f"Unknown index clause '{self.kind}'. {suggest(self.kind, CLAUSES)}")

    def deflator(self, index: Floats) -> Floats:
        """What a payment is divided by, given the index then, which was 1 at the treaty's start."""
        threshold = 1 + self.margin
        if self.kind == "franchise":
            # An index that equals the threshold but for rounding has not passed it.
            return np.where(index > threshold * (1 + 1e-12), index, 1.0)
        if self.kind == "severe":
            return np.maximum(index / threshold, 1.0)
        return index if self.kind == "full" else np.ones_like(index)

    def totals(
        self,
        lump_sum: Floats,
        amounts: Floats,
        at_settlement: Floats,
        index: Floats,
        past: tuple[Floats | float, Floats | float] = (0.0, 0.0),
    ) -> tuple[Floats, Floats]:
        """Running totals of what is paid and of its deflated value, along the last axis.

        They start with the `past` and the lump sum, then add `amounts` indexed to times 0, 1, ...
        """
        paid = np.empty((*amounts.shape[:-1], amounts.shape[-1] + 1))
        deflated = np.empty_like(paid)
        paid[..., 0], deflated[..., 0] = (
            past[0] + lump_sum,
            past[1] + lump_sum / self.deflator(at_settlement),
        )
        np.multiply(amounts, index, out=paid[..., 1:])
        if self.kind == "full":  # the index cancels
            np.divide(amounts, at_settlement[..., None], out=deflated[..., 1:])
        else:
            deflated[..., 1:] = paid[..., 1:] / self.deflator(at_settlement[..., None] * index)
        return paid.cumsum(axis=-1, out=paid), deflated.cumsum(axis=-1, out=deflated)


FULL = IndexClause()


def recovered(paid: Floats, deflated: Floats, layers: Sequence[Layer]) -> Iterator[Floats]:
    """Each layer's recoveries to date, with attachment and limit indexed by paid / deflated."""
    factor = paid / np.maximum(deflated, 1e-300)
    for layer in layers:
        share = deflated - layer.attachment
        share.clip(0, layer.limit, out=share)
        yield np.multiply(share, factor, out=share)
