"""Columns that were not read, judged by their cells. Each test raises one question, and most columns raise none.

Whether a column is a place is tested in experiment/places.py, and whether it divides a day's count, with the weir.
"""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from mrcli.findings import Choice, Finding, Place, choices, warning
from mrcli.forms import vocabulary
from mrcli.forms.base import Form, FormColumn, Row, columns_of
from mrcli.forms.cells.codes import NO, YES, length_type_in
from mrcli.forms.cells.conventions import CellError, Conventions, is_blank, tidy
from mrcli.forms.cells.dates import looks_like_date
from mrcli.forms.cells.species import is_known_species, species_name, split_species
from mrcli.forms.cells.tags import COLORS, parse_tag
from mrcli.forms.vocabulary import says
from mrcli.reading.columns import all_like, could_hold, mostly, tidied
from mrcli.reading.heading_words import DIRECTION_CELLS, LENGTH_UNITS, squash, words_of
from mrcli.reading.headings import match_heading, numbers_the_rows
from mrcli.results.phrases import plural, quoted, quoted_list
from mrcli.season.season import Season

_PEOPLE = re.compile(r"(?i)crew|agency|sampler|observer|division")
"""Sport Fish is also the name of a division."""
FEW_CODES = 12
FEW_FISH = 3
NEARLY_ALL = 0.8
ENOUGH_ROWS = 3000


@dataclass
class Column:
    season: Season
    form: Form[Any]
    heading: str

    @cached_property
    def rows(self) -> list[Any]:
        files = self.form.unread[self.heading]
        return [row for row in self.form.rows if row.file in files]

    @cached_property
    def cells(self) -> list[str]:
        files = self.form.unread[self.heading]
        return [files[row.file][row.row] for row in self.rows]

    @cached_property
    def texts(self) -> Counter[str]:
        return tidied(Counter(self.cells))

    @property
    def place(self) -> Place:
        return Place(self.rows[0].file, column=self.heading, form=self.form.model.form)

    def filled(self) -> Iterator[tuple[Any, str]]:
        return (
            (row, text) for row, cell in zip(self.rows, self.cells, strict=True) if not is_blank(text := tidy(cell))
        )

    @property
    def specs(self) -> dict[str, FormColumn]:
        model: type[Row] = self.form.model
        return columns_of(model)

    def lacks(self, field: str) -> bool:
        return field in self.specs and field not in self.form.headings_of(self.rows[0])

    def tally(self, texts: Collection[str]) -> str:
        return f"{plural(sum(self.texts[text] for text in texts), 'row')} with {quoted_list(texts, 'or')}"

    def on_its_files(self, key: str, label: str, **keys: object) -> Choice:
        return Choice(key, label, {"source": [{"file": file, **keys} for file in self.form.unread[self.heading]]})

    def read_as(self, field: str, label: str = "", key: str = "read", **codes: dict[str, str]) -> Choice:
        """For this form alone, since the same sheet may also be the other event's."""
        change: dict[str, Any] = {"columns": {self.form.model.form: {field: self.heading}}}
        change |= {"codes": {self.form.model.form: codes}} if codes else {}
        return Choice(key, label or f"Read it as {self.specs[field].heading}", change)

    def without(self, texts: Collection[str], key: str = "exclude") -> Choice:
        return self.on_its_files(key, f"Leave out the {self.tally(texts)}", **{"except": {self.heading: list(texts)}})

    def ask(self, doubt: str, *offers: Choice, code: str = "similar-column") -> Finding:
        unread = choices.ignoring(self.form.model.form, [self.heading])
        return warning(code, f"This column was not read, {doubt}.", self.place, [*offers, unread])


# --- What the cells say about the fish beside them.


def _species(column: Column) -> Finding | None:
    named = {text: species_name(text) for text in column.texts if not text.isdigit() and text.lower() not in COLORS}
    known = Counter({text: column.texts[text] for text, name in named.items() if is_known_species(name)})
    asked = column.season.species
    if not column.lacks("species") or len(column.texts) > 100 or any(row.species for row in column.rows[:1]):
        return None
    if set(named.values()) <= {asked} or (asked is None and len(column.texts) < 2):
        return None
    if asked not in named.values() and 2 * known.total() <= column.texts.total():
        return None
    doubt = f"so its {quoted_list(list(column.texts)[:4])} are {f'all taken as {asked}' if asked else 'pooled'}"
    return column.ask(doubt, column.read_as("species", "It is the species"))


def _number_of(text: str) -> str | None:
    try:
        tag = parse_tag(text, Conventions())
    except CellError:
        return None
    return tag.number if tag else None


