"""Annuity claims on impaired lives, and the excess of loss treaties that cover them."""
