"""The first event: the marked fish (M), and which marks are this season's."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple

from mrcli.findings import Choice, Finding, Place, choices, error, warning
from mrcli.forms.cells.codes import Clip, parse_clip
from mrcli.forms.cells.conventions import CellError, Conventions, tidy
from mrcli.forms.fish import FishRow, Recovery, Tagging
from mrcli.ledger.book import Book, Question, Recapture, fish_in, marks_in, tags_named
from mrcli.results.phrases import listing, plural, row_ranges
from mrcli.season.season import Season

# --- The first event: which rows of the tagging form are distinct fish released alive with a mark (M).


class Marking(NamedTuple):
    """`released` are the fish in M before any length limit, and `handled` every distinct fish, marked or not.

    `by_number` finds releases by tag number, and `withdrawn` says why a tag on the form is not among them.
    """

    released: list[Tagging]
    handled: list[Tagging]
    colors: frozenset[str]
    by_number: dict[str, list[Tagging]]
    withdrawn: dict[str, str]
    default_color: str | None

    def color_of(self, row: Tagging) -> str | None:
        tag = row.mark
        return tag.color if tag and tag.color else self.default_color


def _season_colors(season: Season, book: Book) -> tuple[frozenset[str], str | None]:
    """This season's colours, and the colour of a bare number on the tagging form."""
    stated = set(season.study.tag_color)
    colored = [row for row in season.tagged if row.tag_color or (row.tag and row.tag.color)]
    new_tags = [(row, tag.color) for row in colored if not row.recapture and (tag := row.mark) and tag.color]
    written = {color for _, color in new_tags}
    if stated:
        book.findings += [
            warning(
                "other-color-released",
                f"This {color} tag is counted as released this season, although tag_color is "
                f"{listing(sorted(stated))}. If the fish already had it, put Y under Recapture.",
                season.tagging.at(row, "tag"),
            )
            for row, color in new_tags
            if color not in stated
        ]
    if known := stated or written:
        return frozenset(stated | written), next(iter(known)) if len(known) == 1 else None
    later: list[FishRow] = [*season.recovered, *season.samples]
    seen = Counter(tag.color for row in later if (tag := row.mark) and tag.color)
    if not seen:
        return frozenset(), None
    color = seen.most_common(1)[0][0]
    offers = [choices.setting(own, f"This season's tags are {own}", tag_color=own) for own, _ in seen.most_common()]
    place = season.tagging.at()
    if len(seen) > 1:
        message = (
            f"The second event has {listing(sorted(seen))} tags, and the tagging form does not say which "
            f"colour is this season's. Give it, as with --tag-color {color}."
        )
        book.findings.append(error("tag-color-needed", message, place, offers))
    else:
        bare = any((tag := row.mark) and tag.number and not tag.color for row in later)
        message = f"The only tag colour named is {color}, so it is taken as this season's."
        book.findings.append(Finding("warning" if bare else "note", "tag-color-assumed", message, place, offers))
    return frozenset([color]), color


def _has_mark(season: Season, row: Tagging) -> bool:
    if row.tag or row.tag_color or row.batch_mark or row.radio_tag:
        return True
    if row.clip and row.clip.clipped and (not season.study.clip or any(map(row.clip.may_be, stated_clips(season)))):
        return True
    return (row.key, "tag") in season.tagging.unreadable


def _flagging(key: str, label: str, place: Place, column: str, value: str) -> Choice:
    return choices.correction(key, label, place, column, None, value, label)


def _first_capture(season: Season, rows: list[Tagging], book: Book) -> Tagging:
    """The release among rows that share a tag. Any other row that is not flagged as a recapture is reported."""
    first, *others = sorted(rows, key=lambda row: (bool(row.recapture), row.date or dt.date.max, row.key))
    form = season.tagging
    if first.recapture:
        message = (
            f"Tag {first.mark} is flagged as a recapture, but no row releases it. It is counted once in M. "
            "If the number is wrong, correct it; if it is an earlier season's tag, give its colour."
        )
        question = Question(f"tag {first.mark} was already in M under another number", marked=-1)
        book.ask(warning("recapture-without-release", message, form.at(first, "tag")), question)
    for row in others:
        if not row.recapture:
            message = (
                f"Tag {row.mark} is on {form.cite(first)} and {form.cite(row)}, with no recapture flag. It is counted "
                f"once, from {form.cite(first)}. If they are two fish, correct the number."
            )
            question = Question(f"tag {row.mark} was released on two fish", marked=1)
            again = _flagging("recapture", "It was caught again", form.at(row), "Recapture", "Y")
            book.ask(warning("repeated-tag", message, form.at(row, "tag"), [again], "released twice"), question)
    return first


