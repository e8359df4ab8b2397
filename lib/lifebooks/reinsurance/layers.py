"""Excess of loss layers as brokers write them. Light enough to check a parameter with."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from lifebooks.errors import InputError

MAX_LAYERS = 20
_UNITS = {"": 1.0, "k": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "bn": 1e9}
_NUMBER = r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d*\.?\d+(?:e\+?\d{1,2})?"
_AMOUNT = rf"[£€$]?\s*({_NUMBER})\s*(k|million|mn|m|bn|)"
_LAYER = re.compile(
    rf"\s*(?:unlimited|unl|{_AMOUNT})\s*(?:xs|x/s|(?:in )?excess of)\s*{_AMOUNT}\s*(?:[,;\n]|$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layer:
    """Pays the part of a loss above `attachment`, up to `limit`, which may be infinite."""

    limit: float
    attachment: float

    @property
    def top(self) -> float:
        return self.attachment + self.limit

    def __str__(self) -> str:
        return f"{_short(self.limit)} xs {_short(self.attachment)}"


def _short(amount: float) -> str:
    if math.isinf(amount):
        return "unlimited"
    unit = next((unit for unit in ("bn", "m", "k") if amount >= _UNITS[unit]), "")
    return f"{amount / _UNITS[unit]:.12g}{unit}"


def parse_layers(written: str | Sequence[str]) -> tuple[Layer, ...]:
    """A tower, lowest layer first, from `1m xs 1m, unlimited xs 2m` or a list of such texts."""
    texts = written if isinstance(written, list | tuple) else [written]
    layers = [layer for text in texts for layer in _layers_in(str(text).strip())]
    if not 1 <= len(layers) <= MAX_LAYERS:
        raise InputError(f"Give 1 to {MAX_LAYERS} layers, such as 1m xs 1m, unlimited xs 2m.")
    layers.sort(key=lambda layer: layer.attachment)
    for lower, upper in pairwise(layers):
        if upper.attachment < lower.top and not _touch(lower, upper):
            raise InputError(f"The layers {lower} and {upper} overlap, so both would pay one loss.")
    return tuple(layers)


def _layers_in(text: str) -> list[Layer]:
    layers = []
    while text:
        found = _LAYER.match(text)
        if not found:
            raise InputError(
                f"'{text[:40]}' is not a layer. Write the limit, xs and the attachment, with a "
                "decimal point: 500k xs 1.5m, unlimited xs 2m."
            )
        limit, limit_unit, attachment, unit = found.groups()
        layer = Layer(_amount(limit, limit_unit) if limit else math.inf, _amount(attachment, unit))
        if layer.limit == 0:
            raise InputError(f"The layer {layer} has a limit of zero, so it covers nothing.")
        if (
            limit
            and bool(limit_unit) != bool(unit)
            and 0 < min(layer.limit, layer.attachment) < 1e3
        ):
            raise InputError(f"The layer {layer} has a unit on one amount only. Put it on both.")
        layers.append(layer)
        text = text[found.end() :].strip()
    return layers


def _amount(number: str, unit: str) -> float:
    return float(f"{float(number.replace(',', '')) * _UNITS[unit.lower()]:.15g}")


def _touch(lower: Layer, upper: Layer) -> bool:
    return math.isclose(lower.top, upper.attachment, rel_tol=1e-12)


def retained(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    """What a tower leaves with the insurer: the bands below it, in its gaps and above it."""
    edges = [Layer(0, 0), *layers, Layer(0, math.inf)]
    gaps = (pair for pair in pairwise(edges) if not _touch(*pair))
    return tuple(Layer(upper.attachment - lower.top, lower.top) for lower, upper in gaps)


def merged(layers: Sequence[Layer]) -> tuple[Layer, ...]:
    """The same cover in the fewest layers, which is whatever the retained bands leave."""
    return retained(retained(layers))
