"""The tests of a table of counts, and of more than two events."""

from mrcli import audit
from mrcli.experiment import count_strata, many_events
from mrcli.experiment.designs import admit_design, design_of
from mrcli.results.phrases import sentence
from mrcli.results.tables import TERM, Column, Result, Table
from mrcli.season.season import Season

_COLUMNS = [Column("variable"), Column("model", "Model", TERM), Column("action"), Column("reason", "Reason")]


def diagnose_design(season: Season) -> Result:
    findings, alpha = admit_design(season, audit.DIAGNOSIS), season.study.alpha
    if design_of(season) == "counts":
        strata = count_strata.strata_of(season)
        model, why = count_strata.called_for(strata, alpha)
        tests, method = count_strata.tests_table(strata, alpha, True), count_strata.METHOD
        notes = [] if count_strata.wants_total(season) else ["This matters only if the rows are added, with --total."]
        findings += [] if notes else strata.findings
    else:
        found = many_events.assessment_of(season)
        model, why = found.called_for, many_events.closure_sentence(found, alpha)
        tests, method, notes = many_events.tests_table(found, alpha, True), many_events.METHOD, []
        findings += many_events.doubts(season, found, model)
    name = "Jolly-Seber" if model == many_events.OPEN else model
    row = {"variable": "model", "model": model, "action": f"Use the {name} model", "reason": f"{sentence(why)}."}
    tables = [Table("decision", "Decision", _COLUMNS, [row], on_screen=False), tests]
    return Result(
        "diagnose", season.name, tables, [f"The {name} model is called for: {why}."], [method], notes, findings
    )
