"""Checks that need M, C and R: tag loss, the two events against each other, and what comments would change."""

from collections import Counter
from statistics import median

from mrcli.checks import comments, weir
from mrcli.findings import Finding, waivable, warning
from mrcli.findings.choices import setting
from mrcli.forms.cells.species import SEA_RUN
from mrcli.forms.fish import FishRow
from mrcli.ledger.book import Question, form_of, marks_in
from mrcli.ledger.count_table import check_count_table
from mrcli.ledger.encounters import check_encounters
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.lost_marks import tag_loss
from mrcli.results.phrases import day, full_day, percentage
from mrcli.season.season import Check, Season

# --- More lost tags than are likely.

HIGH_LOSS, FEW_LOST = 0.35, 5


def loss_doubts(season: Season, ledger: Ledger) -> dict[Finding, Question]:
    """So many lost tags may be fish that never had one, and each such fish in R lowers the estimate."""
    if marks_in(found for found in ledger.sighted if found.kind in ("lost", "batch")) < FEW_LOST:
        return {}
    loss = tag_loss(season, ledger.marking, ledger.sighted)
    if loss is None or loss.lost < max(FEW_LOST, HIGH_LOSS * loss.seen):
        return {}
    untagged = next(found for found in ledger.sighted if found.kind in ("lost", "batch"))
    message = (
        f"{loss.lost:,} fish with a second mark or a recapture flag, and no tag, are in R, which means a tag loss of "
        f"{percentage(loss.lost / loss.seen, 0)}. Check that they are not hatchery fish (give --clip none), or "
        "unmarked fish seen twice (exclude them). For a tag that was seen but not read, write unread."
    )
    question = Question("the fish with lost tags were never tagged", recaptured=-loss.lost)
    clipped = any(found.kind == "lost" and found.seen_on and found.seen_on.clipped for found in ledger.sighted)
    hatchery = setting("hatchery", "The clips are not this season's: leave the clip-only fish out of R", clip=["none"])
    choices = [hatchery] if clipped and not season.study.clip else []
    return {warning("high-tag-loss", message, form_of(season, untagged).at(), choices): question}


# --- Checks between the two events of a mark-recapture experiment.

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
    choices = []
    if change > 0 and ledger_of(season).scale.corrected:
        message += "That was taken as growth, so limits and classes are in lengths as they were measured at tagging."
    else:
        message += "Tests and limits by length then mislead. To convert them, give --growth correct."
        choices.append(setting("convert", "Convert them to length at tagging", growth="correct"))
    return [warning("mixed-length-types", message, season.asl.at(None, "length"), choices)]


def check_length_limit(season: Season) -> list[Finding]:
    least, plausible = season.study.min_length, season.study.length_range[0]
    if least is None or least >= plausible:
        return []
    message = (
        f"The minimum length is in millimetres, whatever the forms' unit, and {least:g} mm is below every plausible "
        f"length. For {least:g} cm, give {least * 10:g}; for {least:g} inches, {least * 25.4:g}."
    )
    choices = [
        setting(unit, f"It is in {name}: leave out fish under {least * mm:g} mm", min_length=round(least * mm, 1))
        for unit, name, mm in (("cm", "centimetres", 10), ("in", "inches", 25.4))
    ]
    return [warning("implausible-length", message, season.tagging.at(None, "length"), choices)]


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
    (("experiments",), check_count_table),
    (("encounters",), check_encounters),
)


# --- What each comment would do to M, C or R if it were acted on.


def _named(row: FishRow) -> str:
    return f"tag {row.mark}" if row.tag and row.tag.number else f"the fish on {row.file} row {row.row}"


def comment_questions(season: Season, ledger: Ledger) -> dict[Finding, Question]:
    questions = {}
    in_m = {row.key for row in ledger.marking.released}
    recaptured = {found.release.key for found in ledger.matched if found.release}
    in_r = {(found.seen_on.form, found.seen_on.key) for found in ledger.matched if found.seen_on}
    for hint in season.derive(comments.hints):
        row, name = hint.row, _named(hint.row)
        if row.form == "tagging" and row.key in in_m and hint.meaning == "no fish":
            seen_again = 1 if row.key in recaptured else 0
            questions[hint.finding] = Question(f"{name} was not released alive", -row.fish, recaptured=-seen_again)
        elif row.form == "tagging" and row.key in in_m and hint.meaning == "recapture":
            questions[hint.finding] = Question(f"{name} was already in M", marked=-row.fish)
        elif (row.form, row.key) in in_r and hint.meaning in ("no fish", "fishery", "old tag"):
            was_not = "marked this season" if hint.meaning == "old tag" else "among the fish counted"
            questions[hint.finding] = Question(f"{name} was not {was_not}", recaptured=-row.fish)
        elif row.form == "asl" and hint.meaning == "no fish" and not ledger.checked.from_weir:
            questions[hint.finding] = Question(f"{name} does not belong in C", examined=-row.fish)
        elif row.form == "asl" and hint.meaning == "recapture":
            questions[hint.finding] = Question(f"{name} was marked", recaptured=row.fish)

    marks = Counter[tuple[object, object]]()
    for found in ledger.matched:
        marks[found.date, None] += found.fish
        if found.site:
            marks[found.date, found.site] += found.fish
    several_sites = len(ledger.checked.by_site()) > 1
    for finding, counted in season.derive(weir.doubted_days).items():
        fish = ledger.checked.counts[counted.date, counted.site]
        if ledger.checked.from_weir and counted.date and fish:
            seen = marks[counted.date, counted.site if several_sites else None]
            questions[finding] = Question(
                f"the fish of {day(counted.date)} were not seen", examined=-fish, recaptured=-seen
            )
    return questions
