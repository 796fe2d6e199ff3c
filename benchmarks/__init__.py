"""Calibration and speed benchmarks. Run them from the repository's root with `python -m benchmarks.NAME`."""
