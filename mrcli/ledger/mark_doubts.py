"""Marks that are counted by the rules, but that the rest of their form makes doubtful."""

from itertools import groupby

from mrcli.findings import warning
from mrcli.ledger.marking import Marking
from mrcli.ledger.sightings import Recapture, marks_in
from mrcli.ledger.steps import Book, Question, fish_in
from mrcli.prose import listing, plural, row_ranges
from mrcli.season.season import Season

NEARLY_ALL = 0.9
MOSTLY_NUMBERED = 0.7


def check_second_marks(season: Season, marking: Marking, recaptures: list[Recapture], book: Book) -> None:
    """Where marked fish were clipped, one in hand with no tag number and no clip shows no sign of being among them."""
    in_hand = [(found, found.sample) for found in recaptures if found.sample and found.sample.clip]
    bare = [(found, row) for found, row in in_hand if found.kind in ("lost", "unread") and not row.clipped]
    if not bare or fish_in([row for row in marking.released if row.clipped]) < NEARLY_ALL * fish_in(marking.released):
        return
    read = [row.clipped for found, row in in_hand if found.release]
    if 2 * sum(read) <= len(read):
        return  # the crew did not record the clips of tagged fish either
    fish = marks_in(found for found, _ in bare)
    message = (
        f"R holds {plural(fish, 'fish', 'fish')} with no tag number, and N for the clip that marked fish were given "
        f"(rows {row_ranges([row.row for _, row in bare], 6)}). If they were not checked, or were seen twice in this "
        "event, exclude them. If they are unmarked, clear their tag, colour and recapture cells."
    )
    finding = warning("doubtful-recapture", message, season.asl.at(bare[0][1], "clip", "N"))
    book.ask(finding, Question("the fish with no tag number and no clip were unmarked", recaptured=-fish))


def check_colors_alone(season: Season, marking: Marking, book: Book) -> None:
    """Among numbered tags, a colour on a row with nothing else was probably filled down."""
    rows = [r for r in marking.released if r.tag_color and not (r.tag or r.clipped or r.batch_mark or r.radio_tag)]
    if not rows or len(marking.by_number) < MOSTLY_NUMBERED * fish_in(marking.released):
        return
    message = (
        f"M holds {plural(fish_in(rows), 'fish', 'fish')} with a tag colour and no number or other mark (rows "
        f"{row_ranges([row.row for row in rows], 6)}). If they were not tagged, clear the colour. If they were, write "
        "unread under Tag Number."
    )
    finding = warning("no-mark", message, season.tagging.at(rows[0], "tag_color"))
    book.ask(finding, Question("the fish with a tag colour alone were not tagged", marked=-fish_in(rows)))


def check_batches_used_again(season: Season, marking: Marking, book: Book) -> None:
    """In trials of a trap's efficiency, two clips often alternate. Each clip is then one stratum of many trials."""
    if marking.by_number:
        return
    releases = sorted({(row.date, row.batch_mark) for row in marking.released if row.date and row.batch_mark})
    turns = [mark for mark, _ in groupby(mark for _, mark in releases)]
    one_a_day = len({date for date, _ in releases}) == len(releases)
    one_place = len({row.site for row in marking.released}) == 1
    if one_a_day and one_place and len(turns) > len(set(turns)):
        message = (
            f"The batch marks {listing(dict.fromkeys(turns))} were used by turns, so recaptures cannot be traced to "
            "their releases, and a change in capture over time goes untested. Give each release its own name on both "
            "forms."
        )
        book.findings.append(warning("pooling-doubtful", message, season.tagging.at(None, "batch_mark")))
