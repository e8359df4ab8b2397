"""The one basis on which lives are valued: their tables, the calendar and the curve."""
