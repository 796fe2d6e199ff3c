"""The analyst's decisions: the keys of study.toml, most of which are also options."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from pydantic import BaseModel, Field, create_model, model_validator

from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FORMS
from mrcli.prose import did_you_mean, listing, quoted
from mrcli.reading.edits import Edits
from mrcli.reading.entries import Correction, Exclusion
from mrcli.reading.headings import match_heading
from mrcli.season.keys.cell_keys import CellKeys
from mrcli.season.keys.composition_keys import CompositionKeys
from mrcli.season.keys.counting_keys import CountingKeys, Radio
from mrcli.season.keys.model_keys import ModelKeys
from mrcli.season.keys.season_keys import SeasonKeys
from mrcli.season.keys.source_keys import SourceEntry, SourceKeys, Texts
from mrcli.season.keys.values import Settings, SpeciesName
from mrcli.season.keys.weir_keys import WeirKeys

STUDY_FILE = "study.toml"
READING_KEYS = (
    *CellKeys.__annotations__,
    *SourceKeys.__annotations__,
    *("columns", "ignore", "codes", "exclude", "correct"),
)
"""The keys that change how the forms are read."""


class Study(WeirKeys, CompositionKeys, ModelKeys, CountingKeys, CellKeys, SourceKeys, SeasonKeys, Settings):
    """Everything that study.toml may hold. Pydantic lists the keys of the last base class first."""

    radio: Radio = Field(default_factory=Radio.model_construct)
    for_species: dict[SpeciesName, dict[str, Any]] = Field(default_factory=dict)
    columns: dict[str, dict[str, str]] = Field(default_factory=dict)
    ignore: dict[str, Texts] = Field(default_factory=dict)
    codes: dict[str, dict[str, dict[str, str]]] = Field(default_factory=dict)
    exclude: tuple[Exclusion, ...] = ()
    correct: tuple[Correction, ...] = ()

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Study":
        """Raises ValidationError. Only the keys that are given have their checks built."""
        return cls.model_construct(**dict(_model_of(frozenset(settings)).model_validate(settings)))

    def check_names(self) -> None:
        """Raises ValueError if a table names a form or a field that there is not."""
        entries: list[SourceEntry | Exclusion | Correction] = [*self.source, *self.exclude, *self.correct]
        for form in (*self.columns, *self.ignore, *self.codes, *(entry.form for entry in entries)):
            if form not in FORMS:
                raise ValueError(f"there is no form called {quoted(form)}.{did_you_mean(form, FORMS)}")
        tables = [(f"[columns.{form}]", form, list(names)) for form, names in self.columns.items()]
        tables += [(f"[codes.{form}]", form, list(names)) for form, names in self.codes.items()]
        tables += [("a [[source]]", entry.form, [*entry.columns, *entry.values]) for entry in self.source]
        for table, form, names in tables:
            if unknown := [name for name in names if match_heading(FORMS[form], name) is None]:
                fields = listing(columns_of(FORMS[form]), most=40)
                raise ValueError(f"{table} names {quoted(unknown[0])}; the fields are {fields}")

    def edits(self, form: str, source: SourceEntry | None = None) -> Edits:
        """What the study says of a form, and of one source of it."""
        return Edits(
            self.columns.get(form, {}) | (source.columns if source else {}),
            [entry for entry in self.correct if entry.form == form],
            [entry for entry in self.exclude if entry.form == form],
            (*self.ignore.get(form, ()), *(source.ignore if source else ())),
            source.values if source else {},
            self.codes.get(form, {}),
        )


class _Given(Settings):
    """Some of the keys of a study."""

    @model_validator(mode="after")
    def _names_real_things(self) -> Self:
        Study.model_construct(**dict(self)).check_names()
        return self


@cache
def _model_of(keys: frozenset[str]) -> type[_Given]:
    fields: dict[str, Any] = {
        name: (info.annotation, info) for name, info in Study.model_fields.items() if name in keys
    }
    return create_model("Study", __base__=_Given, **fields)


PER_SPECIES = (
    *("escapement_goal", "sampling", "strata", "strata_ends", "period_days", "period_start", "periods"),
    *("estimator", "fpc", "within_sex", "length_classes", "objective", "objective_confidence"),
)
"""The keys that a `[for_species.NAME]` table may hold."""

TABLE_EXAMPLES = {
    "Leave a row, or every row with a tag, out of every analysis.": (
        '[[exclude]]\nform = "tagging"\ntag = "95"\nreason = "Died during handling"'
    ),
    "Read one cell differently. The row is the spreadsheet's row number.": (
        '[[correct]]\nform = "asl"\nrow = 12\ncolumn = "Length"\nwas = "69"\nvalue = "690"\n'
        'reason = "69 on the form, 690 in the notebook"'
    ),
    "Say which file, sheet and rows make up a form. A form may have several sources.": (
        '[[source]]\nform = "tagging"\nfile = "All fish*.xlsx"\nsheet = "2026"\nwhere = { Event = 1 }'
    ),
    "Name the column that holds a field, when its heading is not a usual one.": '[columns.tagging]\nlength = "Size"',
    "Name the headings of a form that are not to be read, and not to be warned of.": '[ignore]\nasl = ["Depth"]',
    "Read some texts of a field as others; an empty text is a blank.": (
        '[codes.asl.tag]\n"0" = ""\n"Recap" = "unread"'
    ),
    "Give another species at the weir its own goal, sampling and strata.": (
        '[for_species.coho]\nsampling = "50 a week"\nperiod_days = 7'
    ),
}


def documented(model: type[BaseModel]) -> list[tuple[str, str, str]]:
    """Each plain key, with its description and an example value in TOML."""
    fields = model.model_fields.items()
    return [(name, info.description or "", info.examples[0]) for name, info in fields if info.examples]
