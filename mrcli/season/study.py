"""The analyst's decisions: the keys of study.toml, most of which are also options.

A class of keys is a topic, and its docstring heads its options in `--help`.
"""

import datetime as dt
import os
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, model_validator

from mrcli.forms.base import columns_of
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.codes import parse_clip
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE, CellError, Conventions, tidy
from mrcli.reading.edits import Correction, Edits, Exclusion
from mrcli.reading.headings import match_heading
from mrcli.results.phrases import did_you_mean, listing, quoted
from mrcli.season.setting_values import (
    SWITCH,
    Color,
    Confidence,
    Date,
    Fraction,
    Group,
    Many,
    Offer,
    Ordered,
    Positive,
    Settings,
    SpeciesName,
    as_range,
    increasing,
    key,
    word_or_dates,
)
from mrcli.season.source_entry import SourceEntry, Texts
from mrcli.stats.schedule import Schedule


class SeasonKeys:
    """Which season"""

    name: str | None = key(None, "Title of the season in tables and reports.", '"Karluk River, 2026"')
    place: str | None = key(None, "The river or lake, as the report's captions name it.", '"Karluk River"', "NAME")
    species: SpeciesName | None = key(
        None, "The species analysed, and that of rows which name none.", '"steelhead"', "NAME"
    )
    year: int | None = key(
        None,
        "The season to take from files of several, and the year of dates that have none.",
        "2026",
        "YEAR",
        ge=1930,
        le=2100,
    )


class Acceptance(Settings):
    """An `[[accept]]` entry: a warning that was looked into. `facts` are digests of the findings as they then stood."""

    id: str
    reason: str = Field(min_length=1)
    about: str = ""
    facts: tuple[str, ...] = ()


class SourceKeys:
    """Finding the forms"""

    second_event: Date | None = key(
        None, "First day of the second event, where one sheet holds both.", "2026-07-01", "DATE"
    )
    where: dict[str, Texts] = key(
        {}, "Keep only these rows, on every form that has the heading.", '{ Gear = ["seine", "trap"] }'
    )
    source: tuple[SourceEntry, ...] = ()


class CellKeys:
    """Reading the cells"""

    date_order: Literal["month-first", "day-first"] | None = key(
        None,
        "How to read 6/5/2026: month-first or day-first; by default, decided for each column.",
        '"month-first"',
        "ORDER",
    )
    length_range: Annotated[tuple[Positive, Positive], AfterValidator(increasing)] = key(
        DEFAULT_LENGTH_RANGE, "Shortest and longest plausible length, mm.", "[100, 1600]", "MIN,MAX"
    )
    length_type: Literal["FL", "MEF", "TL", "SL", "POH", "POF"] | None = key(
        None, "The length type to use when the forms mix them, such as FL or MEF.", '"FL"', "TYPE"
    )
    length_unit: Literal["mm", "cm", "in"] | None = key(
        None, "mm, cm or in, where a length's heading does not say; by default, mm.", '"mm"', "UNIT"
    )
    convert_lengths: Literal["fit"] | Annotated[Many[float], Field(min_length=2, max_length=2)] | None = key(
        None, "Convert other length types to length_type: fit, or an intercept and a slope.", '"fit"', "HOW"
    )
    age_format: Literal["european", "years"] | None = key(
        None, "european (12 is 1.2) or years; by default, decided for each column.", '"european"', "FORMAT"
    )
    direction: Literal["up", "down", "net"] | None = key(
        None, "up, down or net, where a weir counts a species both ways.", '"up"', "WAY"
    )
    net_counts: bool = key(False, "Weir counts are fish up less fish down, and may be negative.", "false", SWITCH)


def _clip_as_written(text: str) -> str:
    code = "N" if text.strip().lower() == "none" else tidy(text)
    with suppress(CellError):
        if parse_clip(code, Conventions()):
            return code
    raise ValueError(f"{quoted(text)} is not a fin clip, such as AD, RP or LV, or none")


