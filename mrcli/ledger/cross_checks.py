"""Checks between the two events of a mark-recapture experiment."""

from statistics import median

from mrcli.findings import Finding, waivable, warning
from mrcli.forms.cells.species import SEA_RUN
from mrcli.ledger.ledger import ledger_of
from mrcli.ledger.sightings import form_of
from mrcli.ledger.tag_loss import loss_doubts
from mrcli.prose import full_day, percentage
from mrcli.season.checks import Check
from mrcli.season.season import Season

LENGTH_CHANGE_MM = 50
_FEWEST_PAIRS = 5
_MOST_CHANGE = 0.05
_ADULT_MM = 400
_ENOUGH_LENGTHS, _GAIN = 30, 0.03
_ONE_SEASON_DAYS = 120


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
    """Kelts shrink a little, and adult salmon hardly grow in a season. Fish that change more were measured two ways."""
    pairs = [(found.release, found.sample) for found in ledger_of(season).sighted if found.sample and found.release]
    ratios = [later.length / first.length for first, later in pairs if first.length and later.length]
    if (
        len(ratios) < _FEWEST_PAIRS
        or abs(change := median(ratios) - 1) < _MOST_CHANGE
        or season.study.growth == "correct"
    ):
        return []
    if change > 0:
        days = [(later.date - first.date).days for first, later in pairs if first.date and later.date]
        adults = season.species in SEA_RUN and median(first.length or 0 for first, _ in pairs) >= _ADULT_MM
        if not (adults and days and median(days) < _ONE_SEASON_DAYS):
            return []
    message = (
        f"The {len(ratios):,} fish measured twice are typically {percentage(abs(change), 0)} "
        f"{'longer' if change > 0 else 'shorter'} here, as if measured another way. "
    )
    if change > 0 and ledger_of(season).scale.corrected:
        message += "That was taken as growth, so limits and classes are in lengths as they were measured at tagging."
    else:
        message += "Tests and limits by length then mislead. To convert them, give --growth correct."
    return [warning("mixed-length-types", message, season.asl.at(None, "length"))]


def check_length_limit(season: Season) -> list[Finding]:
    least, plausible = season.study.min_length, season.study.length_range[0]
    if least is None or least >= plausible:
        return []
    message = (
        f"The minimum length is in millimetres, whatever the forms' unit, and {least:g} mm is below every plausible "
        f"length. For {least:g} cm, give {least * 10:g}; for {least:g} inches, {least * 25.4:g}."
    )
    return [warning("implausible-length", message, season.tagging.at(None, "length"))]


def check_growth_is_known(season: Season) -> list[Finding]:
    """With no fish measured twice, growth past a length limit cannot be told from a gear that takes larger fish."""
    if season.study.min_length is None or season.species in SEA_RUN or ledger_of(season).scale.growth:
        return []
    first, second = ([row.length for row in rows if row.length] for rows in (season.tagged, season.samples))
    if min(len(first), len(second)) < _ENOUGH_LENGTHS or (gain := median(second) - median(first)) < _GAIN * median(
        first
    ):
        return []
    message = (
        f"The second event's fish are typically {gain:.0f} mm longer, and too few were measured twice to show whether "
        "they grew. If they did, some grew past the minimum length, and the estimate is too high."
    )
    return [warning("growth", message, season.asl.at(None, "length"))]


LEDGER_CHECKS: tuple[Check, ...] = (
    (("tagging",), ledger_findings),
    (("tagging",), check_recaptures),
    (("tagging",), check_length_limit),
    (("tagging", "asl"), check_length_scales),
    (("tagging", "asl"), check_growth_is_known),
)
