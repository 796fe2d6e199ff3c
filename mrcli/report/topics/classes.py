"""What the draft says of sexing errors, of capture by age, and of sex and spawning history by week."""

from mrcli.analyses.diagnose.classes import NAMES
from mrcli.report.phrases import outcomes
from mrcli.report.topic import Source
from mrcli.results.draft import Sentence
from mrcli.results.phrases import number, percentage, plural
from mrcli.results.tables import ALL, Record


def _as_decided(row: Record) -> Record:
    return {**row, "p_value": row["monte_carlo_p"] or row["p_value"]}


def _monte_carlo(rows: list[Record]) -> list[Sentence]:
    sparse = any(row["monte_carlo_p"] for row in rows)
    return [Sentence("Where an expected count was below 5, P was found by simulation.")] if sparse else []


def sexing(source: Source) -> Sentence | None:
    if not (row := source.row("sexing")):
        return None
    changed = f"{number(row['changed'])} ({percentage(row['rate'], 0)})" if row["changed"] else "none"
    text = (
        f"Of {plural(row['n'], 'fish', 'fish')} sexed at both events, {changed} had been given another sex at marking."
    )
    if row["set_aside"]:
        text += " Sexes from the first event were therefore not used."
    return Sentence(text, about=[source.key("sex")])


def capture_by_class(source: Source) -> list[Sentence]:
    subjects = {"recaptured": "The share of marked fish that were recaptured", "marked": "The marked share of samples"}
    see, sentences = [source.key("class_tests.0"), source.key("class_rates.0")], list[Sentence]()
    for share, subject in subjects.items():
        if tests := [(f"by {NAMES[r['variable']]}", _as_decided(r)) for r in source.rows("class_tests", share=share)]:
            sentences.append(Sentence(outcomes(subject, tests, source.study.alpha), [] if sentences else see))
    return sentences + _monte_carlo(source.rows("class_tests"))


def by_week(source: Source) -> list[Sentence]:
    """For one weir. Several are left to their tables."""
    rows, alpha, sentences = source.rows("weekly_tests", site=None), source.study.alpha, []
    histories = [("among weeks", _as_decided(row)) for row in rows if row["variable"] == "history"]
    sexes = [
        ("for all aged fish" if row["history"] == ALL else f"for {row['history']} spawners", _as_decided(row))
        for row in rows
        if row["variable"] == "sex"
    ]
    if histories:
        sentences.append(Sentence(outcomes("At the weir, spawning history", histories, alpha)))
    if sexes:
        see = [source.key("weekly.0"), source.key("weekly_tests.0")]
        sentences.append(Sentence(outcomes("Among weeks, the sex ratio", sexes, alpha), see))
    return sentences + _monte_carlo(rows)
