"""Money in words, and simulated figures with their intervals."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lifebooks.core import Estimate
from lifebooks.core.precision import rounded
from lifebooks.workbook.book import Workbook
from lifebooks.workbook.exhibits import with_intervals


def money(book: Workbook, amount: float) -> str:
    return f"{round(amount):,} {book.unit}".replace("-", "−")


def level(book: Workbook) -> str:
    return f"{book.parameters.confidence * 100:g}%"


def warn(book: Workbook, texts: Iterable[str]) -> None:
    for text in texts:
        book.warn(text)


def simulated(estimates: Mapping[str, Estimate], label: str = "SCR") -> pd.DataFrame:
    """A row for each figure, rounded as its Monte Carlo interval allows."""
    return with_intervals({name: rounded(each) for name, each in estimates.items()}, label)


def bounds(estimates: Mapping[str, Estimate]) -> dict[str, dict[str, float]]:
    return {name: {"low": each.low, "high": each.high} for name, each in estimates.items()}
