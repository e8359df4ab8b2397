"""One theme, and the figures by subject. Each function returns a figure and shows nothing."""
