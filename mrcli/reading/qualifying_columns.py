"""Unread columns that change what the rows beside them mean."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mrcli.findings import Place
from mrcli.forms import vocabulary
from mrcli.forms.base import Row
from mrcli.forms.cells.codes import NO, YES
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.forms.vocabulary import mentions
from mrcli.reading.columns import Grid, all_like, first_written, mapping_block, written
from mrcli.reading.heading_words import DIRECTION_CELLS, LENGTH_UNITS
from mrcli.reading.headings import Header, Heading, squash
from mrcli.reading.remedies import block, codes_block
from mrcli.results.phrases import plural, quoted, quoted_list

# --- Unread columns of a form of fish that would change M, C or R: fates, tallies, second marks and fisheries.

FEW_CODES = 12
_DEAD = vocabulary.pattern("taken")
_TALLY = re.compile(
    r"((number|of|fish|count|daily) )*(tall(y|ied)|plus|extra|additional|(un|not )(sampled|measured))"
    r"( (fish|count|only|number|checked|examined|passed))*"
)
_SECOND_MARK = re.compile(r"(^| )(punch\w*|operc\w+|[lr]op|axillary|(2nd|second(ary)?) (mark|clip))( |$)")
_LOST_TAG = re.compile(r"(tag )?scar|tag (lost|loss|shed|wound)|(lost|shed) tag")
_CHECKED = re.compile(r"(checked|scanned|examined|inspected)( for)?( (tag|mark|clip)s?)?( y n)?")
_SEEN_BEFORE = re.compile(r"(repeat|resampled?|(previously|already) (sampled|seen|handled|counted|examined))( y n)?")


def _rows(texts: Counter[str], code: str) -> int:
    return sum(rows for text, rows in texts.items() if re.fullmatch(code, text.lower()))


def _deaths(heading: Heading, header: Header, texts: Counter[str]) -> str | None:
    """A column of fates at the first event, with the lines that read it as Released where it holds a few codes."""
    named = re.search(r"mort|dead|died|fate|^kept|^killed", squash(heading.text))
    dead = [text for text in texts if _DEAD.match(text) or (named and re.fullmatch(YES, text.lower()))]
    if squash(heading.text) == "status" and all_like(texts, "[adl]"):
        dead = [text for text in texts if text.lower() == "d"]
    about_release = re.fullmatch(
        r"(fish|release)?(status|disposition|disp|outcome)(code)?|releasecode", squash(heading.text)
    )
    coded = about_release and len(texts) > 1 and all_like(texts, r"\d{1,2}")
    if not (dead or coded) and (not named or all_like(texts, NO)):
        return None
    message = "This column was ignored. A fish that died leaves M only by N under Released, or by an exclusion."
    if not dead or "released" in header.fields or len(texts) > FEW_CODES or not header.texts[heading.index]:
        return message
    return (
        f"This column was ignored, so M holds {plural(sum(texts[text] for text in dead), 'fish', 'fish')} marked "
        f"{quoted_list(dead, 'or')} here, and the estimate may be too high. To take them out, add this to study.toml:"
        + block("[columns.tagging]", {"released": heading.text})
        + codes_block("tagging", "released", {text: "N" if text in dead else "Y" for text in texts})
    )


def _reading_it_as(field: str, form: str, heading: Heading, header: Header) -> str:
    """The end of a message, where the form has no such column yet."""
    if field in header.fields:
        return ""
    return " To read it so, add this to study.toml:" + block(f"[columns.{form}]", {field: heading.text})


def _marks(form: str, heading: Heading, header: Header, texts: Counter[str], rows: int) -> str | None:
    """An adipose clip is as a rule a hatchery's, unless nearly every tagged fish has one."""
    words, marked = " ".join(heading.words), _rows(texts, YES)
    on_most = form == "tagging" and marked >= 0.8 * rows and re.match(r"(ad|adipose)( fin)? ?clip", words)
    if marked and (on_most or (_SECOND_MARK.search(words) and "clip" not in header.fields)):
        return (
            "This column was ignored. If it is the second mark, fish that lost their tags are missing from R, and the "
            f"estimate is too high. Both events' forms need it.{_reading_it_as('clip', form, heading, header)}"
        )
    if marked and form == "asl" and _LOST_TAG.fullmatch(words):
        return (
            "This column was ignored. If it shows fish that lost their tags, they are in R only with lost under Tag "
            f"Number or Y under Recapture.{_reading_it_as('recapture', form, heading, header)}"
        )
    if form != "tagging" and re.fullmatch(r"(tag(ging)?|release) year|year (tagged|released)", words):
        return "This column was ignored, so a tag of any year is in R if its number was released this season."
    return None


def _not_examined(heading: Heading, texts: Counter[str]) -> str | None:
    words = " ".join(heading.words)
    if _CHECKED.fullmatch(words) and (rows := _rows(texts, NO)):
        why = "not checked for marks"
    elif _SEEN_BEFORE.fullmatch(words) and (rows := _rows(texts, YES)):
        why = "seen before"
    else:
        return None
    return (
        f"This column was ignored, so the {plural(rows, 'row')} of fish {why} are used like any other, which can make "
        "C too high. To leave them out, exclude them, or choose rows with --where."
    )


