"""Rewrite the tables of parameters in each workbook's page of the manual, from its notebook.

python scripts/write_parameter_tables.py notebooks/01_mortality_fitting.ipynb
"""

import sys
from pathlib import Path

from lifebooks.workbook.notebook import Notebook
from lifebooks.workbook.parameter_lists import with_tables

PAGES = Path(__file__).parents[1] / "docs" / "workbooks"

if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        page = PAGES / f"{path.stem}.md"
        text = with_tables(page.read_text(encoding="utf-8"), Notebook.at(path))
        page.write_text(text, encoding="utf-8", newline="\n")
