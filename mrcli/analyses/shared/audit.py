"""Every finding about a season's forms, and the gate that each analysis passes through."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from mrcli.analyses.shared import bearing
from mrcli.findings import DataError, Finding, error, stop_on_errors
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.species import species_like
from mrcli.forms.form import Form
from mrcli.ledger.cross_checks import LEDGER_CHECKS
from mrcli.prose import did_you_mean, listing, quoted
from mrcli.season.checks import fish_rows, names, row_checks
from mrcli.season.checks.as_of import SECOND_EVENT_FORMS, check_as_of, without_later_days
from mrcli.season.season import Season

MARK_RECAPTURE_FORMS = ("tagging", "recoveries", "weir", "asl", "radio")
_READS_AGES = (bearing.COMPOSITION, bearing.SPAWNERS, bearing.SURVIVAL, bearing.DIAGNOSIS)


def unworded(season: Season, forms: Collection[str]) -> list[Finding]:
    """Every finding that concerns the given forms, before it is worded for an answer."""
    findings = [finding for finding in season.findings if finding.place.form in (None, *forms)]
    for needed, check in (*LEDGER_CHECKS, *row_checks(season.forms)):
        if all(name in forms and season.forms.get(name) for name in needed):
            findings += season.derive(check)
    for check in (names.near_twins, names.unnamed_species):
        findings += [found for found in season.derive(check) if found.place.form in forms]
    if "tagging" in forms or "asl" in forms:
        findings += fish_rows.check_length_types(season)
    if any(name in forms for name in SECOND_EVENT_FORMS):
        findings += check_as_of(season)
    return without_later_days(season, findings)


def audit(season: Season, forms: Collection[str] = tuple(FORMS)) -> list[Finding]:
    """Every finding that concerns the given forms, whatever is to be estimated from them."""
    return bearing.for_answer(season, bearing.EVERYTHING, unworded(season, forms))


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
    findings = stop_on_errors(bearing.for_answer(season, purpose, findings))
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
