"""Checks between the two events of a mark-recapture experiment."""

from collections import defaultdict
from typing import Any

from mrcli.findings import Finding, waivable, warning
from mrcli.forms.fish import Recovery
from mrcli.forms.form import Form
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.sightings import Recapture
from mrcli.ledger.steps import fish_in
from mrcli.prose import did_you_mean, full_day, listing, plural, quoted
from mrcli.season.checks import Check
from mrcli.season.season import Season

LENGTH_CHANGE_MM = 50


def _form_of(season: Season, found: Recapture) -> Form[Any]:
    return season.recoveries if isinstance(found.seen_on, Recovery) else season.asl


def ledger_findings(season: Season) -> list[Finding]:
    return ledger_of(season).findings


def check_recaptures(season: Season) -> list[Finding]:
    """A recapture must follow its release, and be of the same sex and about the same length."""
    ledger, findings = ledger_of(season), []
    seen_again = {found.release.key for found in ledger.sighted if found.release}
    for fish in ledger.tracked:
        if fish.stayed is False and fish.release and fish.release.key in seen_again:
            message = "This fish's fate leaves the experiment, yet its tag is in R. Check the fate and the tag."
            findings.append(warning("radio-disagrees", message, season.radio.at(fish.record, "radio_tag")))
    start = min((row.date for row in ledger.marking.released if row.date), default=None)
    for found in ledger.sighted:
        release, sample = found.release, found.sample
        released = release.date if release else start
        tag = f"Tag {release.mark}" if release else "A mark"
        source = f"{release.file} row {release.row}" if release else "the first release"
        if found.date and released and found.date < released:
            message = (
                f"{tag} was recovered on {full_day(found.date)}, before its release on {full_day(released)} "
                f"({source}). A date or the tag is wrong: correct it."
            )
            place = _form_of(season, found).at(found.seen_on, "date")
            findings.append(Finding(waivable(season.lenient), "recovered-before-release", message, place))
        if not (release and sample):
            continue
        advice = f"({source}). The tagging record is used for R; check that the tag was read correctly."
        if release.sex and sample.sex and release.sex != sample.sex:
            message = f"{tag} is {sample.sex} here but was {release.sex} when tagged {advice}"
            findings.append(warning("sex-changed", message, season.asl.at(sample, "sex")))
        if release.length and sample.length and abs(sample.length - release.length) > LENGTH_CHANGE_MM:
            message = f"{tag} is {sample.length:g} mm here but was {release.length:g} mm when tagged {advice}"
            findings.append(warning("length-changed", message, season.asl.at(sample, "length")))
    return findings


def check_against_weir(season: Season) -> list[Finding]:
    """Every recapture has to be among the fish that a weir counted."""
    ledger, findings = ledger_of(season), []
    sites = sorted({day.site for day in season.days if day.site})
    by_site = len(sites) > 1 and all(found.site for found in ledger.sighted)
    counted: defaultdict[object, int] = defaultdict(int)
    for day in season.days:
        counted[day.date, by_site and day.site] += day.count or 0
    seen: defaultdict[object, list[Recapture]] = defaultdict(list)
    for found in ledger.sighted:
        place = _form_of(season, found).at(found.seen_on, "site")
        elsewhere = isinstance(found.seen_on, Recovery) and found.seen_on.source in ("seine", "carcass")
        if elsewhere or (sites and found.site and found.site not in sites):
            where = quoted(found.site) if found.site else "this survey"
            hint = f" Weirs: {listing(sites)}.{did_you_mean(found.site or '', sites)}" if sites else ""
            message = (
                f"The weir form has no count for {where}, so this mark would be in R without its companions in "
                f"C.{hint} Add the fish examined there to the weir form, or exclude the row."
            )
            findings.append(Finding(waivable(season.lenient), "unknown-site", message, place))
        elif found.date:
            seen[found.date, by_site and found.site].append(found)
    sampled, passed = fish_in(season.samples), sum(counted.values())
    if not (season.recoveries or ledger.sites) and 0 < sampled < passed:
        message = (
            f"C is all {passed:,} fish counted, but marks come only from the {sampled:,} sampled, since there are no "
            "recoveries. Unless every marked fish was sampled, the estimate is far too high: add the recoveries."
        )
        findings.append(warning("marks-from-sample", message, season.asl.at()))
    for key, marks in seen.items():
        first, total = marks[0], sum(found.fish for found in marks)
        if first.date and total > counted[key]:
            message = (
                f"{plural(total, 'mark')} on {full_day(first.date)}, but the weir counted {counted[key]:,} fish "
                "that day. All are counted in R; check the date and the count."
            )
            findings.append(
                warning("recoveries-above-count", message, _form_of(season, first).at(first.seen_on, "date"))
            )
    return findings


LEDGER_CHECKS: tuple[Check, ...] = (
    (("tagging",), ledger_findings),
    (("tagging",), check_recaptures),
    (("tagging", "weir"), check_against_weir),
)
