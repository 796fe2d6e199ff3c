"""Columns that were not read, and which of them look as if they should have been."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mrcli.findings import Finding, Place, note, warning
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.codes import FISHERY_SOURCES, length_type_in
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.cells.species import is_known_species, species_like, species_name, split_species
from mrcli.forms.cells.tags import COLORS
from mrcli.reading.columns import (
    Grid,
    all_like,
    could_hold,
    first_written,
    ignoring_block,
    is_filled,
    mapping_block,
    mostly,
)
from mrcli.reading.headings import Header, Heading, match_heading, numbers_the_rows, squash
from mrcli.reading.qualifying_columns import (
    consequence_for_ages,
    consequence_for_harvest,
    consequence_of_ignoring,
    mixed_sources,
)
from mrcli.results.phrases import quoted, quoted_list

_SIGNS = {
    "radio_tag": r"radio|transmitter",
    "tag_color": r"color",
    "tag": r"tags?\d?|floy|pit|spaghetti|(re)?(cap|mark)\w* (number|id)",
    "recapture": r"recap\w*|(un)?marked|(un)?tagged",
    "clip": r"clip\w*",
    "sex": r"sex\w*|gender",
    "length_type": r"(length|len|meas\w*) (type|method|code)",
    "length": r"\w*length\w*|len|size|fl|mef|metf",
    "age": r"ages?\d?|aged|annuli",
    "species": r"species|spp",
    "count": r"freq|frequency|n|qty|number( of)? fish|fish number of|number caught",
    "date": r"\w*date\w*|julian|doy",
    "hours_missed": r"(hours|hrs).*(miss|out|down|lost)\w*|downtime|outage",
}
"""Words that suggest each field, the more particular first."""
_TOLD_BY_CONTENTS = ("sex", "age", "length_type", "species", "date", "tag", "length", "estimated", "source")
_ALSO_WHEN_READ = ("tag", "sex", "length", "age")
_ABOUT_SOMETHING_ELSE = re.compile(
    r"\b(area|site|location|lat\w*|long|longitude|time|strat\w+|class|bin|group|category|weight|wt|mass|kg|lbs?|g|girth|"
    r"depth|mesh|net|gear|hook|error|reader|growth|adipose|ad|cwt|hatchery|brood|entered|days|elevation|temp\w*)\b"
)
_WORKED_OUT = re.compile(
    r"\b(cum\w*|percent|pct|proportion|ratio|project\w+|forecast|goal|beg|seg|average|avg|mean|last year|historic\w*|"
    r"to date|due|needed|strat\w+|week|(19|20)\d\d|temp\w*|stage|id|code|time|julian|doy|day|crew|flow|cfs|depth|"
    r"weather|air|wind|cloud\w*|sky|rain\w*|precip\w*|turbidity|secchi|water|discharge|hours|minutes|anglers|kayaks|"
    r"males?|scales?|vials?)\b"
)


def _holds(name: str, texts: Counter[str], cells: Sequence[str]) -> bool:
    """Whether the cells plainly resemble one of the `_TOLD_BY_CONTENTS`, whatever their heading."""

    def varied() -> bool:
        return len(texts) > 1 and not numbers_the_rows(cells[:2000])

    def scattered() -> bool:
        top = cells[:2000]
        return len(texts) >= 0.8 * texts.total() > 1 and 2 * sum(map(is_blank, top)) > len(top)

    match name:
        case "sex":
            return len(texts) > 1 and all_like(texts, r"m|f|u|male|female|unk(nown)?")
        case "age":
            return len(texts) < 20 and all_like(texts, r"[0-3rx]\.[1-5](s\d?)*") and varied()
        case "length_type":
            return mostly(texts, lambda text: len(text) < 40 and length_type_in(text))
        case "species":
            return mostly(
                texts, lambda t: not t.isdigit() and t.lower() not in COLORS and is_known_species(species_name(t))
            )
        case "date":
            return mostly(texts, lambda text: looks_like_date(text) and re.search(r"[-/ ]", text))
        case "tag":
            return all_like(texts, rf"({'|'.join(COLORS)})\W*\d+") or (all_like(texts, r"\d+") and scattered())
        case "length":
            return all_like(texts, r"([1-9]|1[0-2])\d\d(\.\d)?") and varied() and not scattered()
        case "estimated":
            return any(len(t) < 30 and re.match(r"estimat|interpol|imput", t, re.IGNORECASE) for t in texts)
        case _:
            return any(text.lower() in FISHERY_SOURCES for text in texts)


def _resembles(model: type[Row], heading: Heading, header: Header, grid: Grid) -> str | None:
    """The field that an unread column may hold."""
    columns, cells, words = columns_of(model), grid[heading.index], " ".join(heading.words)
    lacking = [name for name in columns if name not in header.fields]
    spellings = {
        squash(spelling): name
        for name in lacking
        if columns[name].role != "context" or name == "released"
        for spelling in columns[name].spellings
        if len(squash(spelling)) > 5
    }
    key = squash(heading.text)
    if key.startswith("freq") and "radio_tag" in lacking and all_like(first_written(cells), r"1[4-7]\d[.,]\d.*"):
        return "radio_tag"
    if like := difflib.get_close_matches(key, spellings, 1, 0.85):
        return spellings[like[0]]
    species, rest = split_species(words)
    if species and not model.per_species and (named := match_heading(model, rest or "count")) and not named.part:
        return named.field if could_hold(columns[named.field], cells) else None
    if _ABOUT_SOMETHING_ELSE.search(words):
        return None
    if like := [spelling for spelling in spellings if key.startswith(spelling) and spelling != "number"]:
        return spellings[like[0]]
    for name, sign in _SIGNS.items():
        if name in columns and re.search(rf"\b({sign})\b", words) and could_hold(columns[name], cells):
            copied = any(list(grid[m.index]) == list(cells) for m in header.matches if m.field == name)
            # Beside an age, a column of lone digits is one zone's years or the reader's error codes.
            copied = copied or (name == "age" and all_like(first_written(cells), r"\d"))
            doubted = name in _ALSO_WHEN_READ and not copied and not header.is_mapped(name)
            return name if name in lacking or doubted else None
    if re.search(r"\b(id|number|page|card|vial|row|record|unique)\b", words):
        lacking = [name for name in lacking if name != "length"]
    if "length" not in header.fields:
        lacking = [name for name in lacking if name != "length_type"]
    texts = first_written(cells)
    return next((name for name in _TOLD_BY_CONTENTS if name in lacking and _holds(name, texts, cells)), None)


def _series(model: type[Row], heading: Heading, header: Header, cells: Sequence[str]) -> Heading | None:
    """The count that an unread column of whole numbers on a weir or deliveries form may be."""
    words = " ".join(heading.words)
    if not model.per_species or not all_like(first_written(cells), r"-?[\d,]+(\.0+)?") or _WORKED_OUT.search(words):
        return None
    species = split_species(words)[0] or next(filter(None, map(species_like, heading.words)), None)
    counted = any(match.species == species and match.field == model.per_species[0] for match in header.matches)
    if counted and not {"total", "escapement"}.isdisjoint(heading.words):
        return None
    counts = r"\b(count\w*|daily|passage|fish|jacks?|adults?|up\w*|down\w*|estimat\w+|missed|escapement|bycatch)\b"
    counts += r"|\b(video|sonar|tower|trap|chute|gate|passed|through|bank)\b"
    wide = any(match.species for match in header.matches) and "total" not in heading.words
    if species or re.search(counts, words) or (wide and not numbers_the_rows(cells[:2000])):
        return replace(heading, field=model.per_species[0], species=species)
    return None


def _larger_total(heading: Heading, header: Header, grid: Grid) -> str | None:
    """A Total beside the only count, of which it holds more: the count may leave out the fish that were sampled."""
    species, rest = split_species(" ".join(heading.words))
    counts = [match for match in header.matches if match.field == "count" and species in (None, match.species)]
    if rest != "total" or len(counts) != 1:
        return None
    cells = zip(grid[counts[0].index], grid[heading.index], strict=True)
    days = [(int(count), int(total)) for count, total in cells if count.isdecimal() and total.isdecimal()]
    # A running total falls only at a new year or site, or on a last row of totals.
    running = sum(after < before for (_, before), (_, after) in pairwise(days)) <= len(days) / 10
    if running or any(total < count for count, total in days) or all(a == b for a, b in days):
        return None
    whole = replace(heading, field="count", species=species)
    return (
        f"This column was ignored, and it holds more fish than {quoted(counts[0].text)}, which was read. If it is each "
        f"day's whole count, add this to study.toml:{mapping_block('weir', whole)}"
    )


def _warning(model: type[Row], heading: Heading, header: Header, grid: Grid, at: Place) -> str | None:
    cells = grid[heading.index]
    if model.form in ("deliveries", "tickets", "creel", "households", "surveys") and (
        consequence := consequence_for_harvest(model.form, heading, header, grid)
    ):
        return consequence
    if consequence := consequence_of_ignoring(model, heading, header, cells):
        return consequence
    if model.form == "weir" and (larger := _larger_total(heading, header, grid)):
        return larger
    if "age" in header.fields and (about_ages := consequence_for_ages(heading, header, grid, at)):
        return about_ages
    if name := _resembles(model, heading, header, grid):
        meant = replace(heading, field=name)
    elif series := _series(model, heading, header, cells):
        meant = series
    else:
        return None
    what = " ".join(filter(None, (meant.species, columns_of(model)[meant.field].heading)))
    message = f"This column was ignored, but it resembles {what}."
    if not header.texts[heading.index]:
        return f"{message} To read it, give it a heading."
    taken = [m.text for m in header.matches if (m.field, m.species, m.part) == (meant.field, meant.species, None)]
    if not taken and meant.field in model.per_species and not meant.species and any(m.species for m in header.matches):
        return f"{message} If it is a species' count, give the form a Species column and a row for each species."
    if taken and meant.field in model.per_species:
        message += f" If its fish belong with those of {quoted(taken[0])}, add the two columns together."
    instead = f" in place of {quoted(taken[0])}" if taken else ""
    return f"{message} To read it{instead}, add this to study.toml:{mapping_block(at.form, meant)}"


def unread_columns(model: type[Row], header: Header, grid: Grid, at: Place) -> list[Finding]:
    """Name the ignored columns, and warn of any that looks like something that an analysis uses."""
    used = {match.index for match in header.matches}
    findings, ignored = [], []
    for index, text in enumerate(header.texts):
        if index in used or not (text or index in header.unheaded) or not is_filled(grid[index]):
            continue
        serial = squash(text) in ("number", "") and numbers_the_rows(grid[index])
        if serial and model.form == "temperatures":
            continue
        heading = Heading(index, text or f"column {index + 1}", "")
        ignored.append(heading.text)
        # The season's sources are split by event before their columns are read.
        if serial or (not {"event", "occasion"}.isdisjoint(heading.words) and len(heading.words) < 3):
            continue
        named, code = replace(heading, text=tidy(text)), "similar-column"
        if (message := _warning(model, named, header, grid, at)) is None:
            message, code = mixed_sources(model, named, grid[index]), "mixed-sources"
        if message:
            if text:
                message += f"\nTo leave it unread:{ignoring_block(at.form, [text])}"
            findings.append(warning(code, message, replace(at, column=heading.text)))
    if ignored:
        findings.append(note("ignored-columns", f"Ignored: {quoted_list(dict.fromkeys(ignored))}.", at))
    return list(dict.fromkeys(findings))
