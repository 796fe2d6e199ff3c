"""Estimators and tests: numbers in, frozen results out. Nothing here reads a file or prints."""
