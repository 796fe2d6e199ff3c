"""In-river harvest."""

from mrcli.analyses.harvest.analysis import harvest

__all__ = ["harvest"]
