"""The pieces of HTML that a workbook shows. All text is escaped here, so it stays text."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from numbers import Real
from typing import Any

PROGRESS = "text/vnd.lifebooks.progress"
FRAMES = "application/vnd.lifebooks.frames+json"
WIDGET = "application/vnd.jupyter.widget-view+json"
# These are set in the environment of the runner's kernels.
BASIS_LEFT_OUT = "LIFEBOOKS_BASIS_LEFT_OUT"
FROM_SAMPLES = "LIFEBOOKS_FROM_SAMPLES"
HAS_OWN_DATA = "LIFEBOOKS_HAS_OWN_DATA"
FOR_A_REPORT = "LIFEBOOKS_FOR_A_REPORT"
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


def checklist(
    title: str, sections: Iterable[tuple[str, Sequence[tuple[str, str]], Sequence[str]]]
) -> str:
    """Under each section's name, its items and their values with a box to tick, then its notes."""
    left, right = 'style="text-align:left"', 'class="right" style="text-align:right"'
    bodies, header = [], ""
    for name, items, notes in sections:
        rows = [f'<th colspan="3" {left}>{escape(name)}</th>']
        rows += [
            f"<td {left}>{escape(item)}</td><td {right}>{escape(value)}</td><td {right}>☐</td>"
            for item, value in items
        ]
        if items:
            titles = f"<th {left}>Item</th><th {right}>As read</th><th {right}>Agrees</th>"
            header = f"<thead><tr>{titles}</tr></thead>"
        if notes:
            rows.append(f'<td colspan="3" {left}><em>{escape(" ".join(notes))}</em></td>')
        bodies.append(f"<tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody>")
    return (
        f'<div class="table read {_IGNORE_MATH}"><table><caption>{escape(title)}</caption>'
        f"{header}{''.join(bodies)}</table></div>"
    )


def image(png_base64: str, alt: str) -> str:
    source = f"data:image/png;base64,{png_base64.strip()}"
    return f'<img src="{source}" alt="{escape(alt)}" width="740">'


def answer(summary: dict[str, Any]) -> str:
    """The key figures, the sentences and the warnings of a workbook's summary."""
    figures = "".join(
        '<div style="clear:both">'  # JupyterLab floats the labels, and would mix up the pairs
        f'<dt style="width:24em">{escape(figure["label"])}</dt>'
        f'<dd style="width:10em">{escape(headline(figure["value"], figure["format"]))}</dd></div>'
        for figure in summary["figures"]
    )
    return (
        f'<div class="answer {_IGNORE_MATH}"><dl>{figures}</dl>{paragraph(summary["answer"])}'
        f"{''.join(map(warning, summary['warnings']))}</div>"
    )
