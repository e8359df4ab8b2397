"""The names of the cases that ship. It imports nothing heavy, so a wrong name fails at once."""

import re

from lifebooks.errors import InputError
from lifebooks.source import Reference, Source

CASES = ("1.1", "1.2", "1.3", "1.4", "1.5", "2", "2_sensitivity")


def find_contract(reference: Reference | float) -> Source:
    """A file, or a case that ships, named like `1.1` or `case_1_1`."""
    written = str(reference).strip()
    is_name = re.fullmatch(r"(case|cs)?[-_ .\d]+(sensitivity)?", written, re.IGNORECASE)
    if not isinstance(reference, int | float) and not (is_name and isinstance(reference, str)):
        return Source.of(reference)
    words = re.findall(r"\d+|sensitivity", written.lower().removesuffix(".0"))
    if "_".join(words) not in (case.replace(".", "_") for case in CASES):
        raise InputError(f"No case '{written}' ships. Choose from: {', '.join(CASES)}.")
    return Source(f"sample:case_{'_'.join(words)}.yaml")
