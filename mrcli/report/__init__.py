"""Every analysis that a season's forms allow, and the draft report that is written from them."""

from mrcli.report.analysis import add_years, contents, files_read, report, season_in_focus
from mrcli.report.assembly import draft_of

__all__ = ["add_years", "contents", "draft_of", "files_read", "report", "season_in_focus"]
