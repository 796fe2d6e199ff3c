"""The weir office's morning summary and in-season worksheet."""

from mrcli.analyses.weir.analysis import weir

__all__ = ["weir"]
