"""Where the table is in a grid: its header, its rows and its columns."""
