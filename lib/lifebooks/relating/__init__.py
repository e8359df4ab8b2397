"""A portfolio's experience beside published tables, and what the difference does to reserves."""
