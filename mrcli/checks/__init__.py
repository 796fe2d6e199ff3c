"""Checks on the rows of each form, and between forms."""
