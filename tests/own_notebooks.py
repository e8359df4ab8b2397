"""Tiny notebooks of a user's own, which test the runner without the cost of a real workbook."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PARAMETERS = 'amount = 1.0\nsource = "auto"\nlabel = "plain"\noutput_dir = "auto"'
ACCEPTED = """from lifebooks import kinds
accepted = {
    "amount": kinds.number(0, 100), "source": kinds.optional(kinds.FILE),
    "label": kinds.TEXT, "output_dir": kinds.optional(kinds.TEXT),
}"""
OPENING = """import pandas as pd
from lifebooks.workbook.book import Workbook
book = Workbook("own", accepted, globals())
p = book.parameters
total = p.amount + (pd.read_csv(p.source.path)["total"].sum() if p.source else 0)"""
CLOSING = """book.record({"total": total})
book.output("total.csv", pd.DataFrame({"label": [p.label], "total": [total]}))
book.table(pd.DataFrame({"Label": [p.label], "Total": [total]}), "Totals (EUR)", ",.2f")
book.answer(f"{p.label} comes to {total:g}.", ("Total", total, ".1f"))
book.finish()"""


def write_notebook(path, *cells):
    """Each cell is its source, or its source and a tag."""
    tagged = [(cell, None) if isinstance(cell, str) else cell for cell in cells]
    code = [new_code_cell(text, metadata={"tags": [tag] if tag else []}) for text, tag in tagged]
    nbformat.write(new_notebook(cells=[new_markdown_cell("# My own question"), *code]), path)
    return path


def adding_notebook(path, middle="pass"):
    """Adds `amount` to the total in `source`."""
    cells = (PARAMETERS, "parameters"), (ACCEPTED, "accepted"), OPENING, middle, CLOSING
    return write_notebook(path, *cells)
