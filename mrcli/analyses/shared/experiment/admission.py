"""Whether a season, or three counts, can be a mark-recapture experiment at all."""

from mrcli.analyses.shared.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.findings import DataError, Finding, error, stop_on_errors
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import listing
from mrcli.season.season import Season
from mrcli.stats.chapman import Chapman


def counts_to_fit(marked: float, examined: float, recaptured: float) -> Chapman:
    """Raises DataError for counts that no experiment could give."""
    try:
        if marked == 0 or examined == 0:
            raise ValueError(f"no fish were {'examined' if marked else 'marked'}")
        if max(marked, examined) > 1e9:
            raise ValueError("a count is over a billion")
        return Chapman(marked, examined, recaptured)
    except ValueError as problem:
        counts = f"M {marked:,.10g}, C {examined:,.10g} and R {recaptured:,.10g}"
        raise DataError(error("impossible-counts", f"{counts} cannot be: {problem}. Check the counts.")) from None


def admit_experiment(season: Season, purpose: str, also_reads: tuple[str, ...] = ()) -> list[Finding]:
    """The findings on a season's two events. Raises DataError unless they give a usable M, C and R."""
    findings = admit(season, purpose, [("tagging",), ("weir", "asl")], (*MARK_RECAPTURE_FORMS, *also_reads))
    require_one_species(season)
    ledger = ledger_of(season)
    marks_columns = season.asl.headings.keys() & {"tag", "tag_color", "clip", "batch_mark", "recapture"}
    if not (season.recoveries.file or marks_columns or ledger.sites):
        found = f" Columns read on {season.asl.file}: {listing(season.asl.headings.values())}." if season.asl else ""
        message = (
            "Nothing records which fish were marked at the second event. Add a recoveries form, or a Tag Number, "
            f"Batch Mark or Recapture column on the asl form.{found}"
        )
        findings.append(error("missing-column" if season.asl else "missing-form", message, season.asl.at()))
    try:
        counts_to_fit(ledger.total_marked, ledger.total_examined, ledger.total_recaptured)
    except DataError as impossible:
        findings += impossible.findings
    return stop_on_errors(findings)
