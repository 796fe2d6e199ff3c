"""Seeded builders of the sample seasons. Run `python -m sample_data.builders` from the repository's root."""
