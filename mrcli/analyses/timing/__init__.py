"""Run timing and migration rates."""

from mrcli.analyses.timing.analysis import timing

__all__ = ["timing"]
