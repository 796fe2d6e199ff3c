"""The species, place and year that every caption names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mrcli.forms.cells.species import SEA_RUN, split_species
from mrcli.prose import sentence
from mrcli.results import Record
from mrcli.season.season import Season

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
