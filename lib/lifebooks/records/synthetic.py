"""The mortality that the synthetic insurer's lives were drawn from, as multiples of its table's."""

from datetime import date

SAMPLE = "sample:synthetic_records.csv"
START, END = date(2016, 1, 1), date(2025, 12, 31)
BY = ("product", "region")
EDGES = (2_000, 4_000, 8_000, 16_000)
LEVEL = 0.9
BY_BAND = (1.15, 1.0, 0.9, 0.8, 0.7)
BY_PRODUCT = {"standard": 1.0, "enhanced": 1.5}
