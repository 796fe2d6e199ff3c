"""A season's forms and settings, as the analyses see them."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from mrcli.findings import Finding
from mrcli.forms.base import Form, R
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.cells.passing import HOURS_IN_A_DAY as HOURS_IN_A_DAY
from mrcli.forms.cells.species import species_name
from mrcli.forms.counts import WeirDay
from mrcli.forms.fish import Recovery, Sample, Tagging
from mrcli.forms.telemetry import Detection, RadioFish, Tower
from mrcli.results.phrases import sentence
from mrcli.season.archive import Archive
from mrcli.season.days import Days, WholeDay, by_day
from mrcli.season.fates import Track, follow, with_fates
from mrcli.season.lengths import Lengths, converted
from mrcli.season.setting_values import has_typed_dates, in_season
from mrcli.season.sexing import Sexing, sexed_twice
from mrcli.season.study import PER_SPECIES, READING_KEYS, Study
from mrcli.season.study_file import for_species, overridden

# --- A season's forms and settings, as the analyses see them.

T = TypeVar("T")
Measured = TypeVar("Measured", Tagging, Sample)


@dataclass(frozen=True)
class Season:
    """`recorded` is study.toml as written, `options` are laid over it, and `study` is the outcome.

    `findings` are those of reading; an analysis's `audit` adds the checks across rows and forms. `archive`
    holds every year that the files do.
    """

    label: str
    recorded: Study
    options: dict[str, Any]
    lenient: bool
    forms: dict[str, Form[Any]]
    findings: list[Finding]
    inputs: list[Path]
    archive: Archive | None = field(default=None, repr=False)
    reread: Callable[..., "Season"] | None = field(default=None, repr=False, compare=False)
    _derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def with_settings(self, **settings: Any) -> "Season":
        """The same forms under other settings. They are read again only for a setting that changes how."""
        if self.reread and any(value is not None and name in READING_KEYS for name, value in settings.items()):
            return self.reread(**self.options | settings)
        changed = replace(self, options=self.options | settings)
        if "year" in settings and self.archive:
            forms, findings = self.archive.season(settings["year"])
            return replace(changed, forms=forms, findings=findings)
        return changed

    def derive(self, build: Callable[["Season"], T]) -> T:
        """Build something from the season once, however many analyses ask for it."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return cast(T, self._derived[build])

    def form(self, model: type[R]) -> Form[R]:
        return self.forms[model.form] if model.form in self.forms else Form(model)

    @property
    def tagging(self) -> Form[Tagging]:
        return self.form(Tagging)

    @property
    def recoveries(self) -> Form[Recovery]:
        return self.form(Recovery)

    @cached_property
    def by_day(self) -> Days:
        return by_day(self.form(WeirDay), self.study)

    @property
    def weir(self) -> Form[WeirDay]:
        """With one row for each day, however many the form has."""
        return self.by_day.form

    @property
    def asl(self) -> Form[Sample]:
        return self.form(Sample)

    @cached_property
    def tracks(self) -> dict[int, Track]:
        """What the detections show of each radio fish, by its key."""
        radio, detections, towers = self.form(RadioFish).rows, self.form(Detection).rows, self.form(Tower).rows
        return follow(radio, detections, towers, self.recoveries.rows, self.study.radio.tagging_km)

    @cached_property
    def radio(self) -> Form[RadioFish]:
        """A fish with no typed fate has the one that its detections give."""
        form = self.form(RadioFish)
        return form if all(row.outcome for row in form.rows) else with_fates(form, self.tracks)

    @cached_property
    def study(self) -> Study:
        return self._dated(overridden(for_species(self.recorded, self.species), self.options))

    def _dated(self, study: Study) -> Study:
        """The study with its dates read as the season's own are."""
        if not has_typed_dates(study):
            return study
        seen_to_be = study.date_order is None and any(found.code == "day-first" for found in self.findings)
        return in_season(study, study.date_order == "day-first" or seen_to_be, self._middle(study.year))

    def _middle(self, year: int | None) -> dt.date | None:
        """A day amid the season."""
        for forms in ([self.form(WeirDay)], self.forms.values()):
            dates = (getattr(row, "date", None) for form in forms for row in form.rows)
            if days := sorted(date.toordinal() for date in dates if date):
                return dt.date.fromordinal(days[len(days) // 2])
        if year is None and self.archive:
            year = max(self.archive.years, default=None)
        return dt.date(year, 7, 1) if year else None

    def study_for(self, species: str | None) -> Study:
        """Another species keeps its own goal and sampling scheme, whatever the options say of ours."""
        if species == self.species:
            return self.study
        options = {key: value for key, value in self.options.items() if key not in PER_SPECIES}
        return self._dated(overridden(for_species(self.recorded, species), options))

    @property
    def name(self) -> str:
        return self.study.name or sentence(self.label.replace("_", " "))

    @cached_property
    def year(self) -> int | None:
        rows = (row for form in self.forms.values() for row in form.rows[:200])
        years = Counter(date.year for row in rows if (date := getattr(row, "date", None)))
        return self.study.year or (years.most_common(1)[0][0] if years else None)

    @cached_property
    def species_present(self) -> list[str]:
        """The species named on the fish and weir forms, in order of appearance."""
        named = [
            *(row.species for row in self.tagging.rows),
            *(row.species for row in self.form(WeirDay).rows),
            *(row.species for row in self.asl.rows),
            *(row.species for row in self.recoveries.rows if row.source not in FISHERY_SOURCES),
        ]
        return [species for species in dict.fromkeys(named) if species]

    @cached_property
    def species(self) -> str | None:
        """The species to analyse: the one asked for, else the only one tagged, sampled or counted."""
        if chosen := self.options.get("species") or self.recorded.species:
            return species_name(chosen)
        tagged = {row.species for row in self.tagging.rows} - {None}
        if len(tagged) == 1:
            return tagged.pop()
        unnamed_count = any(day.species is None for day in self.form(WeirDay).rows)
        return self.species_present[0] if len(self.species_present) == 1 and not unnamed_count else None

    def species_of(self, named: str | None) -> str | None:
        """A row that names no species is of the study's own, or else of the one being analysed."""
        return named or self.recorded.species or self.species

    def ours(self, rows: Iterable[R]) -> list[R]:
        """The rows of the species being analysed."""
        wanted = {self.species}
        if self.species_of(None) == self.species:
            wanted.add(None)
        return [row for row in rows if getattr(row, "species", None) in wanted]

    @cached_property
    def as_of(self) -> dt.date | None:
        """The last day of the second event to use."""
        return self.study.as_of

    def is_later(self, row: object) -> bool:
        """Whether a second-event row is dated after `as_of`."""
        date = getattr(row, "date", None)
        return self.as_of is not None and date is not None and date > self.as_of

    def so_far(self, rows: Iterable[R]) -> list[R]:
        """The rows up to `as_of`, and any with no date."""
        return list(rows) if self.as_of is None else [row for row in rows if not self.is_later(row)]

    @cached_property
    def length_types(self) -> Counter[str]:
        """How many of our fish were measured each way, where the forms say."""
        fish: list[Tagging | Sample] = [*self.ours(self.tagging.rows), *self.ours(self.asl.rows)]
        return Counter(row.length_type for row in fish if row.length_type and row.length is not None)

    @cached_property
    def length_type(self) -> str | None:
        kinds = self.length_types
        return self.study.length_type or max(sorted(kinds), key=kinds.__getitem__, default=None)

    @cached_property
    def lengths(self) -> Lengths:
        """What `convert_lengths` makes of the lengths of other types."""
        asked = [self.tagging, self.asl] if self.study.convert_lengths else []
        forms = [(form, self.ours(form.rows)) for form in cast(list[Form[Any]], asked)]
        return converted(forms, self.length_type, self.study, self.lenient)

    def _one_length_type(self, rows: list[Measured]) -> list[Measured]:
        usable = (None, self.length_type)
        return [row if row.length_type in usable else replace(row, length=None) for row in self.lengths.applied(rows)]

    @cached_property
    def sexing(self) -> Sexing:
        return sexed_twice(self.ours(self.tagging.rows), self.samples, self.study.tag_color)

    @property
    def ignores_first_sex(self) -> bool:
        return self.study.first_event_sex == "ignore" or (self.study.first_event_sex == "auto" and self.sexing.poor)

    @cached_property
    def tagged(self) -> list[Tagging]:
        """Our species' tagging rows. A length of another type than `length_type` is blank, as is an ignored sex."""
        rows = self._one_length_type(self.ours(self.tagging.rows))
        return [replace(row, sex=None) for row in rows] if rows and self.ignores_first_sex else rows

    @cached_property
    def samples(self) -> list[Sample]:
        """Our species' sample rows up to `as_of`. A length of another type than `length_type` is blank."""
        return self._one_length_type(self.so_far(self.ours(self.asl.rows)))

    @cached_property
    def days(self) -> list[WeirDay]:
        """Our species' weir rows up to `as_of`."""
        return self.so_far(self.ours(self.weir.rows))

    @cached_property
    def recovered(self) -> list[Recovery]:
        """Our species' recoveries up to `as_of`."""
        return self.so_far(self.ours(self.recoveries.rows))

    def stayed(self, record: RadioFish) -> bool | None:
        """Whether a radio fish stayed in the experiment; None when it has no fate."""
        leaving = {name_key(fate) for fate in self.study.radio.leave or ()}
        if leaving and record.turned_back:
            return False
        return None if record.outcome is None else name_key(record.outcome) not in leaving

    def passage(self, day: WeirDay) -> float | None:
        """The day's fish, with any that are expanded or estimated; None on a day that was not counted."""
        if day.count is None and day.timed_count is None:
            return None
        unseen = day.filled + day.expansion if isinstance(day, WholeDay) else 0
        return (day.count or 0) + (day.timed_count or 0) * self.study.timed_expansion + unseen

    def unwatched(self, day: WeirDay) -> bool:
        """Whether nobody saw the day's fish: its count is an estimate, or every hour was missed."""
        return bool(day.estimated) or (day.hours_missed or 0) >= HOURS_IN_A_DAY

    def filled_in(self, day: WeirDay) -> bool:
        """Whether the day's passage is the crew's estimate of fish that nobody saw."""
        return self.unwatched(day) and bool(day.estimated or self.passage(day))


# --- Each fish on the sample form once, however often it was handled.


def distinct_samples(season: Season) -> tuple[list[Sample], list[Sample]]:
    """Each sampled fish once, and the later rows of any tag that the form lists twice."""
    colors = season.study.tag_color
    default_color = colors[0] if len(colors) == 1 else None
    tagged = [(row, tag) for row in season.samples if (tag := row.mark) and tag.number]
    first: dict[tuple[str | None, str | None], Sample] = {}
    for row, tag in sorted(tagged, key=lambda pair: pair[0].date or dt.date.max):
        first.setdefault((tag.color or default_color, tag.number), row)
    kept = {row.key for row in first.values()}
    repeats = [row for row, _ in tagged if row.key not in kept]
    numbers = {row.key for row in repeats}
    return [row for row in season.samples if row.key not in numbers and row.fish], repeats


Check = tuple[tuple[str, ...], Callable[[Season], Iterable[Finding]]]
"""The forms that a check needs, and the check. It runs when all of them are present and wanted."""
