"""What each topic of the draft is written from, and what it adds to the draft."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from mrcli.forms.cells.species import SEA_RUN, split_species
from mrcli.report.phrases import date, series, with_dashes
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.draft import Block, Equations, Exhibit, Objective, Paragraph, Sentence
from mrcli.results.phrases import number, sentence
from mrcli.results.tables import Layout, Record, Section, Table
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.ticket_strata import fishery_strata

# --- The species, place and year that every caption names.

_SALMON = ("Chinook", "coho", "sockeye", "chum", "pink")
_BARE_SALMON = re.compile(rf"\b({'|'.join(_SALMON)})\b(?! salmon| [A-Z\d])")
_SCIENTIFIC = {
    "Chinook": "Oncorhynchus tshawytscha",
    "coho": "Oncorhynchus kisutch",
    "sockeye": "Oncorhynchus nerka",
    "chum": "Oncorhynchus keta",
    "pink": "Oncorhynchus gorbuscha",
    "steelhead": "Oncorhynchus mykiss",
    "rainbow trout": "Oncorhynchus mykiss",
    "cutthroat trout": "Oncorhynchus clarkii",
    "atlantic salmon": "Salmo salar",
    "Dolly Varden": "Salvelinus malma",
    "Arctic char": "Salvelinus alpinus",
    "lake trout": "Salvelinus namaycush",
    "Arctic grayling": "Thymallus arcticus",
    "northern pike": "Esox lucius",
    "burbot": "Lota lota",
}
_WATERS = ("river", "creek", "lake", "bay", "slough", "lagoon", "fork")
_YEARS = re.compile(r"\b(?:19|20)\d\d\b(?:\s*(?:-|–|to)\s*(?:\d\d){1,2}\b)?")
_ASIDE = re.compile(r"\s*(\([^()]*\))\s*$")


def common_name(species: str | None) -> str:
    if species in _SALMON:
        return f"{species} salmon"
    return "Atlantic salmon" if species == "atlantic salmon" else species or "fish"


@dataclass(frozen=True)
class Setting:
    """`aside` is a remark in brackets after the season's name, which the title keeps."""

    species: str | None
    place: str
    year: str
    aside: str = ""

    @property
    def fish(self) -> str:
        return common_name(self.species)

    @property
    def scientific_name(self) -> str | None:
        return _SCIENTIFIC.get(self.species or "")

    @property
    def population(self) -> str:
        """Only a sea-run fish is known to be in the river to spawn."""
        return "spawning population" if self.species in SEA_RUN else "population"

    @property
    def where(self) -> str:
        """Such as " in the Karluk River in 2019", with its leading space."""
        words = self.place.lower().split()
        lead = "in the" if "river" in words else "in" if set(words) & set(_WATERS) else "at"
        return (f" {lead} {self.place}" if words else "") + (f" in {self.year}" if self.year else "")

    def over(self, rows: Iterable[Record]) -> "Setting":
        """For a table whose rows have years of their own."""
        years = sorted(str(row["year"]) for row in rows)
        return replace(self, year="–".join(dict.fromkeys([*years[:1], *years[-1:]]))) if years else self

    def caption(self, what: str, *more: str) -> str:
        """`what` names the species. Each of `more` is a further sentence."""
        return " ".join([f"{', '.join(filter(None, (sentence(what), self.place, self.year)))}.", *filter(None, more)])

    def caption_from(self, title: str) -> str:
        """For a title that an analysis wrote, which may not name the species."""
        title = _BARE_SALMON.sub(r"\1 salmon", title)
        if self.species is None or self.fish.casefold() in title.casefold():
            return self.caption(title)
        return self.caption(f"{title}, {self.fish}")


