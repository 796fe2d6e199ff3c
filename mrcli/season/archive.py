"""Everything that the files hold, however many seasons that is, and the forms of any one of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mrcli.findings import VALUE, Choice, Finding, Place, choices, error, note, warning
from mrcli.forms.base import Form, SetAside
from mrcli.forms.catalog import FORMS
from mrcli.reading.combine import stack
from mrcli.reading.files.sheets import Sheet
from mrcli.reading.source import Part
from mrcli.results.phrases import listing, runs
from mrcli.season.scale_ages import with_ages
from mrcli.season.years import FOLLOWING_FORMS, Dating, date_rows, mismatched, seasons_in

Forms = dict[str, Form[Any]]


def year_ranges(years: set[int] | list[int]) -> str:
    return listing((str(first) if first == last else f"{first} to {last}" for first, last in runs(years)), most=30)


@dataclass
class _Sorted:
    """A part's rows in their seasons, sorted once however many seasons are asked for."""

    dating: Dating
    rows: defaultdict[int, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for row in self.dating.part.form.rows:
            self.rows[self.dating.seasons[row.row]].append(row)
        self.numbers = {season: tuple(dict.fromkeys(row.row for row in own)) for season, own in self.rows.items()}

    def of(self, year: int) -> Part:
        part, seasons = self.dating.part, self.dating.seasons
        own = replace(part, form=replace(part.form, rows=self.rows.get(year, []))).only(
            lambda row: seasons.get(row) == year
        )
        if others := self.numbers.keys() - {year}:
            numbers = sum((self.numbers[season] for season in sorted(others)), ())
            own.form.set_aside.append(SetAside(f"of other seasons ({year_ranges(others)})", part.form.file, numbers))
        elsewhere = {why for row, why in part.form.excluded if seasons[row.row] != year}
        by_tag = {entry.reason for entry in part.source.edits.exclusions if entry.row is None}
        message = "This row is excluded by its tag, as are rows of other seasons. If they are other fish, give the row."
        doubted = (row for row, why in own.form.excluded if why in elsewhere & by_tag)
        own.findings.extend(warning("unmatched-edit", message, part.form.at(row)) for row in doubted)
        own.findings.extend(finding for touched, finding in self.dating.doubts if year in touched)
        return own


@dataclass(frozen=True)
class Archive:
    """`sheets` are those read, as typed, by label. `advice` ends the message that a form is missing."""

    parts: dict[str, list[Part]]
    findings: list[Finding]
    sheets: dict[str, Sheet]
    picking: bool
    advice: str = ""
    advised: Sequence[Choice] = ()
    unread: Sequence[Sheet] = ()
    """The sheets that were opened and are no part of any form."""

    @cached_property
    def _datings(self) -> dict[str, list[Dating]]:
        return date_rows(self.parts, self.picking)

    @cached_property
    def _sorted(self) -> dict[Part, _Sorted]:
        return {dating.part: _Sorted(dating) for own in self._datings.values() for dating in own if dating.seasons}

    @cached_property
    def years_of(self) -> dict[str, set[int]]:
        """The seasons that each form holds."""
        return {form: seasons_in(own) for form, own in self._datings.items() if form not in FOLLOWING_FORMS}

    @property
    def years(self) -> list[int]:
        return sorted({year for years in self.years_of.values() for year in years})

    @property
    def several(self) -> bool:
        """Forms of one season each are of the same one, as with fish tagged in one year and seen in the next."""
        return any(len(years) > 1 for years in self.years_of.values())

    def seasons_of_rows(self, form: str) -> dict[int, int]:
        """By the `id` of each record, where its date alone would not tell."""
        datings = self._datings.get(form, [])
        if not self.several and not any(dating.stated and not dating.dates for dating in datings):
            return {}
        return {id(row): d.seasons[row.row] for d in datings if d.seasons for row in d.part.records}

    def undated(self, form: str) -> list[Part]:
        """The parts that give no year at all."""
        return [d.part for d in self._datings.get(form, ()) if d.part.records and not d.seasons]

    def _forms(self, parts: dict[str, list[Part]], findings: list[Finding]) -> tuple[Forms, list[Finding]]:
        forms = {name: stack(own) for name, own in parts.items()}
        findings = [*self.findings, *(f for own in parts.values() for part in own for f in part.findings), *findings]
        if forms.get("ages"):
            of_any_year = self.several and bool(self.undated("ages"))
            forms, about_ages = with_ages(forms, self._every_fish if of_any_year else None)
            findings += about_ages
        return forms, list(dict.fromkeys(findings))

    @cached_property
    def _every_fish(self) -> Forms:
        return {name: stack(self.parts[name]) for name in ("tagging", "asl") if name in self.parts}

    def _unchosen(self) -> tuple[Forms, list[Finding]]:
        """A form of several seasons is an error, and is left empty so that no check pools them."""
        parts, findings = dict(self.parts), []
        for form, years in self.years_of.items():
            if len(years) > 1 and not FORMS[form].spans_years:
                parts[form] = [part.only(lambda row: False) for part in parts[form]]
                message = (
                    f"The {form} form holds {len(years)} seasons: {year_ranges(years)}. Choose one with --year "
                    f"{max(years)}, or run each with --years all."
                )
                latest = choices.setting("latest", f"Take {max(years)}, and no other", year=max(years))
                other = choices.setting("year", "Take another year", "the year", year=VALUE)
                findings.append(error("several-seasons", message, parts[form][0].source.place, [latest, other], "year"))
        parts.pop("ages", None)
        return self._forms(parts, findings)

    def _absent(self, year: int) -> list[Finding]:
        """For forms of one season, `year` may also be the one in which it began."""
        dated = (date.year for own in self._datings.values() for d in own for date in d.dates.values())
        if not self.years or year in self.years or (not self.several and year in dated):
            return []
        return [error("several-seasons", f"The forms hold no season {year}, only {year_ranges(self.years)}.")]

    def season(self, year: int | None) -> tuple[Forms, list[Finding]]:
        """The forms of one season, and the findings on their rows. `year` matters where there are several."""
        if not self.several:
            return self._forms(self.parts, mismatched(self._datings) + (self._absent(year) if year else []))
        if year is None:
            return self._unchosen()
        parts, findings = {}, self._absent(year)
        for form, own in self.parts.items():
            parts[form] = [self._sorted[part].of(year) if part in self._sorted else part for part in own]
            of_this_year = [part for part in parts[form] if part.records]
            for index, part in enumerate(parts[form]):
                if part not in of_this_year and own[index].records:
                    parts[form][index] = replace(part, findings=[f for f in part.findings if part.row_of(f)])
            if len(years := self.years_of.get(form, ())) > 1:
                message = f"Took {year} from the seasons of {year_ranges(set(years))}."
                findings.append(note("rows-filtered", message, Place(stack(parts[form]).file, form=form)))
            message = f"Other forms hold several seasons, and this gives no year, so it is taken to be of {year}."
            findings += [
                warning("year-assumed", message, part.source.place) for part in self.undated(form) if form != "ages"
            ]
        return self._forms(parts, findings)
