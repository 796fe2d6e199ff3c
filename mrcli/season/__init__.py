"""A season: its study file, finding its forms, and the checks on their rows."""
