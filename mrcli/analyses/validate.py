"""Every problem in a season's forms, in one pass."""

from collections import Counter

from mrcli.analyses.shared.audit import audit
from mrcli.prose import listing, plural
from mrcli.results import WHOLE, Column, Result, Table, findings_table
from mrcli.season.season import Season

_FORM_COLUMNS = [
    Column("form", "Form"),
    Column("file", "File"),
    Column("records", "Records", WHOLE),
    Column("excluded", "Excluded", WHOLE),
]


def validate(season: Season) -> Result:
    """Errors do not raise here, since the findings are the result."""
    findings = audit(season)
    forms = [
        {
            "form": name,
            "file": form.file,
            "records": len({row.key for row in form.rows}),
            "excluded": len({row.key for row, _ in form.excluded}),
        }
        for name, form in season.forms.items()
    ]
    levels = Counter(finding.level for finding in findings)
    tally = listing(plural(levels[level], level) for level in ("error", "warning", "note"))
    verdict = "The forms can be analysed." if any(season.forms.values()) else "No form has records yet."
    verdict = "Fix the errors before analysing." if levels["error"] else verdict
    return Result(
        "validate",
        season.name,
        tables=[findings_table(findings), Table("forms", "Forms read", _FORM_COLUMNS, forms)],
        summary=[f"{tally}. {verdict}"],
        findings=findings,
    )