def place_in(name: str, species: set[str]) -> str:
    """A season's name without its years, and up to the first of these species: "Karluk River steelhead, 2019".

    A species that is part of a water's name, as in King Salmon River, is left where it is.
    """
    words = _YEARS.sub(" ", _ASIDE.sub("", name)).replace(",", " , ").split()
    for index, word in enumerate(words):
        two = " ".join(words[index : index + 2]).lower()
        readings = {word.lower(), two, (split_species(word.lower())[0] or "").lower()}
        names_a_water = any(later.lower() in _WATERS for later in words[index + 1 : index + 3])
        if index and not names_a_water and readings & {own.lower() for own in species}:
            words = words[:index] + [later for later in words[index:] if later.lower() == "weir"]
            break
    return " ".join(words).replace(" ,", ",").strip(" ,-–:")


def species_in(name: str) -> str | None:
    """The species that a name ends with, as "mille_lacs_pike" does. Elsewhere in a name it may be part of a place."""
    words = _YEARS.sub(" ", _ASIDE.sub("", name)).replace(",", " ").lower().split()
    for ending in (" ".join(words[-count:]) for count in (2, 1) if len(words) > count):
        species, rest = split_species(ending)
        if species and not rest:
            return species
    return None


def _water_of_the_weir(season: Season) -> str | None:
    """The weir form's one site, if it names a water."""
    site, *others = {row.site or "" for row in season.weir.rows} or {""}
    return site if not others and set(site.lower().split()) & set(_WATERS) else None


def _year(season: Season) -> str:
    """A run that crosses New Year is named for both years."""
    rows = (row for form in (season.tagged, season.days, season.samples) for row in form)
    years = {row.date.year for row in rows if row.date}
    if len(years) == 2 and max(years) - min(years) == 1:
        return f"{min(years)}–{max(years)}"
    in_name = _YEARS.search(season.name)
    return str(season.year or (in_name[0] if in_name else ""))


def setting_of(season: Season, species: str | None) -> Setting:
    species = species or (None if season.species_present else species_in(season.name))
    place = season.study.place or place_in(season.name, {*season.species_present, *filter(None, [species])})
    if not (season.study.place or season.study.name):
        place = _water_of_the_weir(season) or " ".join(map(sentence, place.split()))
    aside = _ASIDE.search(season.name)
    return Setting(species, place, _year(season), aside[1] if aside else "")


# --- Alternative text for a figure, worked out from what it draws.

_KINDS = {
    "lines": "Line chart",
    "steps": "Step chart",
    "bars": "Bar chart",
    "columns": "Column chart",
    "points": "Point chart",
    "spreads": "Box plot",
}
_MOST_NAMED = 6


def _value(value: float | dt.date | str) -> str:
    if isinstance(value, dt.date):
        return date(value)
    if isinstance(value, str):
        return value.partition("\n")[0]
    return number(value, 0 if abs(value) >= 10 or value == round(value) else 2)


def _shape(kind: str, own: Series) -> str:
    """A rising curve is told by where it is half way up, and any other series by its highest point."""
    points = [(y, x) for x, y in zip(own.x, own.y, strict=True) if y is not None]
    if not points:
        return f"{own.label} has no values"
    top, at = max(points, key=lambda point: point[0])
    heights = [y for y, _ in points]
    if kind in ("lines", "steps") and heights == sorted(heights) and heights[0] < top / 2:
        half = next(x for y, x in points if y >= top / 2)
        return f"{own.label} rises to {_value(top)}, and is half way there at {_value(half)}"  # type: ignore[arg-type]
    return f"{own.label} is highest, at {_value(top)}, for {_value(at)}"  # type: ignore[arg-type]


def _panel(panel: Panel) -> str:
    kind = _KINDS.get(panel.kind, "Chart") + (f" for {panel.title}" if panel.title else "")
    if panel.spreads:
        medians = (f"{s.label} {_value(s.percentiles[len(s.percentiles) // 2])}" for s in panel.spreads)
        return f"{kind}. The medians are {series(medians)}."
    shapes = "".join(f" {_shape(panel.kind, own)}." for own in panel.series[:_MOST_NAMED])
    return f"{kind}: {panel.y_label} against {panel.x_label}.{shapes}"


