"""Unread columns of the fishery, household and survey forms that change what their rows mean."""

import re
from collections import Counter

from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.patterns import regex
from mrcli.prose import plural, quoted_list
from mrcli.reading.columns import Grid, all_like, written
from mrcli.reading.headings import Header, Heading

_NO = regex(r"(?i)n|no|0|false")
_ASKED = regex(r"(was )?(survey )?(surveyed|interviewed|responded|response|contacted|returned|sampled|observed)( y n)?")
_NO_ANSWER = regex(
    r"(?i)\b(refus\w+|declined|no (contact|answer|response|reply)|non-? ?respon\w+|not (at )?home|unreachable|"
    r"(not|un) ?(surveyed|interviewed|contacted|returned|sampled|observed))\b"
)
_WEIGHT = regex(r"(?i)lbs?\.?|pounds?|kgs?|kilos?|kilograms?|tons?|tonnes?")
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
