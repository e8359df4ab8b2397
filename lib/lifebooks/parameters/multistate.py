"""The kinds of workbook 07's own parameters."""

from lifebooks import kinds
from lifebooks.multistate.cases import find_contract

FileOrCase = kinds.Kind(find_contract, "file or case")
Level = kinds.number(0.5, 0.9999)
