"""What each workbook shows and records of a result: its labels, formats, keys and sentences."""
