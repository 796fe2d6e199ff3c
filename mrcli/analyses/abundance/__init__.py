"""The abundance estimate: from a season, from three counts, or from a matrix."""

from mrcli.analyses.abundance.analysis import abundance, abundance_from_counts, abundance_from_matrix

__all__ = ["abundance", "abundance_from_counts", "abundance_from_matrix"]
