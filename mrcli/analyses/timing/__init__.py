"""Run timing, the daily catch at the tagging site, and the movements and fates of radio-tagged fish."""

from mrcli.analyses.timing.analysis import timing

__all__ = ["timing"]
