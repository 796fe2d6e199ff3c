"""What an analysis returns: tables, charts, the draft report, and the phrases that they are worded with."""

from mrcli.results.tables import Result

__all__ = ["Result"]
