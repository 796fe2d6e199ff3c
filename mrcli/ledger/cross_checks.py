"""Checks between the two events of a mark-recapture experiment."""

from statistics import median

from mrcli.findings import Finding, waivable, warning
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.sightings import form_of
from mrcli.ledger.tag_loss import loss_doubts
from mrcli.prose import full_day, percentage
from mrcli.season.checks import Check
from mrcli.season.season import Season

LENGTH_CHANGE_MM = 50
_FEWEST_PAIRS = 5
_MOST_SHRINKAGE = 0.05


def ledger_findings(season: Season) -> list[Finding]:
    return [*ledger_of(season).findings, *loss_doubts(season, ledger_of(season))]


def check_recaptures(season: Season) -> list[Finding]:
    """A recapture must follow its release, and be of the same sex and about the same length, allowing for growth."""
    ledger, findings = ledger_of(season), []
    seen_again = {found.release.key for found in ledger.sighted if found.release}
    for fish in ledger.tracked:
        if fish.stayed is False and fish.release and fish.release.key in seen_again:
            message = "This fish's fate leaves the experiment, yet its tag is in R. Check the fate and the tag."
            findings.append(warning("radio-disagrees", message, season.radio.at(fish.record, "radio_tag")))
    gain = ledger.scale.growth.mean if ledger.scale.growth and ledger.scale.grew else 0.0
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
            place = form_of(season, found).at(found.seen_on, "date")
            findings.append(Finding(waivable(season.lenient), "recovered-before-release", message, place))
        if not (release and sample):
            continue
        advice = f"({source}). The tagging record is used for R; check that the tag was read correctly."
        if release.sex and sample.sex and release.sex != sample.sex:
            message = f"{tag} is {sample.sex} here but was {release.sex} when tagged {advice}"
            findings.append(warning("sex-changed", message, season.asl.at(sample, "sex")))
        if release.length and sample.length and abs(sample.length - release.length - gain) > LENGTH_CHANGE_MM:
            message = f"{tag} is {sample.length:g} mm here but was {release.length:g} mm when tagged {advice}"
            findings.append(warning("length-changed", message, season.asl.at(sample, "length")))
    return findings


def check_length_scales(season: Season) -> list[Finding]:
    """Kelts shrink a little, but fish that are all much shorter when recaptured were measured another way."""
    ratios = [
        found.sample.length / found.release.length
        for found in ledger_of(season).sighted
        if found.sample and found.release and found.sample.length and found.release.length
    ]
    if len(ratios) < _FEWEST_PAIRS or median(ratios) > 1 - _MOST_SHRINKAGE or season.study.growth == "correct":
        return []
    message = (
        f"The {len(ratios):,} fish measured twice are typically {percentage(1 - median(ratios), 0)} shorter here, as "
        "if measured another way. Tests and limits by length then mislead. To convert them, give --growth correct."
    )
    return [warning("mixed-length-types", message, season.asl.at(None, "length"))]


LEDGER_CHECKS: tuple[Check, ...] = (
    (("tagging",), ledger_findings),
    (("tagging",), check_recaptures),
    (("tagging", "asl"), check_length_scales),
)
