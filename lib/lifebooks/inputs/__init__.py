"""One tolerant reader of tabular files, and the formats built on it."""

from lifebooks.inputs.columns import Column
from lifebooks.inputs.curves import read_curve
from lifebooks.inputs.records import Records, read_records
from lifebooks.inputs.tables import read_improvement, read_table

__all__ = ["Column", "Records", "read_curve", "read_improvement", "read_records", "read_table"]
