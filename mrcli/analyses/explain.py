"""What the registry says of a finding's code."""

from mrcli.findings import UsageError
from mrcli.findings.registry import ANSWERS, Rule, rules
from mrcli.results.phrases import did_you_mean, listing, quoted, sentence
from mrcli.results.tables import Column, Result, Table

_COLUMNS = [Column("code", "Code"), Column("levels", "Level"), Column("summary", "Meaning")]


def _table(chosen: list[Rule]) -> Table:
    rows = [
        {
            "code": rule.code,
            "levels": ", ".join(rule.levels),
            "summary": rule.summary,
            "explanation": rule.explanation,
            "bears_on": ", ".join(rule.bears_on),
        }
        for rule in chosen
    ]
    layouts = None if len(chosen) > 1 else ()
    return Table("rules", "Findings", [*_COLUMNS, Column("explanation"), Column("bears_on")], rows, layouts=layouts)


def explain(code: str | None = None) -> Result:
    """One rule in full, or a line for each. Raises UsageError for a code that there is not."""
    if code is None:
        return Result("explain", "Finding codes", [_table(list(rules().values()))])
    if (rule := rules().get(code.strip("[] ").lower())) is None:
        raise UsageError(f"There is no finding {quoted(code)}.{did_you_mean(code, rules())} mrcli explain lists them.")
    notes = [f"{sentence(listing(rule.levels, 'or'))}."]
    if len(rule.bears_on) < len(ANSWERS):
        notes.append(f"It bears on {listing(ANSWERS[name] for name in rule.bears_on)}. Elsewhere it is a note.")
    return Result("explain", rule.code, [_table([rule])], summary=[rule.summary, rule.explanation], notes=notes)