def _alike(lengths: Sequence[tuple[float | None, float | None]]) -> bool:
    """Whether most pairs of lengths are within a twentieth of each other, in fish that differ by much more."""
    pairs = [(first, second) for first, second in lengths if first and second]
    close = sum(abs(second / first - 1) < 0.05 for first, second in pairs)
    by_chance = sum(abs(second / first - 1) < 0.05 for (first, _), (_, second) in pairwise(pairs))
    return close >= max(FEW_FISH, NEARLY_ALL * len(pairs)) and by_chance < 0.5 * len(pairs)


def _first_event_tags(column: Column) -> Finding | None:
    """Any running number holds some tags' numbers. Recaptures are on few rows, or on fish of the same size."""
    if column.form.model.form not in ("asl", "recoveries") or len(column.texts) < NEARLY_ALL * column.texts.total():
        return None
    released = {row.tag.number: row for row in column.season.tagged if row.tag and row.tag.number}
    numbers = [(row, text, _number_of(text)) for row, text in column.filled()] if released else []
    found = [(row, text, released[number]) for row, text, number in numbers if number in released]
    missed = [(row, text) for row, text, first in found if not (row.tag and row.tag.number in released)]
    if len(missed) < 2 or len(found) < NEARLY_ALL * len(numbers):
        return None
    scattered = len(numbers) < NEARLY_ALL * len(column.rows) and not numbers_the_rows([text for _, text, _ in numbers])
    few_rows = scattered or (len(numbers) < len(column.rows) / 2 and not any(row.tag for row, _ in missed))
    if not few_rows and not _alike([(first.length, getattr(row, "length", None)) for row, _, first in found]):
        return None
    offer = column.read_as("tag", "They are recaptures")
    if any(row.tag and row.tag.number in released for row in column.rows):
        places = ((column.form.at(row), text) for row, text in missed)
        edits = (
            choices.correction("", "", at, "Tag Number", None, text, f"Under {column.heading}") for at, text in places
        )
        offer = replace(offer, change={"correct": [entry for edit in edits for entry in edit.change["correct"]]})
    return column.ask(f"but {len(missed):,} of its values are first-event tags, whose fish are not in R", offer)


def _same_fish(column: Column) -> Finding | None:
    """A weight or a length class also goes with length, but rises with it."""
    if column.form.model.form != "asl" or not FEW_FISH <= len(column.texts) < column.texts.total():
        return None
    first: dict[str, Any] = {}
    again = []
    for (row, text), _ in zip(column.filled(), range(ENOUGH_ROWS), strict=False):
        if row.length and first.setdefault(text, row) is not row and not (row.tag and row.tag.number):
            again.append((row.length, row.sex) == (first[text].length, first[text].sex))
    lengths = [row.length for _, row in sorted(first.items(), key=lambda item: _size(item[0]))]
    rises = sum(before <= after for before, after in pairwise(lengths)) / max(len(lengths) - 1, 1)
    named_in_order = numbers_the_rows(list(first))
    if (
        sum(again) < max(FEW_FISH, 0.9 * len(again))
        or len(set(lengths)) < FEW_FISH
        or (rises > 0.85 and not named_in_order)
    ):
        return None
    rows = column.texts.total()
    once = column.on_its_files(
        "once",
        "It names the fish: use the first row of each",
        same_fish=column.heading,
    )
    return column.ask(
        f"but rows that share its value share a length, so {rows:,} rows may be {len(column.texts):,} fish", once
    )


def _size(text: str) -> float:
    return float(figure[0]) if (figure := re.match(r"\d+(\.\d+)?", text)) else 0.0


def _released(column: Column, dead: Collection[str], key: str = "read") -> Choice:
    meanings = {text: "N" if text in dead else "Y" for text in column.texts}
    return column.read_as("released", f"Take the {column.tally(dead)} out of M", key, released=meanings)


