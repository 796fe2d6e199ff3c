"""Every finding about a season, as it bears on one answer, and the gate that each analysis passes through."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from mrcli.checks import fish, names
from mrcli.checks.as_of import SECOND_EVENT_FORMS, check_as_of, without_later_days
from mrcli.checks.catalog import ROW_CHECKS
from mrcli.checks.weir import unfinished
from mrcli.findings import DataError, Finding, error, stop_on_errors
from mrcli.forms.base import Form
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.species import species_like
from mrcli.ledger.cross_checks import LEDGER_CHECKS
from mrcli.results.phrases import did_you_mean, listing, quoted
from mrcli.season.season import Season

# --- What a finding means for the answer that was asked for.
# A warning that cannot move that answer becomes a note, so it is still on record but neither fills the screen nor fails
# `--strict`. One that moves different answers differently ends with a sentence for this one.

ABUNDANCE = "An abundance estimate"
DIAGNOSIS = "Testing the assumptions"
SURVIVAL = "Survival"
COMPOSITION = "Composition"
SPAWNERS = "Spawner composition"
TIMING = "Run timing"
WEIR = "The weir summary"
EVERYTHING = "Checking the forms"

_GAPS = ("missing-day", "hours-missed")
_WEIR_OFFICE = {"females-above-samples", "harvest-above-count", "implausible-temperature", "repeated-vial"}
_PASSAGE = {*_GAPS, "cut-short", "doubtful-zeros", "estimated-days", "sample-count-mismatch"}
_RECAPTURE_RECORDS = {"sex-changed", "length-changed"}
_MEASUREMENTS = {"outlying-length", "mixed-length-types", "implausible-length", "bad-age", "color-disagrees"}
_NOT_IN_C = {"marks-uncounted", "marks-unmatched", "period-totals", "net-count"}
_MATCHING = _NOT_IN_C | {"marks-outside-c", "marks-from-sample", "handled-share", "marked-later"}

_NO_BEARING = {
    ABUNDANCE: _WEIR_OFFICE | _PASSAGE | _RECAPTURE_RECORDS,
    DIAGNOSIS: _WEIR_OFFICE | _PASSAGE,
    SURVIVAL: _WEIR_OFFICE | _NOT_IN_C | {"sample-count-mismatch"},
    COMPOSITION: _WEIR_OFFICE | _MATCHING | {"marks-overdue"},
    SPAWNERS: _WEIR_OFFICE,
    TIMING: _WEIR_OFFICE | _MATCHING | _RECAPTURE_RECORDS | _MEASUREMENTS | {"sample-count-mismatch"},
    WEIR: _MEASUREMENTS,
}

_NOT_ABUNDANCE = "Abundance is not biased, since the fish that passed unseen are in neither C nor R."
_LOW_PASSAGE = "Passage is biased low."
_ESTIMATE_THEM = "To estimate those fish, give --missed estimate."
_LOW_SURVIVAL = "Marked fish may have passed unseen, so survival is biased low."
_ESTIMATES_GAPS = (WEIR, TIMING, COMPOSITION, SPAWNERS)
"""The answers that fill the gaps under `missed = "estimate"`, with a warning of their own."""
_GAP_EFFECTS = {
    ABUNDANCE: _NOT_ABUNDANCE,
    DIAGNOSIS: _NOT_ABUNDANCE,
    SURVIVAL: _LOW_SURVIVAL,
    COMPOSITION: f"{_LOW_PASSAGE} {_ESTIMATE_THEM}",
    SPAWNERS: f"{_LOW_PASSAGE} {_ESTIMATE_THEM}",
    TIMING: f"Passage is biased low, and its dates may be shifted. {_ESTIMATE_THEM}",
    WEIR: f"{_LOW_PASSAGE} {_ESTIMATE_THEM}",
    EVERYTHING: "Passage and survival are biased low; abundance is not. "
    'To estimate the passage, set missed = "estimate" in study.toml.',
}
_UNSEEN_MARK_EFFECTS = {
    ABUNDANCE: "Any mark missed makes abundance too high.",
    SPAWNERS: "Any mark missed makes the numbers of spawners too high.",
    SURVIVAL: "Any mark missed makes survival too low.",
    EVERYTHING: "Any mark missed makes abundance too high and survival too low.",
}
_SAME_RATE = "The estimate holds only if the fish in the rest of the run were marked at the same rate."
_PART_OF_THE_RUN = {ABUNDANCE: _SAME_RATE, SPAWNERS: f"{_SAME_RATE} The second event's samples lack those fish."}
_EFFECTS = {
    "missing-day": _GAP_EFFECTS,
    "hours-missed": _GAP_EFFECTS,
    "cut-short": {SURVIVAL: _LOW_SURVIVAL, TIMING: "The dates describe only the fish that were counted."},
    "estimated-days": {SURVIVAL: _LOW_SURVIVAL},
    "timed-counts": {SURVIVAL: _LOW_SURVIVAL},
    "marks-from-sample": _UNSEEN_MARK_EFFECTS,
    "marks-overdue": _UNSEEN_MARK_EFFECTS,
    "handled-share": _UNSEEN_MARK_EFFECTS | {ABUNDANCE: ""},
    "marks-uncounted": {SURVIVAL: "They still count as survivors."},
    "marked-later": {SURVIVAL: "They count as not surviving, so survival is too low."},
    "as-of": _PART_OF_THE_RUN
    | {
        SURVIVAL: "Fish still to pass are counted as not surviving, so survival is too low.",
        TIMING: "The dates describe only that part of the run.",
    },
}
_MOVES_MOST = (
    *("marks-outside-c", "marks-from-sample", "marks-overdue", "handled-share", "marks-uncounted", "species-assumed"),
    *("marks-unmatched", "high-tag-loss", "weir-comment", "as-of", *_GAPS, "estimated-days"),
)
"""Findings about whole days or forms, which come before those about one fish."""
_LEVELS = ("error", "warning", "note")


def with_sentence(finding: Finding, sentence: str) -> Finding:
    """The sentence ends the message, but comes before any lines of study.toml and the sentence that offers them."""
    lead, newline, lines = finding.message.partition("\n")
    if not newline:
        return replace(finding, message=f"{lead} {sentence}")
    said, stop, offer = lead.rpartition(". ")
    lead = f"{said}. {sentence} {offer}" if stop else f"{sentence} {lead}"
    return replace(finding, message=f"{lead}\n{lines}")


def _no_bearing(season: Season, purpose: str, findings: list[Finding]) -> set[str]:
    codes = set(_NO_BEARING.get(purpose, ()))
    raised = {found.code for found in findings}
    if purpose in (ABUNDANCE, DIAGNOSIS) and "period-totals" in raised:
        codes.add("samples-above-count")
    elif "marks-uncounted" in raised:
        codes.discard("missing-day")
    if not season.weir:
        codes.add("mixed-sources")
    if season.study.marks_checked == "samples":
        codes.discard("sample-count-mismatch")
    if season.study.min_length:
        codes -= {"length-changed", "outlying-length"}
    return codes


def _effect(season: Season, finding: Finding, purpose: str) -> str | None:
    if finding.code == "cut-short" and purpose in _PART_OF_THE_RUN:
        return _PART_OF_THE_RUN[purpose] if finding in unfinished(season) else None
    return _EFFECTS.get(finding.code, {}).get(purpose)


def _worded(season: Season, finding: Finding, purpose: str, no_bearing: set[str]) -> Finding:
    effect = _effect(season, finding, purpose)
    if finding.code in ("as-of", "cut-short", "timed-counts") and effect:
        return replace(with_sentence(finding, effect), level="warning")
    if effect and finding.level == "warning":
        finding = with_sentence(finding, effect)
    if finding.code in no_bearing and (finding.level == "warning" or finding.code in _MATCHING):
        return replace(finding, level="note")
    return finding


def _rank(finding: Finding) -> tuple[int, int]:
    place = _MOVES_MOST.index(finding.code) if finding.code in _MOVES_MOST else len(_MOVES_MOST)
    return _LEVELS.index(finding.level), place


def _for_answer(season: Season, purpose: str, findings: list[Finding]) -> list[Finding]:
    """The findings as they bear on one answer, with those that can move it most at the top."""
    if season.study.missed == "estimate" and purpose in (*_ESTIMATES_GAPS, EVERYTHING):
        findings = [replace(found, level="note") if found.code in _GAPS else found for found in findings]
    no_bearing = _no_bearing(season, purpose, findings)
    return sorted((_worded(season, found, purpose, no_bearing) for found in findings), key=_rank)


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Each finding once, where several analyses have worded it: at its gravest level, and then at its fullest."""
    wordings: dict[object, list[Finding]] = {}
    for found in findings:
        first_sentence = found.message.partition(". ")[0].rstrip(".")
        wordings.setdefault((found.code, found.place, first_sentence), []).append(found)
    return [min(own, key=lambda found: (_LEVELS.index(found.level), -len(found.message))) for own in wordings.values()]


