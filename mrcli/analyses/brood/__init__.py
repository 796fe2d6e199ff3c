"""Brood tables and the preseason forecast."""

from mrcli.analyses.brood.analysis import brood
from mrcli.analyses.brood.tables import plain_brood_table

__all__ = ["brood", "plain_brood_table"]
