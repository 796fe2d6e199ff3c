"""The analyst's decisions: the keys of study.toml, most of which are also options."""

import datetime as dt
import re
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.conventions import DEFAULT_LENGTH_RANGE, CellError, Conventions, tidy
from mrcli.forms.cells.dates import parse_date
from mrcli.forms.cells.species import species_name
from mrcli.forms.cells.tags import parse_color
from mrcli.prose import did_you_mean, listing, quoted
from mrcli.reading.edits import Correction, Edits, Exclusion
from mrcli.reading.headings import match_heading
from mrcli.stats.schedules import Schedule

T = TypeVar("T")


def _as_list(value: object) -> object:
    """Let a list be written as one value, or as an option is: "1,1,2,2"."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return value if isinstance(value, list | tuple) else [value]


def _as_range(value: object) -> object:
    """Let a goal be written as "13,000-28,000" or "13,000" as well as "13000,28000"."""
    if isinstance(value, str) and re.fullmatch(r"[\d,]+ ?(-|to) ?[\d,]+|\d{1,3},0\d\d", value):
        return [part.replace(",", "").strip() for part in re.split(r"-|to", value)]
    return value


def _as_date(value: object) -> object:
    try:
        return parse_date(tidy(str(value)), Conventions())
    except CellError:
        raise ValueError(f"{quoted(value)} is not a date with its year, such as 2019-06-05") from None


def _increasing(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if list(values) != sorted(set(values)):
        raise ValueError("should be in increasing order, with no repeats")
    return values


def _schedule(text: str) -> str:
    return str(Schedule.parse(text))


def _word_or_dates(words: tuple[str, ...], numbers: bool = False) -> BeforeValidator:
    def read(value: object) -> object:
        if value in words:
            return value
        if numbers and str(value).isdecimal() and len(str(value)) < 3 and int(str(value)) > 0:
            return int(str(value))
        try:
            return _increasing(tuple(map(_as_date, _as_list(value))))  # type: ignore[call-overload]
        except ValueError:
            choices = [
                *words,
                *["a number of equal parts"] * numbers,
                "end dates in order, such as 2019-06-05,2019-06-10",
            ]
            raise ValueError(f"should be {listing(choices, 'or')}") from None

    return BeforeValidator(read)


Many = Annotated[tuple[T, ...], BeforeValidator(_as_list)]
Ordered = Annotated[tuple[T, ...], BeforeValidator(_as_list), AfterValidator(_increasing)]
Date = Annotated[dt.date, BeforeValidator(_as_date)]
Fraction = Annotated[float, Field(ge=0.0001, le=0.9999)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Group = Annotated[int, Field(ge=1)]
Color = Annotated[str, AfterValidator(lambda text: parse_color(tidy(text), Conventions()))]
SpeciesName = Annotated[str, AfterValidator(species_name)]


def key(default: Any, about: str, example: str, **limits: Any) -> Any:
    """A setting, with the description and TOML example that `init` and the manual show."""
    return Field(default, description=about, examples=[example], **limits)


class _Settings(BaseModel):
    model_config = ConfigDict(defer_build=True, frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Radio(_Settings):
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


class Study(_Settings):
    """Everything that study.toml may hold."""

    name: str | None = key(None, "Title of the season in tables and reports.", '"Karluk River, 2026"')
    species: SpeciesName | None = key(None, "The species analysed, and that of rows which name none.", '"steelhead"')
    tag_color: Many[Color] = key((), "This season's tag colour, or a list of them.", '"yellow"')
    year: int | None = key(None, "Year of dates written without one.", "2026", ge=1930, le=2100)
    date_order: Literal["month-first", "day-first"] | None = key(
        None, "How to read 6/5/2026; by default, decided for each column.", '"month-first"'
    )
    length_range: Annotated[tuple[Positive, Positive], AfterValidator(_increasing)] = key(
        DEFAULT_LENGTH_RANGE, "Shortest and longest plausible length, mm.", "[100, 1600]"
    )
    length_type: Literal["FL", "MEF", "TL", "SL", "POH"] | None = key(
        None, "The length type to use when the forms mix them.", '"FL"'
    )
    min_length: Positive | None = key(None, "Limit the population to fish of this length or more.", "600")
    alpha: Fraction = key(0.05, "Significance level of every test.", "0.05")
    confidence: Confidence = key(0.95, "Confidence level of every interval.", "0.95")
    seed: int = key(1, "Seed of the bootstrap and Monte Carlo tests.", "1", ge=0)

    model: Literal["auto", "pooled", "stratified", "darroch"] = key(
        "auto", "Abundance model: auto, pooled, stratified or darroch.", '"auto"'
    )
    by: Literal["sex", "length"] | None = key(None, "Stratify abundance by sex or length.", '"length"')
    length_breaks: Ordered[Positive] = key((), "First length of each stratum but the shortest.", "[600, 700]")
    interval: Literal["exact", "normal", "bootstrap"] | None = key(
        None, "Abundance interval: exact, normal or bootstrap.", '"exact"'
    )
    replicates: int = key(100_000, "Bootstrap replicates.", "100000", ge=100, le=20_000_000)
    marking_strata: Annotated[
        str | tuple[dt.date, ...] | None, _word_or_dates(("area", "batch", "date", "week", "month"))
    ] = key(None, "area, batch, date, week, month, or a list of end dates.", '"area"')
    recovery_strata: Annotated[
        str | int | tuple[dt.date, ...] | None, _word_or_dates(("site", "date", "week", "month"), numbers=True)
    ] = key(None, "site, date, week, month, a number of equal parts of the run, or end dates.", "3")
    pool_rows: Many[Group] = key((), "A group number for each marking stratum.", "[1, 1, 2, 2]")
    pool_columns: Many[Group] = key((), "A group number for each recovery stratum.", "[1, 2, 2]")

    events: Literal["first", "second", "both"] | None = key(
        None, "Samples for spawner composition: first, second or both.", '"first"'
    )
    strata: int = key(4, "Time strata at the weir, as equal parts of the run.", "4", ge=1, le=60)
    strata_ends: Ordered[Date] = key((), "Or the last day of each time stratum.", "[2026-06-14]")
    period_days: int | None = key(None, "Or fixed periods of this many days.", "7", ge=1, le=366)
    period_start: Date | None = key(None, "First day of fixed periods and of weekly sampling.", "2026-07-16")
    periods: int | None = key(None, "How many fixed periods; the outer ones take the tails.", "6", ge=1, le=60)
    estimator: Literal["auto", "pooled", "stratified"] = key(
        "auto", "Weir composition: auto (by G-test), pooled or stratified.", '"auto"'
    )
    fpc: bool = key(True, "Apply the finite population correction to counted totals.", "true")
    within_sex: bool = key(False, "Estimate ages within each sex.", "false")
    length_classes: Ordered[Positive] = key(
        (), "First length of each length class but the shortest; by default every 50 mm.", "[500, 600, 700]"
    )
    objective: Fraction | None = key(None, "Precision objective for proportions; 0.07 is 7 points.", "0.07")
    objective_confidence: Confidence | None = key(None, "Its confidence, if not the usual one.", "0.90")

    escapement_goal: Annotated[Ordered[Positive], Field(max_length=2), BeforeValidator(_as_range)] = key(
        (), "Lower and upper escapement goal.", "[13000, 28000]"
    )
    sampling: Annotated[str, AfterValidator(_schedule)] | None = key(
        None, 'Weir sampling scheme: "1 in 37", "10 of every 40" or "50 a week".', '"1 in 37"'
    )
    timed_expansion: int = key(15, "Minutes that each minute of Timed Count stands for.", "15", ge=1, le=1440)
    bycatch_interval: Literal["gamma", "normal"] = key("gamma", "Bycatch interval: gamma or normal.", '"gamma"')

    radio: Radio = Field(default_factory=Radio)
    for_species: dict[SpeciesName, dict[str, Any]] = Field(default_factory=dict)
    columns: dict[str, dict[str, str]] = Field(default_factory=dict)
    exclude: tuple[Exclusion, ...] = ()
    correct: tuple[Correction, ...] = ()

    @model_validator(mode="after")
    def _names_real_things(self) -> "Study":
        for form in (*self.columns, *(e.form for e in self.exclude), *(c.form for c in self.correct)):
            if form not in FORMS:
                raise ValueError(f"there is no form called {quoted(form)}.{did_you_mean(form, FORMS)}")
        for form, mapping in self.columns.items():
            for name in mapping:
                if match_heading(FORMS[form], name) is None:
                    fields = listing(list(FORMS[form].model_fields)[1:], most=30)
                    raise ValueError(f"[columns.{form}] names {quoted(name)}; the fields are {fields}")
        return self

    def edits(self, form: str) -> Edits:
        return Edits(
            self.columns.get(form, {}),
            [entry for entry in self.correct if entry.form == form],
            [entry for entry in self.exclude if entry.form == form],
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
        '[[correct]]\nform = "asl"\nrow = 12\ncolumn = "Length"\nvalue = "690"\nreason = "69 on the form, 690 '
        'in the notebook"'
    ),
    "Name the column that holds a field, when its heading is not a usual one.": '[columns.tagging]\nlength = "Size"',
    "Give another species at the weir its own goal, sampling and strata.": (
        '[for_species.coho]\nsampling = "50 a week"\nperiod_days = 7'
    ),
}


def documented(model: type[BaseModel]) -> list[tuple[str, str, str]]:
    """Each plain key, with its description and an example value in TOML."""
    fields = model.model_fields.items()
    return [(name, info.description or "", info.examples[0]) for name, info in fields if info.examples]