# --- Every finding about a season's forms, and the gate that each analysis passes through.

MARK_RECAPTURE_FORMS = ("tagging", "recoveries", "weir", "asl", "radio")
_READS_AGES = (COMPOSITION, SPAWNERS, SURVIVAL, DIAGNOSIS)


def unworded(season: Season, forms: Collection[str]) -> list[Finding]:
    """Every finding that concerns the given forms, before it is worded for an answer."""
    findings = [finding for finding in season.findings if finding.place.form in (None, *forms)]
    for needed, check in (*LEDGER_CHECKS, *ROW_CHECKS):
        if all(name in forms and season.forms.get(name) for name in needed):
            findings += season.derive(check)
    for check in (names.near_twins, names.unnamed_species):
        findings += [found for found in season.derive(check) if found.place.form in forms]
    if "tagging" in forms or "asl" in forms:
        findings += fish.check_length_types(season)
    if any(name in forms for name in SECOND_EVENT_FORMS):
        findings += check_as_of(season)
    return without_later_days(season, findings)


def audit(season: Season, forms: Collection[str] = tuple(FORMS)) -> list[Finding]:
    """Every finding that concerns the given forms, whatever is to be estimated from them."""
    return _for_answer(season, EVERYTHING, unworded(season, forms))


def advice_on_forms(season: Season) -> str:
    """What the loader has to add when a form is missing, such as that one sheet seems to hold both events."""
    return season.archive.advice if season.archive else ""


