"""`mrcli review`, and its asking of questions at a terminal."""

import sys
from typing import TYPE_CHECKING, Annotated

from rich.console import Console

from mrcli.cli.destinations import Format, Output
from mrcli.cli.inputs import Inputs, SeasonPath, Years, everything
from mrcli.cli.options import option
from mrcli.findings import UsageError
from mrcli.findings.questions import ACCEPT, Question
from mrcli.output.terminal import console_for, print_choices, print_paragraph, print_rows
from mrcli.results.phrases import plural
from mrcli.results.tables import Result

if TYPE_CHECKING:
    from mrcli.reviewing import Offer, Review

_ROWS_SHOWN = 5


def _rows_concerned(session: "Review", question: Question) -> list[list[str]]:
    """The first few as they were typed, under their headings."""
    place = question.first.place
    sheet = next((own for own in session.state.sheets if own.label == place.file), None)
    parts = (
        part
        for season in [session.state.loaded]
        if (archive := getattr(season, "archive", None))
        for own in archive.parts.values()
        for part in own
    )
    header = next((part.source.header for part in parts if part.source.sheet is sheet), None)
    if sheet is None or header is None:
        return []
    numbers = sorted(
        {found.place.row for found in question.findings if found.place.file == place.file and found.place.row}
    )
    rows = [[str(number), *sheet.rows[number - 1]] for number in numbers if header.end < number <= len(sheet.rows)]
    return [["Row", *header.texts], *rows[:_ROWS_SHOWN]] if rows else []


def _ask(console: Console, session: "Review", question: Question, offers: list["Offer"]) -> str | None:
    """Until it is answered or skipped. Raises EOFError on quitting."""
    while True:
        number, _, value = input("Choice: ").strip().partition(":")
        if number.lower() in ("s", "skip"):
            return None
        if number.lower() in ("q", "quit"):
            raise EOFError
        if not number.isdecimal() or not 1 <= int(number) <= len(offers):
            print_paragraph(console, f"Type a number up to {len(offers)}, s to skip or q to stop.")
            continue
        choice = offers[int(number) - 1].choice
        value = value or (input(f"Type {choice.takes}: ").strip() if choice.takes else "")
        reason = input("Why is it right? The report prints this: ").strip() if choice.key == ACCEPT else None
        if choice.change.keys() & {"exclude", "correct"}:
            reason = input("Reason, for the report (Enter for the usual one): ").strip()
        if (choice.takes and not value) or (choice.key == ACCEPT and not reason):
            continue
        try:
            return session.settle(question, choice.key, value or None, reason or None)
        except UsageError as refused:
            print_paragraph(console, str(refused))


def _interview(session: "Review") -> list[str]:
    """One question at a time. An answer may settle others, or bring new ones."""
    from mrcli.reviewing import wording_of

    console, saved, passed = console_for(sys.stdout), 0, set[object]()
    try:
        order = [question.id for question, _ in session.in_order()]
        while waiting := [own for own in session.questions() if (own.id, len(own.findings)) not in passed]:
            question = min(waiting, key=lambda own: (own.first.level != "error", (*order, own.id).index(own.id)))
            passed.add((question.id, len(question.findings)))
            if not (offers := session.offers(question)):
                continue
            console.print()
            print_paragraph(
                console,
                f"{len(passed)} of {len(passed) + len(waiting) - 1} - {question.first.level}, {question.id}",
                style="bold",
            )
            print_paragraph(console, wording_of(question))
            print_rows(console, _rows_concerned(session, question))
            lines = [(str(n), offer.label, str(offer.answer or "")) for n, offer in enumerate(offers, 1)]
            print_choices(console, [*lines, ("s", "Skip for now", ""), ("q", "Stop here", "")])
            if len(question.rows) > 1:
                print_paragraph(
                    console, f"To answer for some rows only, add them, as in 1:{question.rows[0]}.", style="dim"
                )
            saved += bool(_ask(console, session, question, offers))
    except (KeyboardInterrupt, EOFError):
        pass
    console.print()
    return [f"{plural(saved, 'answer')} saved in {session.request.study_file}."] if saved else []


def review(
    season: SeasonPath = None,
    *,
    listing: Annotated[bool, option("List the questions, and ask none.", None, "--list")] = False,
    answer: Annotated[
        list[str] | None, option("Answer one, as ID=CHOICE or ID=CHOICE:VALUE; may be repeated.", "ID=CHOICE")
    ] = None,
    reason: Annotated[str | None, option("Why, for the report. accept needs it.", "TEXT")] = None,
    years: Years = None,
    inputs: Annotated[Inputs, everything()],
    output: Output,
) -> Result:
    """Settle the open questions, and save the answers in study.toml. The forms are never changed.

    Example:
      mrcli review sample_data/lost_river_2004 --list
    """
    from mrcli.reviewing import Review, answered, listed

    session = Review(inputs.request(season), years)
    at_a_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
    if listing or answer or output.format != Format.TABLE or not at_a_terminal:
        return listed(session, answered(session, answer or (), reason))
    actions = _interview(session)
    stuck = [found for found in dict.fromkeys(session.state.findings()) if found.level == "error" and not found.choices]
    left = len(session.questions())
    title = f"{plural(left, 'question')} still open." if left else "No question is open."
    return Result("review", title, findings=stuck, actions=actions)
