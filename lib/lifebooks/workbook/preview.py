"""A place at the top of a notebook, which shows its answer once the cells below have found it."""

from typing import Any

from IPython.display import display

_place: Any = None


def preview() -> None:
    """Keep this cell's output for the answer and the key chart."""
    global _place
    waiting = "The answer appears here once every cell has run."
    _place = display({"text/plain": waiting}, raw=True, display_id=True)


def fill_preview(html: str, text: str) -> None:
    if _place is not None:
        _place.update({"text/html": html, "text/plain": text}, raw=True)
