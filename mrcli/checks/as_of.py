"""Whether `as_of` can be applied to the season, and what it leaves out."""

from typing import Any

from mrcli.findings import Finding, error, note, warning
from mrcli.forms.base import Form
from mrcli.results.phrases import full_day, plural
from mrcli.season.season import Season

LONGEST_SEASON_DAYS = 500
SECOND_EVENT_FORMS = ("weir", "recoveries", "asl")


def _forms(season: Season) -> list[Form[Any]]:
    return [season.forms[name] for name in SECOND_EVENT_FORMS if name in season.forms]


def check_as_of(season: Season) -> list[Finding]:
    if (as_of := season.as_of) is None:
        return []
    dates = sorted({row.date for form in _forms(season) for row in form.rows if row.date})
    if not any(form.rows for form in _forms(season)):
        return []
    if not dates:
        return [error("outside-season", "--as-of (as_of) cannot be applied, because the second event has no dates.")]
    if not 0 <= (as_of - dates[0]).days < LONGEST_SEASON_DAYS:
        message = (
            f"The records run from {full_day(dates[0])} to {full_day(dates[-1])}, and cannot be summed up to "
            f"{full_day(as_of)} as one season. Check --as-of (as_of) and the years."
        )
        return [error("outside-season", message)]
    if as_of >= dates[-1]:
        return []
    findings = [note("as-of", f"Counts, recoveries and samples after {full_day(as_of)} are left out (as_of).")]
    for form in _forms(season):
        if undated := [row for row in form.rows if row.date is None]:
            message = (
                f"{plural(len(undated), 'row')} with no date may be from after {full_day(as_of)}, but cannot be "
                "left out. Enter the dates."
            )
            findings.append(warning("missing-value", message, form.at(None, "date")))
    return findings


def without_later_days(season: Season, findings: list[Finding]) -> list[Finding]:
    """Drop remarks on rows after `as_of`. Errors and stray dates stay, as the row's date may be what is wrong."""
    if season.as_of is None:
        return findings
    later = {
        (form.model.form, row.file, row.row) for form in _forms(season) for row in form.rows if season.is_later(row)
    }
    return [
        found
        for found in findings
        if found.level == "error"
        or found.code == "stray-date"
        or (found.place.form, found.place.file, found.place.row) not in later
    ]
