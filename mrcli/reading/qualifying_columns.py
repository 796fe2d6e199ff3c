"""Unread columns that are no field, but that change what the rows beside them mean."""

import re
from collections import Counter
from collections.abc import Sequence

from mrcli.forms.base import Row
from mrcli.forms.cells.codes import NO
from mrcli.prose import plural, quoted, quoted_list
from mrcli.reading.columns import all_like, first_written, written
from mrcli.reading.cues import is_another_source, names_a_fishery
from mrcli.reading.fish_columns import FEW_CODES, consequence_for_fish
from mrcli.reading.headings import Header, Heading
from mrcli.reading.vocabulary import DIRECTION_CELLS
from mrcli.reading.words import LENGTH_UNITS

_YOUNG = "smolts?|fry|parr|juv(eniles?)?|fingerlings?"
_OF_THE_SOURCE = r"\b(type|source|gear|method|condition|status|collection|live)\b"
_PERIOD = r"((stat(istical)?|sampl\w+|time) )?(week|wk|period|stratum)( number)?"
_UNUSED = (
    (
        "weir",
        r"(number )?(tag|tagg|mark|recap)\w*( fish| seen| count)?",
        "Marks enter R only from the recoveries and asl forms, so check that they agree.",
    ),
    (
        "weir",
        r"(weir )?((in)?opera\w+|status|fish ?tight)( status)?|"
        r"(hours|hrs|percent)( of day)? (oper|count|fish|run|cover)\w*",
        "If it shows days when fish could pass unseen, the count is too low: enter their Hours Missed.",
    ),
    (
        "asl",
        r"(number )?(of )?(fe)?males",
        "Each row was read as one fish. Give each sex a row, with a Sex and a Count.",
    ),
    (
        "weir",
        r"(\w+ )?(brood ?stock|morts?|mortalit\w+|removed|removals?|killed|culled|egg take)( taken| fish)?",
        "If these fish are in the count, escapement is too high: enter them under Harvest Above Weir.",
    ),
    (
        "weir",
        r"(number |fish )?(not |un)(examined|checked|scanned|inspected)( for \w+)?",
        "If these fish are in the count, they are in C although no mark could be seen, and an estimate is too high.",
    ),
    (
        "weir",
        r"(number )?(fall ?backs?|fell back|re ?count(s|ed)?|recycled|re ?ascen\w+)",
        "If these fish are in the count twice, it is too high: give the count without them.",
    ),
    (
        "weir",
        r"(number |fish )?(seined|(dip ?)?netted|hand passed)( \w+)?",
        "If these fish passed and are not in the count, it is too low: give the count with them.",
    ),
    ("creel", r"party( size)?|(number )?(of )?anglers( in party)?", "Each row was read as one angler's day."),
    ("creel", r"minutes( fished)?", "Effort is read only in Hours."),
)
"""A form, the words of a heading, and what follows from not reading such a column when its cells vary."""


def _is_young(text: str) -> bool:
    return re.fullmatch(_YOUNG, text.lower()) is not None


def _mixes(model: type[Row], heading: Heading, texts: Counter[str], header: Header) -> str | None:
    """What a column shows to be pooled on the form, under a heading that is not read."""
    words = " ".join(heading.words)
    if len({text.lower() for text in texts}) < 2:
        return None
    if all_like(texts, rf"(adults?|jacks?|kelts?|{_YOUNG})") and 0 < sum(map(_is_young, texts)) < len(texts):
        return "life stages"
    if re.fullmatch(r"taxon|(scientific|latin) name", words) and "species" not in header.fields:
        return "species"
    waters = re.fullmatch(r"(river|stream|creek|lake|system|drainage|water ?body|project)( name)?", words)
    if waters and model.form in ("weir", "asl") and "site" not in header.fields and not all_like(texts, r"[\d.-]+"):
        return "projects" if words.startswith("project") else "waters"
    if not model.per_fish:
        return None
    ways = {DIRECTION_CELLS.get(text.lower()) for text in texts}
    if ways == {"up", "down"} and (len(max(texts, key=len)) > 2 or "direction" in words):
        return "directions"
    of_first = {text.lower().startswith(("mark", "tag", "first")) for text in texts}
    if len(of_first) > 1 and all_like(texts, r"(mark|tagg|recap|recover|first|second)\w*( event)?"):
        return "events"
    if 1 < len(texts) < 10 and re.fullmatch(r"(sampl\w+ |capture )?(pass|session|phase)( number)?", words):
        return "events"
    years = len(texts) > 1 and all_like(texts, r"(19[5-9]|20[0-4])\d") and len(texts) < texts.total() / 2
    return "years" if years and "date" not in header.fields and "brood" not in words else None


