"""Solvency II capital: the standard formula, the risk margin and longevity scenarios."""
