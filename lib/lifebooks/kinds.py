"""Kinds of parameter. Each turns what a user typed into a value, or says why it cannot.

Values arrive as text or as numbers depending on how papermill was called, so each takes both.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from lifebooks.errors import InputError, suggest
from lifebooks.source import Source

# Outside these a bare number is far likelier to be a percentage that lost its sign.
PLAIN_RATES = (-0.1, 0.2)
MARKED_RATES = (-0.5, 1.0)
MAX_AGE = 150


@dataclass(frozen=True)
class Kind:
    """A value that parses to a `Source` is a path, which a study takes from its own folder.

    `words` tell a user what to write.
    """

    parse: Callable[[Any], Any]
    words: str = ""


class _MarkedRate(float):
    """A rate accepted only for its % sign. It keeps the sign, so passes when checked again."""

    def __str__(self) -> str:
        return f"{self * 100:.13g}%"


def to_number(value: Any) -> float:
    """A finite number from a number, or from text such as `1e6` or `2.25%`."""
    written = str(value).strip()
    try:
        parsed = float(written.removesuffix("%"))
    except ValueError:
        hint = " Use a decimal point and no thousands separator." if "," in written else ""
        raise InputError(f"{value!r} is not a number.{hint}") from None
    if not math.isfinite(parsed):
        raise InputError(f"{value!r} is not a finite number.")
    return float(f"{parsed / 100:.15g}") if written.endswith("%") else parsed


def number(low: float = -math.inf, high: float = math.inf) -> Kind:
    """A number from `low` to `high`, both included."""

    def parse(value: Any) -> float:
        parsed = to_number(value)
        if not low <= parsed <= high:
            as_percent = high <= 10 and "%" not in str(value) and low <= parsed / 100 <= high
            hint = f" For {parsed:g}%, write {parsed / 100:g} or {parsed:g}%."
            cause = f"{value} is outside {low:,.12g} to {high:,.12g}."
            raise InputError(cause + hint if as_percent else cause)
        return parsed

    return Kind(parse, _bounded("number", low, high))


def count(low: int, high: int) -> Kind:
    """A whole number from `low` to `high`, both included."""

    def parse(value: Any) -> int:
        parsed = to_number(value)
        if parsed != int(parsed):
            raise InputError(f"{value} is not a whole number.")
        if not low <= parsed <= high:
            raise InputError(f"{value} is outside the limits. Give {low} to {high}.")
        return int(parsed)

    return Kind(parse, _bounded("whole number", low, high))


def _bounded(noun: str, low: float, high: float) -> str:
    """Bounds that only guard against the absurd are left out."""
    if low < -1e9:
        return noun
    return f"{noun}, {low:.12g} or more" if high >= 1e9 else f"{noun}, {low:.12g} to {high:.12g}"


def _rate(value: Any) -> float:
    parsed = to_number(value)
    if PLAIN_RATES[0] <= parsed <= PLAIN_RATES[1]:
        return parsed
    if "%" in str(value):
        return _MarkedRate(number(*MARKED_RATES).parse(value))
    raise InputError(
        f"{value} would be a rate of {parsed * 100:g}% a year. For {parsed:g}%, write "
        f"{parsed / 100:g} or {parsed:g}%. A rate that large needs its % sign."
    )


def choice(*options: str) -> Kind:
    def parse(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in options:
            raise InputError(f"{value!r} is not one of the choices. {suggest(word, options)}")
        return word

    return Kind(parse, " or ".join(filter(None, [", ".join(options[:-1]), options[-1]])))


def span(low: int, high: int) -> Kind:
    """A range such as `55-89`, both ends included, as a pair."""

    def parse(value: Any) -> tuple[int, int]:
        written = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        ends = re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", written)
        if not ends:
            raise InputError(f"{value!r} is not a range. Write first-last, such as {low}-{high}.")
        first, last = (count(low, high).parse(end) for end in ends.groups())
        if first > last:
            raise InputError(f"{value} runs backwards. Did you mean {last}-{first}?")
        return first, last

    return Kind(parse, "range, first-last")


def list_of(kind: Kind, least: int = 1) -> Kind:
    """`a,b` or a YAML list, as a tuple with no repeats."""

    def parse(value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else str(value).split(",")
        items = [value] if isinstance(value, Mapping) else items
        parsed = tuple(kind.parse(item) for item in items if item is not None and str(item).strip())
        if len(parsed) < least:
            raise InputError(
                f"The list needs at least {least} {'item' if least == 1 else 'items'}."
            )
        if any(item in parsed[:place] for place, item in enumerate(parsed)):
            raise InputError(f"{value!r} names an item twice.")
        return parsed

    return Kind(parse, f"list of {kind.words}")


def optional(kind: Kind) -> Kind:
    """None for an empty value or `auto`, which leave the choice to the workbook."""

    def parse(value: Any) -> Any:
        unset = value is None or str(value).strip().lower() in ("", "auto")
        return None if unset else kind.parse(value)

    return Kind(parse, kind.words)


def _flag(value: Any) -> bool:
    return choice("true", "yes", "1", "false", "no", "0").parse(value) in ("true", "yes", "1")


def _text(value: Any) -> str:
    if value is None or isinstance(value, list | dict):
        raise InputError(f"{value!r} is not text.")
    return str(value)


def is_numeral(text: str) -> bool:
    """Whether text is meant as a number, well written or not, and so is no file's name."""
    return bool(re.fullmatch(r"[-+\d.,eE% ]+", text))