def admit(
    season: Season,
    purpose: str,
    needs: Iterable[tuple[str, ...]],
    reads: Collection[str],
    consults: Collection[str] = (),
) -> list[Finding]:
    """The findings for the forms that an analysis `reads`. Raises DataError on any error among them.

    They are worded for the `purpose`, which is one of those in `bearing`, or any other name for the answer.
    The season must have records on one form from each group in `needs`. An error on a form that the analysis only
    `consults` is a warning.
    """
    if purpose in _READS_AGES:
        reads = (*reads, "ages")
    findings = [
        replace(found, level="warning") if found.level == "error" and found.place.form in consults else found
        for found in unworded(season, (*reads, *consults))
    ]
    findings = stop_on_errors(_for_answer(season, purpose, findings))
    present = listing(name for name, form in season.forms.items() if form) or "none"
    lacking = [
        error(
            "missing-form",
            f"{purpose} needs records on the {listing(group, 'or')} form. Forms with records: {present}. "
            f"Fill in {group[0]}.csv, or name a file with --form {group[0]}=FILE.{advice_on_forms(season)}",
        )
        for group in needs
        if not any(season.forms.get(name) for name in group)
    ]
    return stop_on_errors([*findings, *lacking])


def require_one_species(season: Season) -> None:
    """Stop unless it is clear which species to analyse, and the forms hold it."""
    present = season.species_present
    forms: list[Form[Any]] = [season.tagging, season.weir, season.asl]
    unnamed = any(row.species is None for row in season.weir.rows or season.tagging.rows or season.asl.rows)
    if season.species is None and present and not (unnamed and season.weir):
        message = f"The forms hold {listing(present)}. Choose one with --species, or set species in study.toml."
        raise DataError(error("species-needed", message))
    if not any(season.ours(form.rows) for form in forms) and (present or season.recorded.species):
        held = listing(present or [season.recorded.species])
        known = species_like(season.species or "")
        hint = did_you_mean(season.species or "", present) or (f" Did you mean {quoted(known)}?" if known else "")
        raise DataError(error("species-needed", f"The forms hold no {season.species}, only {held}.{hint}"))
