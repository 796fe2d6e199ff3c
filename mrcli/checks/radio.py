"""Checks on the radio, towers and detections forms."""

import re

from mrcli.checks.repeats import repeats
from mrcli.findings import Finding, error, note, waivable, warning
from mrcli.forms.telemetry import Tower
from mrcli.results.phrases import did_you_mean, listing, quoted
from mrcli.season.season import Check, Season
from mrcli.season.tower_legs import find_passages


def check_radio(season: Season) -> list[Finding]:
    form, findings = season.radio, []
    for first, row in repeats(form.rows, lambda row: row.transmitter):
        where = f"Radio tag {row.transmitter} is on {form.cite(first)} and {form.cite(row)}"
        if first.released and row.released and first.released.date() != row.released.date():
            message = f"{where}, on different days: it is taken as returned and used on a second fish."
            findings.append(note("radio-reused", message, form.at(row, "radio_tag")))
        else:
            message = f"{where}, with no dates to tell two fish apart. Correct or exclude one."
            findings.append(error("repeated-tag", message, form.at(row, "radio_tag")))
    for first, row in repeats(form.rows, lambda row: row.tag if row.tag and row.tag.number else None):
        message = f"Tag {row.tag} is on {form.cite(first)} and {form.cite(row)}. Correct or exclude one."
        findings.append(error("repeated-tag", message, form.at(row, "tag")))
    any_site = any(row.site for row in form.rows)
    sites = sorted({day.site for day in season.weir.rows if day.site})
    for row in form.rows:
        if row.site and sites and row.site not in sites:
            message = (
                f"{quoted(row.site)} is not a weir on the weir form ({listing(sites)})."
                f"{did_you_mean(row.site, sites)} Other places belong under Final Location."
            )
            findings.append(Finding(waivable(season.lenient), "unknown-site", message, form.at(row, "site")))
        if row.seen in ("seen", "missed") and not row.site and (row.seen == "seen" or not any_site):
            message = "With no Site Passed, this fish is left out of the detection rate. Name the weir that it passed."
            findings.append(warning("no-detection-rate", message, form.at(row, "seen")))
        if row.site and season.stayed(row) is False:
            message = f"This fish passed {row.site}, yet its fate leaves the experiment. Check the fate."
            findings.append(warning("radio-disagrees", message, form.at(row, "site")))
    return findings


def check_towers(season: Season) -> list[Finding]:
    form = season.form(Tower)
    findings = [
        error("repeated-row", f"{row.tower} is also on {form.cite(first)}. List it once.", form.at(row, "tower"))
        for first, row in repeats(form.rows, lambda row: row.tower)
    ]
    if re.search(r"mile|\b(rm|mi)\b", form.headings.get("km", ""), re.IGNORECASE):
        message = "This column looks like miles but is read as km, so rates shown as km/day are in miles a day."
        findings.append(warning("river-miles", f"{message} Multiply it and tagging_km by 1.609.", form.at(None, "km")))
    return findings


def check_detections(season: Season) -> list[Finding]:
    return season.derive(find_passages).findings


CHECKS: list[Check] = [
    (("radio",), check_radio),
    (("towers",), check_towers),
    (("radio", "towers", "detections"), check_detections),
]
