"""What was done about the years of a history that were not whole."""

from mrcli.analyses.shared.passage.usual_run import CUT_SHORT, UsualRun
from mrcli.findings import Finding, Place, note, warning
from mrcli.prose import listing, percent, percentage
from mrcli.season.archive import year_ranges

SMALL_GAP = 0.05


def _named(shares: dict[int, float]) -> str:
    named = (f"{year} ({percentage(share, 0) if share >= 0.005 else 'under 1%'})" for year, share in shares.items())
    return listing(named, most=30)


def history_findings(usual: UsualRun, name: str, place: Place) -> list[Finding]:
    flaws, findings = usual.flaws, []
    if flaws.cut_short:
        message = (
            f"The {name} counts of {listing(flaws.cut_short)} end with over {percent(CUT_SHORT)} of the year's fish "
            "on the last day. A run that was not counted to its end lowers the forecast; remove any such year."
        )
        findings.append(warning("bad-history", message, place))
    if flaws.sparse:
        message = f"Half or more of the days of {year_ranges(flaws.sparse)} have no count of {name}, so "
        if flaws.sparse[0] in usual.years:
            message += "each count is taken to hold all the fish since the one before. If days were missed instead, "
            message += "the usual timing is wrong."
        else:
            message += "that is left out of the history. Enter 0 on days when no fish passed."
        findings.append(warning("history-gap", message, place))
    if flaws.lacking:
        message = f"Much of the {name} run went uncounted in {_named(flaws.lacking)}"
        if flaws.lacking.keys() & usual.years.keys():
            message += ". Too few years would remain without that, so it is used, with any blank days estimated from "
            message += "the days around them. The usual timing is in doubt."
        else:
            message += ", so that is left out of the history."
        findings.append(warning("history-gap", message, place))
    if filled := {year: share for year, share in flaws.filled.items() if year not in flaws.lacking}:
        report = warning if max(filled.values()) > SMALL_GAP else note
        message = (
            f"A blank day in the history is not zero, so part of the {name} run was estimated from the days around "
            f"it in {_named(filled)}."
        )
        findings.append(report("history-gap", message, place))
    return findings