def _returns(heading: Heading, header: Header, texts: Counter[str]) -> str | None:
    returned = [text for text in texts if mentions("fishery", text)]
    if not returned or "source" in header.fields or not header.texts[heading.index]:
        return None
    return (
        f"This column was ignored, so R holds the {plural(sum(texts[text] for text in returned), 'row')} with "
        f"{quoted_list(returned, 'or')} here. Returns from a fishery make the estimate too low. If they are such, "
        "add this to study.toml, naming the fishery:"
        + block("[columns.recoveries]", {"source": heading.text})
        + codes_block("recoveries", "source", {text: "sport" if text in returned else "" for text in texts})
    )


def _consequence_for_fish(form: str, heading: Heading, header: Header, texts: Counter[str], rows: int) -> str | None:
    """`texts` counts all of the column's cells if they are a few codes, and otherwise a sample. It has `rows` rows."""
    if _TALLY.fullmatch(" ".join(heading.words)) and all_like(texts, r"\d+") and texts.keys() - {"0", "1"}:
        return (
            "This column was ignored, so each row is one fish and those tallied here are not counted. Give them rows "
            "of their own, with a Count."
        )
    if form == "tagging" and (deaths := _deaths(heading, header, texts)):
        return deaths
    if len(texts) > FEW_CODES:
        return None
    if form == "recoveries" and (returns := _returns(heading, header, texts)):
        return returns
    return _marks(form, heading, header, texts, rows) or (_not_examined(heading, texts) if form == "asl" else None)


# --- Unread columns of the fishery, household and survey forms that change what their rows mean.

_NO = re.compile(r"(?i)n|no|0|false")
_ASKED = re.compile(
    r"(was )?(survey )?(surveyed|interviewed|responded|response|contacted|returned|sampled|observed)( y n)?"
)
_NO_ANSWER = re.compile(
    r"(?i)\b(refus\w+|declined|no (contact|answer|response|reply)|non-? ?respon\w+|not (at )?home|unreachable|"
    r"(not|un) ?(surveyed|interviewed|contacted|returned|sampled|observed))\b"
)
_WEIGHT = re.compile(r"(?i)lbs?\.?|pounds?|kgs?|kilos?|kilograms?|tons?|tonnes?")
_ANSWERS = {"households": ("harvest",), "deliveries": ("retained", "released")}
_COUNTS = (
    (
        "deliveries",
        r"(number )?(personal use|home ?pack|take home|sold|donated|discard\w*|dead|morts?|mortalit\w+)",
        "If these fish are bycatch that Retained and Released leave out, the estimate is too low: add them in.",
    ),
    (
        "deliveries",
        r"(number |salmon )+(examined|sampled|checked|inspected|observed)|(sub ?)?sample size",
        "If only these fish were searched for bycatch, the estimate is too low: enter them as Salmon.",
    ),
    (
        "households",
        r"(number )?(of )?(households|hhs?) (surveyed|interviewed|sampled|contacted|responding)|sample size",
        "Each row was read as one household. If a row is the total of several, the estimate is far too high.",
    ),
    (
        "surveys",
        r"(number )?(dead|carcass\w*)( fish| count)?",
        "If the peak count should hold the dead fish too, add them to Count.",
    ),
)
"""A form, the words of a heading over whole numbers, and what follows from not reading them."""
_GROUPS = (
    (
        "households",
        "",
        r"(\w+ )?(strat(um|a)|class|category|group)",
        "Its groups were pooled. If they were sampled at different rates, enter each as a Community with its own size.",
    ),
    (
        "households",
        "household",
        r"(gear|method)( type)?",
        "Each row was read as one household. If a household has several rows, add them into one.",
    ),
    (
        "surveys",
        "reach",
        r"(survey |index )?(location|site|area|tributary|segment|river|creek)( name)?",
        "Only the highest count of all these places was used. To add them, head this column Reach.",
    ),
)
"""A form, a field that would settle it, the words of a heading over several names, and what follows."""


def _not_asked(form: str, heading: Heading, header: Header, grid: Grid) -> str | None:
    """Rows that are said to be outside the sample, yet whose zeros put them in it."""
    asked, cells = _ASKED.fullmatch(" ".join(heading.words)), grid[heading.index]
    outside = {cell for cell in set(cells) if _NO_ANSWER.search(cell) or (asked and _NO.fullmatch(tidy(cell)))}
    answers = [grid[match.index] for match in header.matches if match.field in _ANSWERS.get(form, ())]
    zeros = [
        tidy(cell)
        for cell, *own in zip(cells, *answers, strict=True)
        if cell in outside and {tidy(answer) for answer in own if not is_blank(tidy(answer))} == {"0"}
    ]
    if not zeros:
        return None
    return (
        f"The 0 on {plural(len(zeros), 'row')} marked {quoted_list(dict.fromkeys(zeros), 'or')} was counted as no "
        "fish. If it is no answer, the estimate is too low: leave it blank."
    )


