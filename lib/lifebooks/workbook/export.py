"""An executed notebook as one offline page: the answer first, no code, the mathematics drawn."""

import re
from collections.abc import Collection
from functools import cache
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from markupsafe import Markup
from nbconvert.filters.markdown_mistune import markdown2html_mistune

from lifebooks.workbook.markup import FRAMES, PROGRESS, WIDGET
from lifebooks.workbook.notebook import title_of
from lifebooks.workbook.pages import page

_HEADING = re.compile(r'<h2 id="([^"]*)">(.*?)</h2>', re.S)
# A warning's message is kept, without the path and the line of code that Python adds.
_PYTHON_WARNING = re.compile(r"^.+?:\d+: (\w*Warning: .*)(\n  .*)?", re.M)
# What matplotlib says of its own cache, as on a first run or with no home folder to write to.
_HOUSEKEEPING = re.compile(
    r"^(mkdir -p failed|Matplotlib (created a temporary|is building)).*", re.M
)


def report_html(
    notebook: Any, name: str, files: Collection[str] = (), is_edited: bool = False
) -> str:
    """`name` is the report's folder, from that of the index.

    Cells tagged `answer` move up under the first cell, and the key chart is repeated under them.
    Those tagged `lab-only` are left out.
    """
    shown = [cell for cell in notebook.cells if "lab-only" not in cell.metadata.get("tags", [])]
    answers = [cell for cell in shown if "answer" in cell.metadata.get("tags", [])]
    rest = [cell for cell in shown if not any(cell is answer for answer in answers)]
    body = "\n".join(map(_cell_html, rest[1:]))
    outputs = [output for cell in shown for output in cell.get("outputs", [])]
    key = [each for each in outputs if each.get("metadata", {}).get("image/png", {}).get("key")]
    opening = [*map(_cell_html, [*rest[:1], *answers]), *map(_output_html, key[-1:])]
    return page(
        "report.html",
        title=title_of(notebook.cells, name),
        name=name,
        index="../" * len(name.split("/")) + "index.html",
        files=files,
        is_edited=is_edited,
        opening=Markup("\n".join(opening)),
        contents=[(anchor, Markup(text)) for anchor, text in _HEADING.findall(body)],
        body=Markup(body),
        mathjax=Markup(_mathjax()),
    )


@cache
def _mathjax() -> str:
    package = find_spec("mathjax")
    assert package and package.submodule_search_locations
    folder = Path(package.submodule_search_locations[0]) / "static" / "mathjax" / "es5"
    return (folder / "tex-svg-full.js").read_text(encoding="utf-8")


def _cell_html(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return _markdown(cell.source)
    return "\n".join(map(_output_html, cell.get("outputs", [])))


def _markdown(source: str) -> str:
    return re.sub(r'<a class="anchor-link".*?</a>', "", markdown2html_mistune(source))


def _output_html(output: Any) -> str:
    data = output.get("data", {})
    if FRAMES in data:
        return page("frames.html", alt=output.metadata["image/png"]["alt"], **data[FRAMES])
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            about = output.metadata.get(kind, {})
            image = f'<img src="data:{kind};base64,{data[kind].strip()}"'
            alt = escape(about.get("alt", "A figure"))
            caption = f"<figcaption>{escape(about.get('caption', ''))}</figcaption>"
            return f'<figure class="mathjax_ignore">{image} alt="{alt}">{caption}</figure>'
    for kind in ("text/html", "image/svg+xml"):
        if kind in data:
            return str(data[kind])
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return _markdown(data[kind])
    if WIDGET in data or PROGRESS in data:
        return ""
    printed = _HOUSEKEEPING.sub("", output.get("text", ""))
    text = data.get("text/plain") or _PYTHON_WARNING.sub(r"\1", printed)
    return f"<pre>{escape(text)}</pre>" if text.strip() else ""
