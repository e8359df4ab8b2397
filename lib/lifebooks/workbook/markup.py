"""The pieces of HTML that a workbook shows. All text is escaped here, so it stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from numbers import Real
from typing import Any

PROGRESS = "text/vnd.lifebooks.progress"
_IGNORE_MATH = "mathjax_ignore tex2jax_ignore"


def formatted(value: Any, spec: str) -> str:
    """A value in a Python format such as `,.0f`; a dash where there is none."""
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return "–"
    if type(value).__name__ in ("bool", "bool_"):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    text = format(round(value) if spec.endswith("d") else value, spec)
    return text.replace("-", "−") if re.search("[1-9i]", text) else text.lstrip("+-")


def headline(value: Any, spec: str) -> str:
    """As `formatted`, but an amount of ten million or more is in millions."""
    if isinstance(value, int | float) and spec.endswith("f") and abs(value) >= 1e7:
        return formatted(value / 1e6, ",.1f") + "m"
    return formatted(value, spec)


def _inline(text: str) -> str:
    return re.sub(r"\*\*(.+?)\*\*", r"<strong>\1</strong>", escape(text))


def paragraph(text: str, style: str = "") -> str:
    """Text in which only `**bold**` has a meaning."""
    return f'<p class="{_IGNORE_MATH} {style}">{_inline(text)}</p>'


def warning(text: str) -> str:
    return paragraph(f"**Take care.** {text}", "alert alert-warning")


def table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool]
) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ("right" if is_number else "left" for is_number in numeric)
        return "".join(
            f'<{tag} class="{side}" style="text-align:{side}">{escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return (
        f'<div class="table {_IGNORE_MATH}"><table><caption>{escape(title)}</caption>'
        f"<thead><tr>{line('th', header)}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def text_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return table(title, header, rows, [False] * len(header))


def answer(summary: dict[str, Any]) -> str:
    """The key figures, the sentences and the warnings of a workbook's summary."""
    figures = "".join(
        '<div style="clear:both">'  # JupyterLab floats the labels, and would mix up the pairs
        f"<dt>{escape(figure['label'])}</dt>"
        f"<dd>{escape(headline(figure['value'], figure['format']))}</dd></div>"
        for figure in summary["figures"]
    )
    return (
        f'<div class="answer {_IGNORE_MATH}"><dl>{figures}</dl>{paragraph(summary["answer"])}'
        f"{''.join(map(warning, summary['warnings']))}</div>"
    )
