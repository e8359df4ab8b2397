"""The templates of the reports and of the summary page."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True
)


def page(template: str, **fields: Any) -> str:
    return _TEMPLATES.get_template(template).render(**fields)
