"""Every analysis that a season's forms allow, and the draft report that is written from them."""

from mrcli.analyses.report.analysis import contents, files_read, report
from mrcli.analyses.report.assembly import draft_of
from mrcli.analyses.report.other_years import add_years, season_in_focus

__all__ = ["add_years", "contents", "draft_of", "files_read", "report", "season_in_focus"]