def _other_fish(column: Column) -> Finding | None:
    """Words that tell of fish unlike the rest: dead, from a fishery, young, or going the other way."""
    form, texts = column.form.model.form, column.texts
    if len(texts) > FEW_CODES:
        return None

    def saying(concept: str) -> list[str]:
        return [text for text in texts if len(text) < 40 and vocabulary.affirms(concept, text)]

    if column.lacks("released") and form in ("tagging", "encounters") and (dead := saying("taken")):
        return column.ask(
            f"so M holds the {column.tally(dead)}, and the estimate may be too high", _released(column, dead)
        )
    if column.lacks("source") and form == "recoveries" and (returned := saying("fishery")):
        return column.ask(
            f"so R holds the {column.tally(returned)}, which a fishery may have returned", column.without(returned)
        )
    if form in ("households", "deliveries") and (unanswered := saying("no_answer")):
        return column.ask(f"so any 0 on the {column.tally(unanswered)} counts as no fish", column.without(unanswered))
    if form in ("tickets", "deliveries", "households") and (
        weights := [text for text in texts if says("weight", text)]
    ):
        return column.ask(f"so the figures on the {column.tally(weights)} are taken as numbers of fish")
    if (
        (units := {LENGTH_UNITS.get(text.lower()) for text in texts}) - {"mm"}
        and None not in units
        and "length" in column.form.headings
    ):
        same = [
            column.on_its_files(str(unit), f"Lengths are in {unit}", length_unit=unit, ignore=[column.heading])
            for unit in units
            if len(units) == 1
        ]
        return column.ask(f"so the lengths were not read in its units ({quoted_list(texts)})", *same)
    groups: list[Callable[[str], object]] = [
        lambda text: says("young", text) if says("young", text) or says("adult", text) else None
    ]
    if column.form.model.per_fish:
        groups.append(lambda text: DIRECTION_CELLS.get(text.lower()) if len(text) > 1 else None)
    for group_of in groups if form in ("tagging", "recoveries", "asl", "weir") else ():
        if None not in (kinds := set(map(group_of, texts))) and len(kinds) > 1:
            return column.ask(f"so its {quoted_list(texts)} are pooled", *(_only(column, text) for text in texts))
    elsewhere = saying("not_at_the_weir") or (
        [t for t in texts if "weir" not in t.lower()] if "weir" in " ".join(texts).lower() else []
    )
    if form in ("asl", "recoveries") and 0 < len(elsewhere) < len(texts) and not _PEOPLE.search(column.heading):
        doubt = f"so the {column.tally(elsewhere)} are pooled with the fish counted at the weir"
        return column.ask(doubt, column.without(elsewhere), code="mixed-sources") if column.season.weir else None
    return None


def _only(column: Column, text: str) -> Choice:
    return column.on_its_files(squash(text), f"Keep only the {column.tally([text])}", where={column.heading: [text]})


# --- Cells that are plainly a field which the form lacks.


def _looks_like(field: str, column: Column) -> bool:
    texts, top = column.texts, column.cells[:ENOUGH_ROWS]
    varied = len(texts) > 1 and not numbers_the_rows(top)
    scattered = len(texts) >= NEARLY_ALL * texts.total() > 1 and 2 * texts.total() < len(column.rows)
    match field:
        case "sex":
            return len(texts) > 1 and all_like(texts, r"m|f|u|male|female|unk(nown)?")
        case "age":
            return (
                len(texts) < 20
                and varied
                and all_like(texts, r"[0-3rx]\.[1-5](s\d?)*")
                and not _is_a_measurement(texts)
            )
        case "length_type":
            return "length" in column.form.headings and mostly(
                texts, lambda text: len(text) < 40 and length_type_in(text)
            )
        case "date":
            return mostly(texts, lambda text: looks_like_date(text) and re.search(r"[-/ ]", text))
        case "tag":
            return all_like(texts, rf"({'|'.join(COLORS)})\W*\d+")
        case "radio_tag":
            return all_like(texts, r"1[4-7]\d[.,]\d{2,3}(\D+\d+)?") and "freq" in column.heading.lower()
        case "length":
            return varied and not scattered and all_like(texts, r"([1-9]|1[0-2])\d\d(\.\d)?")
        case _:
            return any(len(text) < 30 and re.match(r"estimat|interpol|imput", text, re.IGNORECASE) for text in texts)


def _is_a_measurement(texts: Counter[str]) -> bool:
    """Ages fall in a few classes, where a weight or a depth takes every tenth."""
    return any(re.fullmatch(r"\d\.[7-9]", text) for text in texts)


def _lacking_field(column: Column) -> Finding | None:
    specs = column.specs
    lacking = [field for field in specs if column.lacks(field)]
    by_cells = (
        f for f in ("sex", "age", "length_type", "date", "tag", "radio_tag", "length", "estimated") if f in lacking
    )
    spellings = {
        squash(own): f for f in lacking for own in specs[f].spellings if len(own) > 5 and specs[f].role != "context"
    }
    misspelt = [spellings[own] for own in difflib.get_close_matches(squash(column.heading), spellings, 1, 0.83)]
    species, rest = split_species(" ".join(words_of(column.heading)))
    named = match_heading(column.form.model, rest) if species and not column.form.model.per_species else None
    misspelt += [named.field] if named and named.field in lacking else []
    readable = [field for field in misspelt if could_hold(specs[field], column.cells)]
    if field := next((field for field in by_cells if _looks_like(field, column)), next(iter(readable), None)):
        return column.ask(f"but it looks like {specs[field].heading}, which the form lacks", column.read_as(field))
    return None


