"""Survival of marked fish to the weir."""

from mrcli.analyses.survival.analysis import survival

__all__ = ["survival"]
