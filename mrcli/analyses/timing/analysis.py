"""Run timing at the weirs and by stock, and migration rates between towers."""

from mrcli.analyses.shared.audit import MARK_RECAPTURE_FORMS, admit, require_one_species
from mrcli.analyses.shared.passage.estimating import missed_passage
from mrcli.analyses.timing import wording
from mrcli.analyses.timing.estimates import estimate_timing, weir_days
from mrcli.analyses.timing.tables import charts, tables
from mrcli.findings import DataError, error
from mrcli.results import Result
from mrcli.season.season import Season


def timing(season: Season) -> Result:
    findings = admit(season, "Run timing", [("weir", "radio")], (*MARK_RECAPTURE_FORMS, "towers", "detections"))
    if season.options.get("species"):
        require_one_species(season)
    passage = missed_passage(season, weir_days(season))
    found = estimate_timing(season, passage.runs)
    if not (found.at_weirs or found.by_stock or found.migration):
        message = "There is no dated weir count, and no radio fish with a date and a stock, to give timing for."
        raise DataError(*findings, error("missing-column", message))
    result = Result(
        "timing",
        season.name,
        tables=tables(found),
        summary=[*wording.summary(found, season.study.confidence), *passage.sentences],
        methods=wording.methods(found),
        notes=wording.notes(season, found),
        findings=findings,
        charts=charts(found),
    )
    passage.add_to(result)
    return result
