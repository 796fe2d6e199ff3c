"""The tests of a mark-recapture experiment's assumptions."""

from mrcli.analyses.diagnose.analysis import diagnose, diagnose_matrix

__all__ = ["diagnose", "diagnose_matrix"]
