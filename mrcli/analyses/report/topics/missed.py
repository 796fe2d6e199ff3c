"""Fish estimated to have passed a weir unseen."""

from collections.abc import Sequence

from mrcli.analyses.report.layouts import RANGE, tabulate
from mrcli.analyses.report.phrases import FEWEST_FISH, estimate, limits, series
from mrcli.analyses.report.topic import Source, Topic
from mrcli.analyses.report.topics.weir_runs import Run
from mrcli.draft import Equations, Sentence
from mrcli.prose import number, percent, sentence, span
from mrcli.results import ALL, TENTHS, WHOLE, Column, Layout, Record

_GAP = Equations(
    {
        "gap": r"\hat{m}_d = u_d \frac{\sum_j{w_{dj} c_j}}{\sum_j{w_{dj} (1 - u_j)}}",
        "gap weight": r"w_{dj} = \text{exp}(-\frac{D_{dj}}{h})",
    },
    {
        r"\hat{m}_d": "the estimated number of fish missed on day d",
        "u_d": "the fraction of that day on which fish could pass unseen",
        "c_j": "the count on day j",
        "w_{dj}": "the weight of day j in the estimate for day d",
        "D_{dj}": "the number of days between the two",
        "h": "0.5, 1, 2, or 4 days; the four estimates were averaged by their accuracy on counted days",
    },
)
_PERIODS = {"before": "Before counting began", "gap": "Gap in counting", "after": "After counting ended"}


def _rows(source: Source, run: Run) -> list[Record]:
    """Its stretches, and then its total."""
    rows = source.rows("missed", species=run.species or ALL)
    return [row for row in rows if run.site is None or row["site"] == run.site]


def _sentences(source: Source, runs: Sequence[Run]) -> list[str]:
    said, confidence = [], source.study.confidence
    for run in (run for run in runs if run.unseen >= FEWEST_FISH):
        *_, total = _rows(source, run)
        ends = {end: None if total[end] is None else total["counted"] + total[end] for end in ("lower", "upper")}
        passage = estimate({**total, **ends}, "fish", confidence, "passage")
        unseen = estimate({"estimate": total["estimate"]}, run.name, confidence)
        crews = f", which includes the {number(run.filled_in)} that the crew estimated" if run.filled_in else ""
        there = " there" if run.site else ""
        said.append(f"An estimated {unseen} passed unseen, for a total passage{there} of {passage}{crews}.")
    if any(0.5 <= run.unseen < FEWEST_FISH for run in runs):
        few = series(run.name for run in runs if 0.5 <= run.unseen < FEWEST_FISH)
        said.append(f"No more than a few {few} were estimated to have passed unseen.")
    return said


def _layout(source: Source, runs: Sequence[Run]) -> Layout:
    rows: list[Record | str] = []
    for run in runs:
        rows += [sentence(run.name)] if len(runs) > 1 else []
        own = _rows(source, run)
        for row in own if len(own) > 2 else own[:1]:
            dates = "Total" if row["start"] == ALL else span(row["start"], row["end"])
            interval = limits(row["lower"], row["upper"])
            rows.append({**row, "dates": dates, "period": _PERIODS.get(row["kind"]), "limits": interval})
    columns = [Column("dates", "Dates"), Column("period", "Period"), Column("days", "Days missed", TENTHS)]
    columns += [Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)]
    columns.append(Column("limits", f"{percent(source.study.confidence)} CI", RANGE))
    note = "The limits do not allow for fish moving in greater numbers during high water."
    return tabulate(columns, rows, [note if source.rows("missed", kind="gap") else None])


def add_to(topic: Topic, source: Source, runs: Sequence[Run], fish: str) -> None:
    if source.rows("missed", kind="gap"):
        topic.equations("The fish missed on a day within the counting period were estimated as follows:", _GAP)
    said = _sentences(source, runs)
    if said:
        topic.result(Sentence(said[0], [source.key("missed")], [source.key("missed")]), *said[1:])
    topic.abstract += said[:1]
    caption = source.setting.caption(f"Estimated numbers of {fish} that passed the weir unseen")
    topic.show(source.key("missed"), caption, _layout(source, [run for run in runs if run.unseen >= 0.5]))