class Radio(Settings):
    """The `[radio]` table."""

    leave: tuple[str, ...] | None = key(
        None, "Fates that leave the experiment; [] if none do.", '["never relocated", "left the river"]'
    )
    release_periods: Ordered[Date] = key(
        (), "Last day of each release period but the final one.", "[2026-09-07, 2026-09-18]"
    )
    detection_groups: dict[str, tuple[str, ...]] = key(
        {}, "Sites that share a detection rate; any other site has its own.", '{ video = ["North", "South"] }'
    )
    stocks: dict[str, tuple[str, ...]] = key(
        {}, "The final locations or sites that make up each stock.", '{ lower = ["North", "South"] }'
    )
    tagging_km: float | None = key(None, "River km of the tagging site, for the first reach.", "67", ge=0)


class CountingKeys:
    """Which fish count"""

    tag_color: Many[Color] = key((), "This season's tag colour, or a list of them.", '"yellow"', "COLOR")
    min_length: Positive | None = key(None, "Limit the population to fish of this length or more.", "600", "MM")
    clip: Many[Annotated[str, AfterValidator(_clip_as_written)]] = key(
        (), "This season's fin clip, a list of them, or none; by default, what the tagging form records.", '"RP"', "FIN"
    )
    marks_checked: Literal["all", "samples"] | None = key(
        None, "The fish that were checked for marks: all that were counted, or only the samples.", '"all"', "WHICH"
    )
    clips_checked: Literal["all", "samples"] | None = key(
        None, "The fish on which a lost tag would have been noticed: all, or only the samples.", '"all"', "WHICH"
    )
    first_event_sex: Literal["auto", "use", "ignore"] = key(
        "auto", "Sexes from the first event: auto (unless recaptures show them poor), use or ignore.", '"auto"', "HOW"
    )
    as_of: Date | None = key(None, "Use the weir counts, recoveries and samples up to this day.", "2026-06-10", "DATE")


def _sex_first(value: object) -> object:
    """Let both be written in either order, or as a list."""
    names = value.split(",") if isinstance(value, str) else value
    if isinstance(names, list | tuple):
        return ",".join(sorted((str(name).strip() for name in names), reverse=True))
    return value


class TestKeys:
    """Tests and strata"""

    alpha: Fraction = key(0.05, "Significance level of every test.", "0.05", "P")
    seed: int = key(1, "Seed of the bootstrap and Monte Carlo tests.", "1", "N", ge=0)
    procedure: Literal["full", "plan"] = key(
        "full", "Tests that choose the model: full, or plan for the reports' written procedure alone.", '"full"', "NAME"
    )
    growth: Literal["auto", "correct", "ignore"] = key(
        "auto",
        "Convert second-event lengths to length at tagging: auto (if fish grew), correct or ignore.",
        '"auto"',
        "HOW",
    )
    marking_strata: Annotated[
        str | tuple[dt.date, ...] | None, word_or_dates(("area", "batch", "date", "week", "month"))
    ] = key(None, "area, batch, date, week, month, or a list of end dates.", '"area"', "HOW")
    recovery_strata: Annotated[
        str | int | tuple[dt.date, ...] | None, word_or_dates(("site", "date", "week", "month"), numbers=True)
    ] = key(None, "site, date, week, month, a number of equal parts of the run, or end dates.", "3", "HOW")
    pool_rows: Many[Group] = key((), "A group number for each marking stratum.", "[1, 1, 2, 2]", "GROUPS")
    pool_columns: Many[Group] = key((), "A group number for each recovery stratum.", "[1, 2, 2]", "GROUPS")
    weights: Literal["auto", "sites"] = key(
        "auto",
        "Weight weir samples by site, time and mark (auto), or by sites alone as the reports do.",
        '"auto"',
        "HOW",
    )


