"""The estimate under the other answer to each open question about M, C or R."""

from collections import defaultdict
from typing import NamedTuple

from mrcli.findings import Finding
from mrcli.ledger.book import Question, fish_in, marks_in
from mrcli.ledger.cross_checks import comment_questions, loss_doubts
from mrcli.ledger.ledger import Ledger
from mrcli.season.season import Season
from mrcli.stats.chapman import Chapman

_ADDITIVE = {
    "one-form-only": "tags that are on one form only",
    "other-color": "tags of another colour",
    "unknown-tag": "unknown tags",
    "repeated-tag": "repeated tags",
    "recapture-without-release": "recaptures with no release",
    "no-mark": "rows with no mark",
    "comment": "comments on fish",
    "weir-comment": "comments on counts",
    "other-clip": "fin clips",
    "flag-disagrees": "recapture flags",
    "recoveries-above-count": "days with more marks than fish",
    "unknown-site": "marks from places with no count",
    "doubtful-recapture": "doubtful recaptures",
}
"""Findings about separate fish, whose questions may all go the other way together."""


class Alternative(NamedTuple):
    """`finding` raised the question. It is None for several questions of one `code` taken together.

    One that leaves fewer fish than were counted is not `possible`, and is given only to show that.
    """

    question: Question
    code: str
    finding: Finding | None
    estimate: float
    change: float
    possible: bool


def _together(code: str, questions: list[Question]) -> Question:
    each = "both" if len(questions) == 2 else f"all {len(questions):,}"
    return Question(
        f"{each} doubts about {_ADDITIVE[code]} go the other way",
        sum(question.marked for question in questions),
        sum(question.examined for question in questions),
        sum(question.recaptured for question in questions),
    )


def _doubtful_cells(season: Season) -> dict[Finding, Question]:
    """Second-event tag cells such as "Recap?", which were read as no tag."""
    return {
        found: Question(f"the fish on {found.place.file} row {found.place.row} was marked", recaptured=1)
        for found in season.findings
        if found.code == "doubtful-recapture" and found.place.form in ("asl", "recoveries")
    }


def alternatives(season: Season, ledger: Ledger, estimate: float) -> list[Alternative]:
    """Largest change first. Each moves `estimate` in proportion to Chapman's estimate from the uncorrected counts.

    That is exact for the pooled model with no corrections, and a guide for any other.
    """
    marked, examined = fish_in(ledger.marking.released), ledger.checked.counts.total()
    recaptured = marks_in(ledger.matched)

    def pooled(question: Question) -> float | None:
        m, c = marked + question.marked, examined + question.examined
        r = min(max(recaptured + question.recaptured, 0), m, c)
        return Chapman(m, c, r).estimate if m > 0 and c > 0 else None

    asked = ledger.questions | comment_questions(season, ledger) | loss_doubts(season, ledger) | _doubtful_cells(season)
    by_code: defaultdict[str, list[Question]] = defaultdict(list)
    candidates: list[tuple[Question, str, Finding | None]] = []
    for finding, question in asked.items():
        by_code[finding.code].append(question)
        candidates.append((question, finding.code, finding))
    candidates += [
        (_together(code, own), code, None) for code, own in by_code.items() if len(own) > 1 and code in _ADDITIVE
    ]
    as_counted, found = pooled(Question("")), []
    for question, code, raised_by in candidates:
        if as_counted and (otherwise := pooled(question)) and otherwise != as_counted:
            ratio = otherwise / as_counted
            possible = code != "handled-share" or otherwise >= examined
            found.append(Alternative(question, code, raised_by, estimate * ratio, ratio - 1, possible))
    return sorted(found, key=lambda alternative: -abs(alternative.change))
