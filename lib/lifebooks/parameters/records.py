"""The kinds of workbook 00's own parameters."""

from lifebooks import kinds

Ages = kinds.AGES
Amount = kinds.number(0.01, 1e15)
BadRecords = kinds.choice("refuse", "leave_out")
