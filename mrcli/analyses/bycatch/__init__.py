"""Bycatch in commercial fisheries."""

from mrcli.analyses.bycatch.analysis import bycatch

__all__ = ["bycatch"]
