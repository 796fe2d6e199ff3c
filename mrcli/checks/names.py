"""Names that may put rows in the wrong group: near-twin spellings, and species left blank among several."""

import difflib
import re
from collections import Counter
from dataclasses import replace
from itertools import combinations
from typing import Any

from mrcli.findings import Finding, choices, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.species import is_known_species, species_like, split_species
from mrcli.results.phrases import listing, quoted
from mrcli.season.season import Season

ALIKE = 0.85
MOST_NAMES = 100
_OF_THE_RUN = r"\b(jacks?|adults?|(fe)?males?|wild|hatchery|(un)?marked|(un)?clipped|large|small)\b"
"""Words that name a part of a species' run, as in "Chinook jack"."""
_JACKS = {"411": ("Chinook",), **dict.fromkeys(("jack", "jacks"), ("Chinook", "coho", "sockeye"))}
"""Names of jacks that do not say their species, and the runs that they may be part of. 411 is ADF&G's code."""
_GROUPING_FIELDS = ("species", "site", "fate", "final_location", "community", "reach")


def _alike(first: str, second: str) -> bool:
    """Names that differ in a number or a lone letter, such as "Zone 1" and "Zone 2", are meant to.

    So are Clear Creek and Bear Creek: a slip is seldom in the first letter and another besides.
    """
    marks = [re.findall(r"\d+|\b\w\b", name) for name in (first, second)]
    first, second = first.casefold(), second.casefold()
    starts_alike = first[0] == second[0] or not {first, first[1:]}.isdisjoint({second, second[1:]})
    return marks[0] == marks[1] and starts_alike and difflib.SequenceMatcher(None, first, second).ratio() >= ALIKE


def _likely_names(field: str, names: Counter[str]) -> dict[str, str]:
    """The name that each doubtful one may be a slip for: a commoner one, or a known species."""
    likely: dict[str, str] = {}
    for usual, rare in combinations([name for name, _ in names.most_common(MOST_NAMES)], 2):
        if _alike(usual, rare):
            likely.setdefault(rare, usual)
    if field == "species":
        likely = {rare: usual for rare, usual in likely.items() if not is_known_species(rare)}
        for name, _ in names.most_common(MOST_NAMES):
            if not is_known_species(name) and (known := species_like(name)):
                likely[name] = known
            whole, part = split_species(name)
            if whole and whole in names and not is_known_species(name) and re.search(_OF_THE_RUN, part):
                likely[name] = whole
            elif runs := [own for own, _ in names.most_common() if own in _JACKS.get(name, ())]:
                likely[name] = runs[0]
    return likely


def _slip(form: Form[Any], field: str, rare: str, usual: str) -> Finding:
    row = next(row for row in form.rows if getattr(row, field) == rare)
    join = choices.recoding("join", f"Read it as {quoted(usual)}", form.model.form, field, {rare: usual})
    days = (
        [{own.date for own in form.rows if getattr(own, field) == name} for name in (rare, usual)]
        if form.model.form == "weir"
        else []
    )
    if days and days[0] & days[1]:
        change = {**join.change, "add_rows": [form.headings[field]]}
        join = replace(join, label=f"{join.label}, and add each day's two rows", change=change)
    message = f"{quoted(rare)} is counted apart from {quoted(usual)}, though they may be one."
    return warning("similar-name", message, form.at(row, field), [join], rare)


def near_twins(season: Season) -> list[Finding]:
    findings = []
    for form in season.forms.values():
        for field in (name for name in _GROUPING_FIELDS if name in form.headings):
            names = Counter(filter(None, (getattr(row, field) for row in form.rows)))
            findings += [_slip(form, field, rare, usual) for rare, usual in _likely_names(field, names).items()]
    return findings


def unnamed_species(season: Season) -> list[Finding]:
    """The study's species settles a form that names none, but not the gaps in a column that names others."""
    present, assumed = season.species_present, season.species_of(None)
    findings = []
    for form in filter(None, map(season.forms.get, ("tagging", "weir", "asl"))):
        named = {row.species for row in form.rows}
        gaps = "species" in form.headings and named - {None, assumed}
        if assumed and None in named and (gaps or (len(present) > 1 and not season.recorded.species)):
            message = (
                f"The season holds {listing(present)}, and the rows here that name no species are taken as "
                f"{assumed}. Name the species on every row."
            )
            offers = [] if gaps else [choices.setting("species", f"They are {assumed}", species=assumed)]
            findings.append(warning("species-assumed", message, form.at(None, "species"), offers))
    return findings
