"""The first event: which rows of the tagging form are distinct fish released alive with a mark (M)."""

import datetime as dt
from collections import Counter, defaultdict
from typing import NamedTuple

from mrcli.findings import Finding, error, warning
from mrcli.forms.fish import FishRow, Tagging
from mrcli.ledger.clips import stated_clips
from mrcli.ledger.steps import Book, Question, tags_named
from mrcli.prose import listing
from mrcli.season.season import Season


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
    setting = f'tag_color = "{color}" in study.toml, or give --tag-color'
    place = season.tagging.at()
    if len(seen) > 1:
        message = (
            f"The second event has {listing(sorted(seen))} tags, and the tagging form does not say which "
            f"colour is this season's. Set tag_color: for example {setting}."
        )
        book.findings.append(error("tag-color-needed", message, place))
    else:
        bare = any((tag := row.mark) and tag.number and not tag.color for row in later)
        message = f"The only tag colour named is {color}, so it is taken as this season's. To be sure, set {setting}."
        book.findings.append(Finding("warning" if bare else "note", "tag-color-assumed", message, place))
    return frozenset([color]), color


def _has_mark(season: Season, row: Tagging) -> bool:
    if row.tag or row.tag_color or row.batch_mark or row.radio_tag:
        return True
    if row.clip and row.clip.clipped and (not season.study.clip or any(map(row.clip.may_be, stated_clips(season)))):
        return True
    return (row.key, "tag") in season.tagging.unreadable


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
            book.ask(warning("repeated-tag", message, form.at(row, "tag")), question)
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
                    question = Question(f"the clip on {form.cite(row)} is a hatchery's", marked=-row.fish)
                    book.ask(warning("other-clip", message, form.at(row, "clip", "AD")), question)
            else:
                removed["No mark recorded"].append(row)
                message = (
                    "This fish has no tag, clip or batch mark, so it is in the samples but not in M. "
                    "Enter its mark, or put N under Released."
                )
                question = Question(f"the fish on {row.file} row {row.row} was marked", marked=row.fish)
                book.ask(warning("no-mark", message, form.at(row)), question)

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
