"""A workbook's parameters as the command line's help, and as the manual's tables."""

import shutil
import textwrap

from lifebooks.workbook.declarations import by_group
from lifebooks.workbook.notebook import Notebook

_OPENING = "<!-- Written from the notebook by scripts/write_parameter_tables.py -->"
_CLOSING = "<!-- End of the parameters -->"


def as_text(notebook: Notebook) -> str:
    width = max(shutil.get_terminal_size().columns - 1, 40)
    lines = [f"{notebook.path.stem}: {notebook.title}", "Set a parameter with -p NAME VALUE."]
    for group, declared in by_group(notebook.parameters).items():
        lines += ["", group]
        for each in declared:
            kind = f"  ({each.kind.words})" if each.kind.words else ""
            heading = f"{each.name} = {each.default}{kind}"
            lines += textwrap.wrap(heading, width, initial_indent="  ", subsequent_indent="    ")
            lines += [f"      {line}" for line in textwrap.wrap(each.meaning, width - 6)]
    return "\n".join(lines) + "\n"


def as_markdown(notebook: Notebook) -> str:
    tables = []
    for group, declared in by_group(notebook.parameters).items():
        rows = [f"| {group} | Default | Kind | Meaning |", "|---|---|---|---|"]
        for each in declared:
            rows.append(
                f"| `{each.name}` | `{each.default}` | {each.kind.words} | {each.meaning} |"
            )
        tables.append("\n".join(rows))
    return "\n\n".join(tables)


def with_tables(page: str, notebook: Notebook) -> str:
    """A page of the manual, with the notebook's tables between its two marks."""
    before, opened, rest = page.partition(_OPENING)
    _, closed, after = rest.partition(_CLOSING)
    if not closed:
        raise ValueError(f"The page needs the lines {_OPENING} and {_CLOSING}.")
    return f"{before}{opened}\n\n{as_markdown(notebook)}\n\n{closed}{after}"