def _other_ages(column: Column) -> Finding | None:
    """A second column of ages, which mostly agrees with the first, may be the settled reading."""
    if not re.search(r"(?i)resolved|agreed|consensus|final", column.heading) or "age" not in column.form.headings:
        return None
    differing = sum(str(row.age) != text for row, text in column.filled())
    if not differing or not all_like(column.texts, r"[0-4rx]\.[1-6](s\d?)*"):
        return None
    whole = column.texts.total() >= 0.9 * sum(row.age is not None for row in column.rows)
    doubt = f"but its ages differ from {quoted(column.form.headings['age'])} on {plural(differing, 'row')}"
    return column.ask(doubt, *([column.read_as("age", "Use its ages instead")] if whole else []))


def _larger_count(column: Column) -> Finding | None:
    """Never less than a weir's count, and rising and falling close to it: the count may leave out the sampled fish."""
    days = [
        (row.count, int(text))
        for row, text in column.filled()
        if text.isdecimal() and column.form.model.form == "weir" and row.count is not None
    ]
    counted, whole = (sum(own) for own in zip(*days, strict=True)) if days else (0, 0)
    falls = sum(after < before for (_, before), (_, after) in pairwise(days))
    if (
        not falls
        or any(not count <= total <= 1.5 * count + 10 for count, total in days)
        or not counted < whole < 1.5 * counted
    ):
        return None
    field = " ".join(filter(None, (column.rows[0].species if "species" not in column.form.headings else None, "count")))
    offer = choices.mapping("read", "It is each day's whole count", "weir", field, column.heading)
    return column.ask(f"but it holds {whole:,} fish where the count that was read has {counted:,}", offer)


# --- A Y, an N or a figure, which says nothing without its heading.


def _marked_cells(kind: str, column: Column) -> list[str]:
    texts = column.texts
    if kind == "aged":
        coded = [
            text
            for row, text in column.filled()
            if row.age and row.age.fresh.isdigit() and text.isdigit() and int(text)
        ]
        return coded if len(coded) >= FEW_FISH else []
    if kind == "other":
        return [text for text, _ in texts.most_common()[1:]]
    if kind == "figure":
        return [text for text in texts if re.fullmatch(r"[1-9][\d,]*(\.0+)?", text)]
    return [text for text in texts if re.fullmatch(YES if kind == "yes" else NO, text.lower())]


def _signed(column: Column) -> Finding | None:
    words, form = " ".join(words_of(column.heading)), column.form
    held = {
        *form.headings,
        *(
            ["spawning checks"]
            if any("s" in str(getattr(row, "age", None) or "") for row in column.rows[:ENOUGH_ROWS])
            else []
        ),
    }
    for sign in vocabulary.load("unread")["sign"]:
        if (
            form.model.form not in sign["forms"]
            or sign.get("unless") in held
            or not re.fullmatch(sign["heading"], words)
        ):
            continue
        if not (marked := _marked_cells(sign["cells"], column)):
            continue
        offer, offers = sign.get("offer"), []
        if offer == "released" and len(column.texts) <= FEW_CODES:
            # Nothing says which way round a code goes, so each is offered, unless its fish were seen again.
            ways = (
                [[text] for text, _ in reversed(column.texts.most_common())] if sign["cells"] == "other" else [marked]
            )
            later = [*column.season.samples, *column.season.recovered]
            seen = {row.tag.number for row in later if row.tag} - {None}
            alive = Counter(text for row, text in column.filled() if row.tag and row.tag.number in seen)
            possible = (dead for dead in ways if sum(alive[text] for text in dead) < FEW_FISH)
            offers = [_released(column, dead, f"dead-{squash(dead[0])}") for dead in possible]
        elif offer == "leave":
            offers = [column.without(marked)]
        elif offer and offer != "released":
            offers = [column.read_as(offer)]
        return column.ask(f"so {sign['effect']}", *offers)
    return None


_TESTS = (_species, _first_event_tags, _same_fish, _other_fish, _signed, _lacking_field, _other_ages, _larger_count)


def unread_columns(season: Season) -> list[Finding]:
    findings = []
    for form in (form for form in season.forms.values() if not form.model.reads_unread):
        for column in (Column(season, form, heading) for heading in form.unread):
            if column.texts and (found := next(filter(None, (test(column) for test in _TESTS)), None)):
                findings.append(found)
    return findings