def mixed_sources(model: type[Row], heading: Heading, cells: Sequence[str]) -> str | None:
    """Carcasses or a fishery's fish among live ones. That matters only beside a weir, which is not known here."""
    words = " ".join(heading.words)
    if model.form not in ("recoveries", "asl") or not re.search(_OF_THE_SOURCE, words):
        return None
    texts = written(cells)
    if len(texts) >= FEW_CODES or (model.form == "recoveries" and any(map(names_a_fishery, texts))):
        return None
    at_weir = {"weir" in text.lower() for text in texts} if re.search("gear|method", words) else ()
    if len(set(map(is_another_source, texts))) < 2 and len(at_weir) < 2:
        return None
    kept = min(texts, key=lambda text: (is_another_source(text), "weir" not in text.lower()))
    return (
        f"This column was ignored, so {quoted_list(texts)} are pooled. If only some are of the fish counted at a weir, "
        f"choose them, as with --where {quoted(f'{heading.text}={kept}')}."
    )


def _left_out(heading: Heading, texts: Counter[str]) -> str | None:
    """A column in which someone has said which rows to use."""
    words = " ".join(heading.words)
    if re.match(r"(exclude|omit|drop|discard|censor|delete|remove|invalid|void|duplicate)(d|ed|ted|ped)?\b", words):
        rows = sum(count for text, count in texts.items() if not re.fullmatch(NO, text.lower()))
    elif re.match(r"(included?|use|usable|valid|keep|random)\b", words):
        rows = sum(count for text, count in texts.items() if re.fullmatch(NO, text.lower()))
    else:
        return None
    message = (
        f"This column was ignored, so the {plural(rows, 'row')} that it sets aside are counted. To leave them out, "
        "exclude them, or choose rows with --where."
    )
    return message if rows else None


def _units(header: Header, texts: Counter[str]) -> str | None:
    units = {LENGTH_UNITS.get(text.lower()) for text in texts}
    stated = {match.unit for match in header.matches if match.field == "length"} - {None} or {"mm"}
    if "length" not in header.fields or None in units or units <= stated:
        return None
    return (
        f"This column was ignored, so the lengths were not read in its units ({quoted_list(texts)}). If there is one "
        "unit, give it with --length-unit. If there are several, type each after its length, as in 120 cm."
    )


def consequence_of_ignoring(model: type[Row], heading: Heading, header: Header, cells: Sequence[str]) -> str | None:
    """What may be wrong because the column was not read."""
    # A second event or year may begin far down.
    sample = first_written(cells[:: len(cells) // 500 + 1]) or first_written(cells)
    if model.form in ("tagging", "recoveries", "asl", "weir") and (mixed := _mixes(model, heading, sample, header)):
        choice = quoted(f"{heading.text}={next(iter(sample))}")
        return f"This column was ignored, so its {mixed} are pooled. To keep one, use --where {choice}."
    words = " ".join(heading.words)
    for form, pattern, consequence in _UNUSED:
        if form == model.form and len(sample) > 1 and re.fullmatch(pattern, words):
            return f"This column was ignored. {consequence}"
    if model.form == "asl" and "date" not in header.fields and len(sample) > 1 and re.fullmatch(_PERIOD, words):
        return "This column was ignored. With no Date, samples cannot be weighted to the run, as a weekly quota needs."
    if model.form == "creel" and "released" not in header.fields and re.fullmatch(r"(\w+ )?(catch|caught)", words):
        return "This column was ignored, so the catch is only the fish harvested. Add a Released column."
    texts = written(cells) if len(sample) <= FEW_CODES else sample
    for_fish = consequence_for_fish(model.form, heading, header, texts, len(cells)) if model.per_fish else None
    return for_fish or _left_out(heading, texts) or _units(header, texts)