class ModelKeys:
    """Abundance model"""

    confidence: Confidence = key(0.95, "Confidence level of every interval.", "0.95", "P")

    model: Literal["auto", "pooled", "stratified", "darroch", "covariate", "schnabel", "closed", "jolly-seber"] = key(
        "auto",
        "auto, pooled, stratified, darroch or covariate; with over two events, schnabel, closed or jolly-seber.",
        '"auto"',
        "NAME",
    )
    by: Annotated[Literal["sex", "length", "sex,length", "site"] | None, BeforeValidator(_sex_first)] = key(
        None, "Stratify abundance by sex, by length, by both (sex,length) or by site.", '"length"', "WHAT"
    )
    abundance_formula: Literal["chapman", "bailey"] = key(
        "chapman",
        "chapman, or bailey where the second event returns fish to the water.",
        '"chapman"',
        Offer("KIND", "formula"),
    )
    total: bool = key(False, "The rows of a table of counts are strata of one population.", "false", SWITCH)
    marks_from_catch: bool = key(
        False, "Marked fish were taken from the trap's own catch, so estimate the unmarked.", "false", SWITCH
    )
    length_breaks: Ordered[Positive] = key((), "First length of each stratum but the shortest.", "[600, 700]", "MM")
    interval: Literal["exact", "normal", "bootstrap"] | None = key(
        None, "Abundance interval: exact, normal or bootstrap.", '"exact"', "KIND"
    )
    precision: Fraction | None = key(None, "Precision objective for abundance; 0.25 is within 25%.", "0.25", "D")
    replicates: int = key(100_000, "Bootstrap replicates.", "100000", "N", ge=100, le=20_000_000)


class CompositionKeys:
    """Composition"""

    events: Literal["first", "second", "both"] | None = key(
        None, "Samples for spawner composition: first, second or both.", '"first"', "WHICH"
    )
    strata: int = key(4, "Time strata at the weir, as equal parts of the run.", "4", "N", ge=1, le=60)
    strata_ends: Ordered[Date] = key((), "Time strata by the last day of each.", "[2026-06-14]", "DATES")
    period_days: int | None = key(None, "Time strata as fixed periods of this many days.", "7", "DAYS", ge=1, le=366)
    period_start: Date | None = key(None, "First day of fixed periods and of weekly sampling.", "2026-07-16", "DATE")
    periods: int | None = key(None, "How many fixed periods; the outer ones take the tails.", "6", "N", ge=1, le=60)
    estimator: Literal["auto", "pooled", "stratified"] = key(
        "auto", "Weir composition: auto (by G-test), pooled or stratified.", '"auto"', "NAME"
    )
    fpc: bool = key(True, "Apply the finite population correction to counted totals.", "true", SWITCH)
    within_sex: bool = key(False, "Estimate ages within each sex.", "false", SWITCH)
    age_key: bool = key(False, "Estimate ages through an age-length key.", "false", SWITCH)
    length_classes: Ordered[Positive] = key(
        (), "First length of each length class but the shortest; by default every 50 mm.", "[500, 600, 700]", "MM"
    )
    objective: Fraction | None = key(None, "Precision objective for proportions; 0.07 is 7 points.", "0.07", "D")
    objective_confidence: Confidence | None = key(
        None, "Confidence of that objective, if not the usual one.", "0.90", "P"
    )


class SurvivalKeys:
    """Survival"""

    survival_formula: Literal["shared", "report"] = key(
        "shared",
        "Recaptures of unknown sex or age: shared among the classes, or left out as in the report.",
        '"shared"',
        Offer("KIND", "formula"),
    )


class BycatchKeys:
    """Bycatch"""

    bycatch_interval: Literal["gamma", "normal"] = key(
        "gamma", "Bycatch interval: gamma or normal.", '"gamma"', Offer("KIND", "interval")
    )
    bycatch_formula: Literal["finite", "report"] = key(
        "finite",
        "Bycatch ratio: finite (corrected for the share of permits sampled) or report.",
        '"finite"',
        Offer("KIND", "formula"),
    )


def _schedule(text: str) -> str:
    return str(Schedule.parse(text))


def _file_names(value: object) -> object:
    """One name or several. A comma may be part of a name, so it separates nothing."""
    names = value if isinstance(value, list | tuple) else [value]
    return [os.fspath(name) if isinstance(name, os.PathLike) else name for name in names]


