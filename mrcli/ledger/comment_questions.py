"""What each comment would do to M, C or R if it were acted on."""

from collections import Counter

from mrcli.findings import Finding
from mrcli.forms.fish import FishRow
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.steps import Question
from mrcli.prose import day
from mrcli.season.checks import comments, weir_comments
from mrcli.season.season import Season


def _named(row: FishRow) -> str:
    return f"tag {row.mark}" if row.tag and row.tag.number else f"the fish on {row.file} row {row.row}"


def comment_questions(season: Season, ledger: Ledger) -> dict[Finding, Question]:
    questions = {}
    in_m = {row.key for row in ledger.marking.released}
    recaptured = {found.release.key for found in ledger.matched if found.release}
    in_r = {(found.seen_on.form, found.seen_on.key) for found in ledger.matched if found.seen_on}
    for hint in season.derive(comments.hints):
        row, name = hint.row, _named(hint.row)
        if row.form == "tagging" and row.key in in_m and hint.meaning == "no fish":
            seen_again = 1 if row.key in recaptured else 0
            questions[hint.finding] = Question(f"{name} was not released alive", -row.fish, recaptured=-seen_again)
        elif row.form == "tagging" and row.key in in_m and hint.meaning == "recapture":
            questions[hint.finding] = Question(f"{name} was already in M", marked=-row.fish)
        elif (row.form, row.key) in in_r and hint.meaning in ("no fish", "fishery", "old tag"):
            was_not = "marked this season" if hint.meaning == "old tag" else "among the fish counted"
            questions[hint.finding] = Question(f"{name} was not {was_not}", recaptured=-row.fish)
        elif row.form == "asl" and hint.meaning == "no fish" and not ledger.checked.from_weir:
            questions[hint.finding] = Question(f"{name} does not belong in C", examined=-row.fish)
        elif row.form == "asl" and hint.meaning == "recapture":
            questions[hint.finding] = Question(f"{name} was marked", recaptured=row.fish)

    marks = Counter[tuple[object, object]]()
    for found in ledger.matched:
        marks[found.date, None] += found.fish
        if found.site:
            marks[found.date, found.site] += found.fish
    several_sites = len(ledger.checked.by_site()) > 1
    for finding, counted in season.derive(weir_comments.doubted_days).items():
        fish = ledger.checked.counts[counted.date, counted.site]
        if ledger.checked.from_weir and counted.date and fish:
            seen = marks[counted.date, counted.site if several_sites else None]
            questions[finding] = Question(
                f"the fish of {day(counted.date)} were not seen", examined=-fish, recaptured=-seen
            )
    return questions
