"""Graduation, closure, the Lee-Carter family, forecasts and relational models."""