class PassageKeys:
    """Counting the run"""

    timed_expansion: int = key(15, "Minutes that each minute of Timed Count stands for.", "15", "N", ge=1, le=1440)
    add_rows: Texts = key(
        (), "Headings over which a day's rows are added.", '["Chute"]', Offer("HEADING", repeats=True)
    )
    minutes_counted: float | None = key(
        None, "Minutes counted in each hour, where no column says.", "20", "N", gt=0, le=60
    )
    missed: Literal["ignore", "estimate"] = key(
        "ignore", 'Fish that passed the weir unseen: "ignore" or "estimate".', '"estimate"', "HOW"
    )
    history: Annotated[tuple[str, ...], BeforeValidator(_file_names)] = key(
        (),
        "Files of other years' daily counts, for the forecast and the run's tails.",
        '"other_records/history.csv"',
        Offer("FILE", repeats=True),
    )


class WeirKeys:
    """Running the weir"""

    escapement_goal: Annotated[Ordered[Positive], Field(max_length=2), BeforeValidator(as_range)] = key(
        (), "Lower and upper escapement goal.", "[13000, 28000]", "RANGE"
    )
    sampling: Annotated[str, AfterValidator(_schedule)] | None = key(
        None, 'Weir sampling scheme: "1 in 37", "10 of every 40" or "50 a week".', '"1 in 37"', "SCHEME"
    )


STUDY_FILE = "study.toml"
READING_KEYS = (
    *CellKeys.__annotations__,
    *SourceKeys.__annotations__,
    *("columns", "ignore", "codes", "exclude", "correct", "add_rows", "minutes_counted"),
)
"""The keys that change how the forms are read."""


class Study(
    BycatchKeys,
    SurvivalKeys,
    WeirKeys,
    PassageKeys,
    CompositionKeys,
    ModelKeys,
    TestKeys,
    CountingKeys,
    CellKeys,
    SourceKeys,
    SeasonKeys,
    Settings,
):
    """Everything that study.toml may hold. Pydantic lists the keys of the last base class first."""

    radio: Radio = Field(default_factory=Radio)
    for_species: dict[SpeciesName, dict[str, Any]] = Field(default_factory=dict)
    columns: dict[str, dict[str, str]] = Field(default_factory=dict)
    ignore: dict[str, Texts] = Field(default_factory=dict)
    codes: dict[str, dict[str, dict[str, str]]] = Field(default_factory=dict)
    exclude: tuple[Exclusion, ...] = ()
    correct: tuple[Correction, ...] = ()
    accept: tuple[Acceptance, ...] = ()

    @model_validator(mode="after")
    def _names_real_forms_and_fields(self) -> Self:
        entries: list[SourceEntry | Exclusion | Correction] = [*self.source, *self.exclude, *self.correct]
        for form in (
            *self.columns,
            *self.ignore,
            *self.codes,
            *(entry.form for entry in entries if entry.form is not None),
        ):
            if form not in FORMS:
                raise ValueError(f"there is no form called {quoted(form)}.{did_you_mean(form, FORMS)}")
        tables = [(f"[columns.{form}]", form, list(names)) for form, names in self.columns.items()]
        tables += [(f"[codes.{form}]", form, list(names)) for form, names in self.codes.items()]
        tables += [
            ("a [[source]]", entry.form, [*entry.columns, *entry.values, *entry.codes])
            for entry in self.source
            if entry.form
        ]
        for table, form, names in tables:
            if unknown := [name for name in names if match_heading(FORMS[form], name) is None]:
                fields = listing(columns_of(FORMS[form]), most=40)
                raise ValueError(f"{table} names {quoted(unknown[0])}; the fields are {fields}")
        return self

    def edits(self, form: str) -> Edits:
        """What the study says of a form, wherever its rows come from."""
        return Edits(
            self.columns.get(form, {}),
            [entry for entry in self.correct if entry.form == form],
            [entry for entry in self.exclude if entry.form == form],
            self.ignore.get(form, ()),
            codes=self.codes.get(form, {}),
        )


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
    "Name the headings of a form that are neither read nor looked at.": '[ignore]\nasl = ["Depth"]',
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
    return [(info.alias or name, info.description or "", info.examples[0]) for name, info in fields if info.examples]
