"""Reading a file as a user would: hearing its warnings, and doing what a refusal says."""

import io
import re

import openpyxl

from lifebooks import InputError
from lifebooks.inputs import journal

_ADVICE = re.compile(r"[Aa]dd (#.+?)(?= to the file's name| or #| \(| for ')")


def heard(read, reference, *arguments):
    """What was read, its warnings as one text, and its notes as another."""
    with journal.apart() as readings:
        found = read(reference, *arguments)
    warnings = " ".join(text for each in readings for text in each.warnings)
    return found, warnings, " ".join(text for each in readings for text in each.notes)


def by_the_advice(read, name):
    """What is read once each refusal's first advice is added, to the letter, to the name."""
    for refusals in range(5):
        try:
            found = heard(read, name)[0]
        except InputError as error:
            advice = _ADVICE.search(str(error))
            assert advice, f"No advice in: {error}"
            name += advice[1]
        else:
            assert refusals, "It was never refused."
            return found
    raise AssertionError(f"The advice never ends: {name}")


def excel(sheets, change=None):
    """The bytes of a workbook, from each sheet's name and rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