def _by_its_cells(form: str, words: str, header: Header, texts: Counter[str]) -> str | None:
    if weights := [text for text in texts if _WEIGHT.fullmatch(text)]:
        return f"Every figure was read as a number of fish, even those in {quoted_list(weights, 'or')}."
    if form == "creel" and re.search(r"complete|finished|trip (status|type)", words):
        unfinished = "y|yes|1|true|x" if re.search("incomplete|unfinished", words) else "n|no|0|false"
        if any(re.fullmatch(f"i|incomplete|{unfinished}", text.lower()) for text in texts):
            return "Unfinished trips were counted as they stood, so effort and catch may be too low."
    if form == "households" and "year" not in header.fields and re.search(r"\b(date|season|year|yr)\b", words):
        years = {year for text in texts for year in re.findall(r"\b(?:19|20)\d\d\b|(?<=/)\d\d$", text)[:1]}
        if len({year[-2:] for year in years}) > 1:
            return "Its years were pooled. If they are of different surveys, give the form a Year column."
    return None


def consequence_for_harvest(form: str, heading: Heading, header: Header, grid: Grid) -> str | None:
    """What may be wrong because the column was not read."""
    words, texts = " ".join(heading.words), written(grid[heading.index])
    counts = all_like(texts, r"[\d,]+(\.0+)?") and texts.keys() != {"0"}
    found = [text for own, pattern, text in _COUNTS if own == form and counts and re.fullmatch(pattern, words)]
    found += [
        text
        for own, settled_by, pattern, text in _GROUPS
        if own == form and settled_by not in header.fields and len(texts) > 1 and re.fullmatch(pattern, words)
    ]
    said = found[0] if found else _not_asked(form, heading, header, grid) or _by_its_cells(form, words, header, texts)
    return f"This column was ignored. {said}" if said else None


# --- Unread columns beside the ages: a settled reading, the reader's error codes, or spawning checks.

_FEW = 3
_NEARLY_FULL = 0.9
_SPAWNED_BEFORE = r"(number )?(spawn\w* (checks?|marks?|history)|(repeat|previous|prior) spawn\w*)( y n)?"


def _aged_despite(codes: list[str], header: Header, grid: Grid) -> int:
    """The rows with an error code and an age that is all figures, in one column or in one for each zone."""
    zones = [grid[match.index] for match in header.matches if match.field == "age"]
    ages = (".".join(tidy(zone[index]) for zone in zones) for index in range(len(codes)))
    return sum(
        bool(re.fullmatch(r"\d[.,]?[1-9]", age))
        and not is_blank(code)
        and not re.fullmatch(f"{NO}|ok|good", code.lower())
        for code, age in zip(codes, ages, strict=True)
    )


def consequence_for_ages(heading: Heading, header: Header, grid: Grid, at: Place) -> str | None:
    words, cells = " ".join(heading.words), grid[heading.index]
    if "error" in words and (rows := _aged_despite(list(map(tidy, cells)), header, grid)) >= _FEW:
        return (
            f"This column was ignored, so the ages on {plural(rows, 'row')} with an error code are used in full. Write "
            "x for a zone that could not be read, as in x.3, and leave a guess blank."
        )
    used = next(match for match in header.matches if match.field == "age" and not match.part)
    ages = grid[used.index]
    if re.fullmatch(_SPAWNED_BEFORE, words) and len(written(cells)) > 1 and "s" not in "".join(written(ages)).lower():
        return (
            "This column was ignored. Spawning history comes only from the age, as in 2.2s1, so repeat spawners count "
            "as initial."
        )
    if not re.search(r"resolved|agreed|consensus|final", words):
        return None
    differing = sum(bool(theirs) and tidy(ours) != tidy(theirs) for ours, theirs in zip(ages, cells, strict=True))
    if not differing or not all_like(first_written(cells), r"[0-4rx]\.[1-6](s\d?)*"):
        return None
    message = f"This column was ignored, but its ages differ from {quoted(used.text)} on {plural(differing, 'row')}."
    if written(cells).total() < _NEARLY_FULL * written(ages).total():
        return f"{message} If they are the right ones, copy them over."
    return (
        f"{message} To read it instead, add this to study.toml:{mapping_block(at.form, replace(heading, field='age'))}"
    )


# --- Unread columns that are no field, but that change what the rows beside them mean.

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
    if len(texts) >= FEW_CODES or (model.form == "recoveries" and any(mentions("fishery", text) for text in texts)):
        return None
    at_weir = {"weir" in text.lower() for text in texts} if re.search("gear|method", words) else ()
    if len({bool(mentions("not_at_the_weir", text)) for text in texts}) < 2 and len(at_weir) < 2:
        return None
    kept = min(texts, key=lambda text: (bool(mentions("not_at_the_weir", text)), "weir" not in text.lower()))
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
    for_fish = _consequence_for_fish(model.form, heading, header, texts, len(cells)) if model.per_fish else None
    return for_fish or _left_out(heading, texts) or _units(header, texts)