def _rate_or_file(value: Any) -> float | Source:
    is_number = isinstance(value, int | float) or is_numeral(str(value))
    return _rate(value) if is_number else Source.of(value)


def _improvement(value: Any) -> float | Source | str:
    return "converging" if str(value).strip().lower() == "converging" else _rate_or_file(value)


def _date(value: Any) -> date:
    written = re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)([ T]00:00:00)?", str(value).strip())
    if not written:
        raise InputError(f"{value!r} is not a date. Write year-month-day, such as 2025-12-31.")
    try:
        return date(YEAR.parse(written[1]), int(written[2]), int(written[3]))
    except ValueError as error:
        raise InputError(f"{value} is not a date: {str(error).rstrip('.')}.") from None


def _year_list(value: Any) -> tuple[int, ...]:
    """Years and ranges, such as `1918,2020-2021`."""
    spans = list_of(Kind(lambda v: YEARS.parse(v if re.search("[-–]", str(v)) else f"{v}-{v}")))
    return tuple(year for first, last in spans.parse(value) for year in range(first, last + 1))


def _year_weights(value: Any) -> dict[int, float]:
    """`2020:0.25,2021:0.5`, or a YAML mapping."""
    items = [f"{k}:{v}" for k, v in value.items()] if isinstance(value, dict) else value
    pairs = [item.split(":") for item in list_of(TEXT).parse(items)]
    years = {pair[0].strip() for pair in pairs}
    if any(len(pair) != 2 for pair in pairs) or len(years) < len(pairs):
        raise InputError(f"{value!r} is not a weight for each year, such as 2020:0.25,2021:0.5.")
    return {YEAR.parse(year): SHARE.parse(weight) for year, weight in pairs}


def _arima_order(value: Any) -> tuple[int, ...]:
    order = re.fullmatch(
        r"[(\[]?\s*([0-5])\s*,\s*([0-2])\s*,\s*([0-5])\s*[)\]]?", str(value).strip()
    )
    if not order:
        raise InputError(
            f"{value!r} is not p,d,q such as 1,1,0, with d up to 2 and p and q up to 5."
        )
    return tuple(map(int, order.groups()))


RATE = Kind(_rate, "rate")
SHARE = number(0, 1)
FLAG = Kind(_flag, "true or false")
TEXT = Kind(_text, "text")
AGE = Kind(count(0, MAX_AGE).parse, "age")
AGES = span(0, MAX_AGE)
YEAR = Kind(count(1600, 2500).parse, "year")
YEARS = span(1600, 2500)
YEAR_LIST = Kind(_year_list, "years, such as 1918,2020-2021")
YEAR_WEIGHTS = Kind(_year_weights, "weights, such as 2020:0.25,2021:0.5")
ARIMA_ORDER = Kind(_arima_order, "p,d,q")
SEED = count(0, 2**32 - 1)
SEX = choice("female", "male", "total")
FILE = Kind(Source.of, "file")
RATE_OR_FILE = Kind(_rate_or_file, "rate or file")
DATE = Kind(_date, "date, such as 2025-12-31")
SCALE = number(0.01, 10)
IMPROVEMENT = Kind(_improvement, "rate, file or converging")
CLOSURE = choice("none", "kannisto", "log_quadratic")

# What every workbook that values lives takes, and a study states once.
BASIS = {
    "table_male": optional(FILE),
    "table_female": optional(FILE),
    "table_scale": optional(SCALE),
    "improvement": optional(IMPROVEMENT),
    "improvement_female": optional(IMPROVEMENT),
    "table_year": optional(YEAR),
    "table_closure": CLOSURE,
    "valuation_date": optional(DATE),
    "valuation_year": optional(YEAR),
    "curve": optional(RATE_OR_FILE),
    "curve_shift": RATE,
}


def parse_all(accepted: Mapping[str, Kind], given: Mapping[str, Any]) -> dict[str, Any]:
    """Each given parameter's value. An unknown name or a wrong value is refused."""
    values = {}
    for name, value in given.items():
        if name not in accepted:
            raise InputError(f"There is no parameter '{name}'. {suggest(name, accepted)}")
        try:
            values[name] = accepted[name].parse(value)
        except InputError as error:
            raise InputError(f"Parameter {name}: {error}") from None
    return values