def mark(season: Season, book: Book) -> Marking:
    """Apply the counting rules for M, writing each step in the book."""
    form = season.tagging
    book.open_account("M", "Fish on the tagging form", form, season.tagged)
    colors, default_color = _season_colors(season, book)
    by_tag: defaultdict[tuple[str | None, str], list[Tagging]] = defaultdict(list)
    removed: defaultdict[str, list[Tagging]] = defaultdict(list)
    handled, released = [], []
    for row in season.tagged:
        tag = row.mark
        if tag and row.recapture and tag.color and colors and tag.color not in colors:
            removed["Carrying a tag of another colour"].append(row)
            handled.append(row)
            message = (
                f"Tag {tag} is not this season's colour, so the fish is not in M. "
                "If it was retagged, enter the new tag."
            )
            book.ask(
                warning("other-color", message, form.at(row, "tag")), Question(f"tag {tag} was retagged", marked=1)
            )
        elif tag and tag.number:
            by_tag[tag.color or default_color, tag.number].append(row)
        elif row.recapture:
            removed["Caught again during marking"].append(row)
        else:
            handled.append(row)
            if row.released is False:
                removed["Not released"].append(row)
            elif _has_mark(season, row):
                released.append(row)
                other_mark = tag or row.batch_mark or row.radio_tag
                if row.clip and row.clip.fin == "AD" and not other_mark and not season.study.clip:
                    message = "This fish is in M by its adipose clip alone. If that is a hatchery's, correct it to N."
                    hatchery = choices.exclusion(form.at(row), "A hatchery's clip", "The clip is a hatchery's")
                    question = Question(f"the clip on {form.cite(row)} is a hatchery's", marked=-row.fish)
                    book.ask(warning("other-clip", message, form.at(row, "clip", "AD"), [hatchery]), question)
            else:
                removed["No mark recorded"].append(row)
                message = (
                    "This fish has no tag, clip or batch mark, so it is in the samples but not in M. "
                    "Enter its mark, or put N under Released."
                )
                question = Question(f"the fish on {row.file} row {row.row} was marked", marked=row.fish)
                offers = [
                    _flagging("clipped", "It left with a fin clip", form.at(row), "Fin Clip", "Y"),
                    _flagging("unmarked", "It was not released with a mark", form.at(row), "Released", "N"),
                ]
                book.ask(warning("no-mark", message, form.at(row), offers), question)

    by_number: defaultdict[str, list[Tagging]] = defaultdict(list)
    withdrawn = {tag.number: "excluded" for row, _ in form.excluded if (tag := row.mark) and tag.number}
    for (_, number), rows in by_tag.items():
        first = rows[0]
        if len(rows) > 1 or first.recapture:
            first = _first_capture(season, rows, book)
            for row in rows:
                if row is not first:
                    removed["Caught again during marking" if row.recapture else "Repeated tag"].append(row)
        handled.append(first)
        if any(row.released is False for row in rows):
            removed["Not released"].append(first)
            withdrawn[number] = "not released"
        else:
            released.append(first)
            by_number[number].append(first)
    for step, rows in removed.items():
        book.remove("M", step + tags_named(rows), form, rows)
    return Marking(released, handled, colors, dict(by_number), withdrawn, default_color)


# --- Which fin clips are this season's second mark.

ClipVerdict = Literal["ours", "doubtful", "other"]
_ADIPOSE = "AD"


def _named_in(text: str | None) -> Clip | None:
    """The clip that a free text names, if it names one."""
    try:
        return parse_clip(tidy(text), Conventions()) if text else None
    except CellError:
        return None


def stated_clips(season: Season) -> list[Clip]:
    """Those of the key `clip`."""
    return [clip for text in season.study.clip if (clip := _named_in(text)) and clip.clipped]


def clip_of(row: FishRow) -> Clip | None:
    """A clipped fish's clip, from whichever of Fin Clip and Fin Clip Location says more."""
    if row.clip is None or not row.clip.clipped:
        return None
    location = _named_in(row.clip_location) if isinstance(row, Recovery) else None
    return location if location and len(location.fin) > len(row.clip.fin) else row.clip


class SeasonClips(NamedTuple):
    """`given` are the clips of the first event, and `on_tagged` those later seen on fish that still had their tags.

    `stated` is whether the analyst named them, and `known` whether anything says that there was or was not a clip.
    """

    given: frozenset[Clip]
    on_tagged: frozenset[Clip]
    stated: bool
    known: bool

    def judge(self, clip: Clip) -> ClipVerdict:
        """A doubtful clip is counted, and another is not."""
        if not self.given:
            return "other" if self.known or clip.fin else "doubtful"
        if not any(clip.may_be(own) for own in self.given):
            return "other"
        if self.stated or not clip.fin or clip in self.given:
            return "ours"
        # The tagging form is vaguer than this row, so the fish that kept their tags show which fin it meant.
        if self.on_tagged:
            return "ours" if any(clip.may_be(own) for own in self.on_tagged) else "doubtful"
        return "doubtful" if clip.fin == _ADIPOSE else "ours"


def season_clips(season: Season, released: list[Tagging], later: Iterable[FishRow]) -> SeasonClips:
    """The key `clip`, or else the clips that the tagging form records, as clips or as batch marks."""
    if season.study.clip:
        return SeasonClips(frozenset(stated_clips(season)), frozenset(), stated=True, known=True)
    recorded = {row.clip for row in released if row.clip}
    batches = (_named_in(batch) for batch in {row.batch_mark for row in released})
    given = {clip for clip in recorded if clip.clipped} | {clip for clip in batches if clip and clip.fin}
    on_tagged = {clip for row in later if row.tag and row.tag.number and (clip := clip_of(row)) and clip.fin}
    return SeasonClips(frozenset(given), frozenset(on_tagged), stated=False, known=bool(recorded))


# --- Marks that are counted by the rules, but that the rest of their form makes doubtful.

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
