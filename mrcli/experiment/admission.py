"""Whether a season, or three counts, can be a mark-recapture experiment at all."""

from typing import Any

from mrcli.audit import MARK_RECAPTURE_FORMS, admit, advice_on_forms, require_one_species
from mrcli.findings import Choice, DataError, Finding, error, stop_on_errors, warning
from mrcli.findings.choices import setting
from mrcli.forms.base import Form
from mrcli.ledger.ledger import ledger_of
from mrcli.results.phrases import listing
from mrcli.season.season import Season
from mrcli.stats.chapman import Chapman


def counts_to_fit(marked: float, examined: float, recaptured: float, formula: type[Chapman] = Chapman) -> Chapman:
    """Raises DataError for counts that no experiment could give."""
    try:
        if marked == 0 or examined == 0:
            raise ValueError(f"no fish were {'examined' if marked else 'marked'}")
        if max(marked, examined) > 1e9:
            raise ValueError("a count is over a billion")
        return formula(marked, examined, recaptured)
    except ValueError as problem:
        counts = f"M {marked:,.10g}, C {examined:,.10g} and R {recaptured:,.10g}"
        raise DataError(error("impossible-counts", f"{counts} cannot be: {problem}. Check the counts.")) from None


def _species(name: str) -> Choice:
    return setting("-".join(name.lower().split()), f"The fish tagged were {name}", species=name)


def _one_species_throughout(season: Season) -> list[Finding]:
    """The tags, the count and the samples must be of the same fish. Raises DataError where one has none of ours."""
    ours = season.species or "fish of no named species"
    second_event = season.asl if season.study.marks_checked == "samples" or not season.weir else season.weir
    form: Form[Any]
    for form in (season.tagging, second_event):
        if form.rows and not season.ours(form.rows):
            held = listing(dict.fromkeys(season.species_of(row.species) or "unnamed fish" for row in form.rows))
            message = (
                f"This form holds {held}, and no {ours}. The tags, the count and the samples must be of one species: "
                "name it on each form, and choose it with --species."
            )
            raise DataError(error("species-needed", message, form.at()))
    findings = []
    for form in (season.recoveries, season.asl):
        if form.rows and not season.ours(form.rows):
            held = listing(dict.fromkeys(season.species_of(row.species) or "unnamed fish" for row in form.rows))
            message = (
                f"This form holds {held}, and the tags and counts are of {ours}, so none of its rows is used. "
                "If they are the same fish, name the species with --species."
            )
            named = [] if season.species else sorted({row.species for row in form.rows if row.species})
            findings.append(warning("species-assumed", message, form.at(), [_species(name) for name in named]))
    chosen = season.options.get("species") or season.recorded.species or any(row.species for row in season.tagged)
    unread = any(found.code == "ignored-columns" and found.place.form == "weir" for found in season.findings)
    if season.species and not chosen and unread and any(day.species for day in season.days):
        message = (
            f"The tags are taken to be on {season.species}, the only species read on this form, which has other "
            "columns too. Name the species that was tagged with --species."
        )
        findings.append(warning("species-assumed", message, season.weir.at(), [_species(season.species)]))
    return findings


def _radio_form_missing(season: Season) -> list[Finding]:
    """A study that corrects its counts by radio fish gives another estimate without them."""
    if season.forms.get("radio") or not (season.study.radio.leave or season.study.radio.detection_groups):
        return []
    message = (
        "study.toml has radio settings, but there are no radio records, so M and R are not corrected for marks "
        "that left or were missed, and the estimate may be too high. Add the radio form, or remove the settings."
    )
    return [warning("missing-form", message)]


def admit_experiment(season: Season, purpose: str, also_reads: tuple[str, ...] = ()) -> list[Finding]:
    """The findings on a season's two events. Raises DataError unless they give a usable M, C and R."""
    findings = admit(season, purpose, [("tagging",), ("weir", "asl")], (*MARK_RECAPTURE_FORMS, *also_reads))
    require_one_species(season)
    findings[:0] = _one_species_throughout(season) + _radio_form_missing(season)
    ledger = ledger_of(season)
    marks_columns = season.asl.headings.keys() & {"tag", "tag_color", "clip", "batch_mark", "recapture"}
    if not (season.recoveries.file or marks_columns or ledger.sites):
        found = f" Columns read on {season.asl.file}: {listing(season.asl.headings.values())}." if season.asl else ""
        message = (
            "Nothing records which fish were marked at the second event. Add a recoveries form, or a Tag Number, "
            f"Batch Mark or Recapture column on the asl form.{found}{advice_on_forms(season)}"
        )
        findings.append(error("missing-column" if season.asl else "missing-form", message, season.asl.at()))
    try:
        counts_to_fit(ledger.total_marked, ledger.total_examined, ledger.total_recaptured)
    except DataError as impossible:
        findings += impossible.findings
    return stop_on_errors(findings)
