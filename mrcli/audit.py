"""Every finding about a season, as it bears on one answer, and the gate that each analysis passes through."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import wraps
from typing import Any

from mrcli.checks import fish, names, unread
from mrcli.checks.as_of import SECOND_EVENT_FORMS, check_as_of, without_later_days
from mrcli.checks.catalog import ROW_CHECKS
from mrcli.checks.weir import unfinished
from mrcli.findings import DataError, Finding, choices, error, stop_on_errors, warning
from mrcli.findings.questions import with_accepted
from mrcli.findings.registry import ANSWERS, rules
from mrcli.forms.base import Form
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.species import species_like
from mrcli.ledger.cross_checks import LEDGER_CHECKS
from mrcli.results.phrases import did_you_mean, listing, plural, quoted
from mrcli.results.tables import Result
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

_ANSWERS = {
    **{ABUNDANCE: "abundance", DIAGNOSIS: "diagnosis", SURVIVAL: "survival", COMPOSITION: "composition"},
    **{SPAWNERS: "spawners", TIMING: "timing", WEIR: "weir", EVERYTHING: "validation"},
}
"""Each purpose as the registry names it."""

_GAPS = ("missing-day", "hours-missed")
_ESTIMATES_GAPS = (WEIR, TIMING, COMPOSITION, SPAWNERS)
"""The answers that fill the gaps under `missed = "estimate"`, with a warning of their own."""
_LEVELS = ("error", "warning", "note")


def with_sentence(finding: Finding, sentence: str) -> Finding:
    return finding.reworded(f"{finding.message} {sentence}")


def _no_bearing(season: Season, purpose: str, findings: list[Finding]) -> set[str]:
    raised, answer = {found.code for found in findings}, _ANSWERS.get(purpose)
    codes = {code for code in raised if answer in ANSWERS and answer not in rules()[code].bears_on}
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
    if finding.code == "cut-short" and purpose in (ABUNDANCE, SPAWNERS) and finding not in unfinished(season):
        return None
    return rules()[finding.code].effects.get(_ANSWERS.get(purpose, ""))


def _worded(season: Season, finding: Finding, purpose: str, no_bearing: set[str]) -> Finding:
    rule, effect = rules()[finding.code], _effect(season, finding, purpose)
    if rule.warns_by_effect and effect:
        return replace(with_sentence(finding, effect), level="warning")
    if effect and finding.level == "warning":
        finding = with_sentence(finding, effect)
    if finding.code in no_bearing and (finding.level == "warning" or rule.errors_too):
        return replace(finding, level="note")
    return finding


def _rank(finding: Finding) -> tuple[int, int]:
    return _LEVELS.index(finding.level), rules()[finding.code].rank


def _for_answer(season: Season, purpose: str, findings: list[Finding]) -> list[Finding]:
    """The findings as they bear on one answer, with those that can move it most at the top."""
    if season.study.missed == "estimate" and purpose in (*_ESTIMATES_GAPS, EVERYTHING):
        findings = [replace(found, level="note") if found.code in _GAPS else found for found in findings]
    # These three show every species, unless one is asked for.
    if season.species and (purpose not in (WEIR, TIMING, EVERYTHING) or season.options.get("species")):
        findings = [found for found in findings if found.facts.get("run_of") in (None, season.species)]
    no_bearing = _no_bearing(season, purpose, findings)
    return sorted((_worded(season, found, purpose, no_bearing) for found in findings), key=_rank)


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """Each finding once, where several analyses have worded it: at its gravest level, and then at its fullest."""
    wordings: dict[object, list[Finding]] = {}
    for found in findings:
        wordings.setdefault(found.identity, []).append(found)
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
    for check in (names.near_twins, names.unnamed_species, unread.unread_columns):
        findings += [found for found in season.derive(check) if found.place.form in forms]
    if "tagging" in forms or "asl" in forms:
        findings += fish.check_length_types(season)
    if any(name in forms for name in SECOND_EVENT_FORMS):
        findings += check_as_of(season)
    return without_later_days(season, findings)


def audit(season: Season, forms: Collection[str] = tuple(FORMS), strays_too: bool = False) -> list[Finding]:
    """Every finding that concerns the given forms, whatever is to be estimated from them.

    With `strays_too`, each stray cell is an error of its own.
    """
    findings = unworded(season, forms)
    return _for_answer(season, EVERYTHING, findings if strays_too else _without_strays(findings))


def advice_on_forms(season: Season) -> str:
    """What the loader has to add when a form is missing, such as that one sheet seems to hold both events."""
    return season.archive.advice if season.archive else ""


def _without_strays(findings: list[Finding]) -> list[Finding]:
    """A few unreadable cells of sex, age or length stop no analysis. They are blank, with one warning for them all."""
    strays = [found for found in findings if found.level == "error" and found.facts.get("stray")]
    if not strays:
        return findings
    cells = sum(found.facts.get("cells", 1) for found in strays)
    where = [
        f"{quoted(found.place.value)} in {found.place}" if found.place.row else str(found.place) for found in strays
    ]
    message = f"Read as blank, {plural(cells, 'unreadable cell')}: {listing(where, most=3)}."
    return [
        *(found for found in findings if not (found.level == "error" and found.facts.get("stray"))),
        warning("stray-cells", message, causes=strays),
    ]


def admit(
    season: Season,
    purpose: str,
    needs: Iterable[tuple[str, ...]],
    reads: Collection[str],
    consults: Collection[str] = (),
) -> list[Finding]:
    """The findings for the forms that an analysis `reads`. Raises DataError on any error among them.

    They are worded for the `purpose`, which is one of those above, or any other name for the answer.
    The season must have records on one form from each group in `needs`. An error on a form that the analysis only
    `consults` is a warning.
    """
    if purpose in _READS_AGES:
        reads = (*reads, "ages")
    findings = [
        replace(found, level="warning") if found.level == "error" and found.place.form in consults else found
        for found in unworded(season, (*reads, *consults))
    ]
    findings = stop_on_errors(_for_answer(season, purpose, _without_strays(findings)))
    present = listing(name for name, form in season.forms.items() if form) or "none"
    lacking = [
        error(
            "missing-form",
            f"{purpose} needs records on the {listing(group, 'or')} form. Forms with records: {present}. "
            f"Fill in {group[0]}.csv, or name a file with --form {group[0]}=FILE.{advice_on_forms(season)}",
            choices=season.archive.advised if season.archive else (),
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
        message = f"The forms hold {listing(present)}. Choose one with --species."
        offers = [choices.setting(name.lower().replace(" ", "-"), f"Analyse {name}", species=name) for name in present]
        raise DataError(error("species-needed", message, choices=offers))
    if not any(season.ours(form.rows) for form in forms) and (present or season.recorded.species):
        held = listing(present or [season.recorded.species])
        known = species_like(season.species or "")
        hint = did_you_mean(season.species or "", present) or (f" Did you mean {quoted(known)}?" if known else "")
        raise DataError(error("species-needed", f"The forms hold no {season.species}, only {held}.{hint}"))


def heeding_accepted(analysis: Callable[..., Any]) -> Callable[..., Any]:
    """An analysis as Python's users call it: the warnings that its seasons' study files accept are notes."""

    @wraps(analysis)
    def heeding(*arguments: Any, **named: Any) -> Any:
        result = analysis(*arguments, **named)
        given = [
            own for value in (*arguments, *named.values()) for own in (value if isinstance(value, list) else [value])
        ]
        entries = [entry for own in given if isinstance(own, Season) for entry in own.recorded.accept]
        if isinstance(result, Result):
            result.findings = with_accepted(result.findings, entries)
        return result

    return heeding
