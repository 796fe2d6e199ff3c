"""Weir comments that speak of a flood or of an estimate, on a day whose columns do not."""

import re

from mrcli.findings import Finding, warning
from mrcli.forms.counts import WeirDay
from mrcli.patterns import regex
from mrcli.prose import quoted
from mrcli.reading.cues import ESTIMATE, NOT_CHECKED, WEIR_OUT
from mrcli.reading.remedies import correction_block
from mrcli.season.season import HOURS_IN_A_DAY, Season

_NOT_THE_COUNT = regex(r"\b(holding|below|behind|downstream|staging|milling|stage|gauge|temp\w*|cfs|flow)\b", re.I)
_DENIED = regex(r"\b(no|not|never|without) (\w+ )?$", re.I)
_CLAUSE_END = regex(r"[;,]|\.\s| - ")


def _says(pattern: re.Pattern[str], clause: str) -> bool:
    return any(not _DENIED.search(clause[: found.start()]) for found in pattern.finditer(clause))


def _doubt(season: Season, day: WeirDay, comment: str, any_fish: bool) -> Finding | None:
    clauses, place = _CLAUSE_END.split(comment), season.weir.at(day, "comments")
    hours = "" if day.hours_missed is None else f"{day.hours_missed:g}"
    if any_fish and any(_says(ESTIMATE, clause) and not _NOT_THE_COUNT.search(clause) for clause in clauses):
        meaning = (
            "suggests that the count is an estimate, but it is taken as fish seen. If it is one, add to study.toml:"
        )
        flag = "N" if day.estimated is False else ""
        meaning += correction_block(place, "Estimated", flag, "Y", comment[:60])
    elif any_fish and season.tagging and NOT_CHECKED.search(comment):
        meaning = "suggests that marks could not be seen, but the day's fish are in C. If so, put Y under Estimated."
    elif day.hours_missed or not any(_says(WEIR_OUT, clause) for clause in clauses):
        return None
    elif any_fish:
        meaning = "suggests that fish passed unseen, but the day is taken as fully counted. Enter its Hours Missed."
    else:
        meaning = (
            "suggests that fish passed unseen, but the day is taken as a true zero. If it was not, add to study.toml:"
        )
        meaning += correction_block(place, "Hours Missed", hours, str(HOURS_IN_A_DAY), comment[:60])
    return warning("weir-comment", f"{quoted(comment)} {meaning}", place)


def doubted_days(season: Season) -> dict[Finding, WeirDay]:
    """One finding for a row, however many species it counts."""
    rows = [day for day in season.weir.rows if season.passage(day) is not None and not season.unwatched(day)]
    with_fish = {day.key for day in rows if season.passage(day)}
    commented = {day.key: day for day in rows if day.comments}
    doubts = ((_doubt(season, day, day.comments or "", key in with_fish), day) for key, day in commented.items())
    return {finding: day for finding, day in doubts if finding}


def check_weir_comments(season: Season) -> list[Finding]:
    return list(season.derive(doubted_days))