def _description_of(chart: Chart) -> str:
    return " ".join(map(_panel, chart.panels))


# --- What one subject adds to each part of the draft, and the analysis that it is written from.


@dataclass(frozen=True)
class Source:
    """One analysis's results. A table or chart that it lacks is empty, and no error."""

    season: Season
    section: Section
    setting: Setting

    @property
    def study(self) -> Study:
        return self.season.study

    def key(self, name: str) -> str:
        """The draft's key for a table, figure or subject of this analysis."""
        return f"{self.section.name}.{name}"

    def table(self, name: str) -> Table | None:
        return next((table for table in self.section.result.tables if table.name == name), None)

    def rows(self, name: str, **where: object) -> list[Record]:
        table = self.table(name)
        return [row for row in (table.rows if table else ()) if all(row.get(k) == v for k, v in where.items())]

    def row(self, name: str, **where: object) -> Record:
        return next(iter(self.rows(name, **where)), {})

    def chart(self, name: str) -> Chart | None:
        return next((chart for chart in self.section.result.charts if chart.name == name), None)


def source_of(section: Section, season: Season, setting: Setting) -> Source:
    """A fishery's fish are those that its own records name, and never a guess from the weir's."""
    if section.species and section.species != season.species:
        return Source(season.with_settings(species=section.species), section, replace(setting, species=section.species))
    if section.result.command == "bycatch":
        setting = replace(setting, species=season.derive(fishery_strata).species)
    elif section.result.command == "harvest":
        setting = replace(setting, species=season.study.species and season.species)
    return Source(season, section, setting)


def _paragraphs(sentences: Iterable[Sentence | str | None]) -> list[Paragraph]:
    said = [Sentence(one) if isinstance(one, str) else one for one in sentences if one]
    return [Paragraph(said)] if said else []


@dataclass
class Topic:
    """`sources` are the analyses that it speaks for, and `appendix_title` heads its `appendix`.

    `subject` is its word in the report's title, and `left_out` holds charts that would repeat another. A sentence,
    table or chart that is None or empty is passed over.
    """

    heading: str
    sources: list[Source]
    appendix_title: str
    subject: str = ""
    objectives: list[Objective] = field(default_factory=list)
    abstract: list[str] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)
    methods: list[Block] = field(default_factory=list)
    results: list[Paragraph] = field(default_factory=list)
    body: list[Exhibit] = field(default_factory=list)
    appendix: list[Exhibit] = field(default_factory=list)
    left_out: list[Chart | None] = field(default_factory=list)

    def method(self, *sentences: Sentence | str | None) -> None:
        self.methods += _paragraphs(sentences)

    def equations(self, lead: Sentence | str, equations: Equations) -> None:
        """`lead` ends in a colon, and carries on the paragraph before it if that is short."""
        sentences: list[Sentence | str] = [lead]
        if self.methods and isinstance(before := self.methods[-1], Paragraph) and len(before.sentences) < 3:
            sentences[:0] = before.sentences
            self.methods.pop()
        self.methods += [*_paragraphs(sentences), equations]

    def result(self, *sentences: Sentence | str | None) -> None:
        self.results += _paragraphs(sentences)

    def show(self, key: str, caption: str, content: Layout | Chart | None, in_body: bool = True) -> None:
        if content is None or (isinstance(content, Layout) and not content.body):
            return
        if isinstance(content, Chart):
            exhibit = Exhibit(key, caption, content, description=f"{caption} {_description_of(content)}")
        else:
            exhibit = Exhibit(key, caption, with_dashes(content))
        (self.body if in_body else self.appendix).append(exhibit)

    def append(self, key: str, caption: str, content: Layout | Chart | None) -> None:
        self.show(key, caption, content, in_body=False)
