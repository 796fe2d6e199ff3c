"""Abundance from a table of counts, or from more than two events."""

from mrcli.report.phrases import estimate, in_whole_fish
from mrcli.report.topic import Source, Topic
from mrcli.report.topics.abundance import HEADING
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import number, plural
from mrcli.results.tables import Layout, Record

_COUNTS = {"M": "the number of fish marked", "C": "the number examined", "R": "the number of marked fish among them"}
_CHAPMAN = Equations({"estimator": r"\hat{N} = \frac{(M + 1)(C + 1)}{R + 1} - 1"}, _COUNTS)
_BAILEY = Equations({"estimator": r"\hat{N} = \frac{M (C + 1)}{R + 1}"}, _COUNTS)
_CARLSON = Equations(
    {"estimator": r"\hat{U} = \frac{(C - R)(M + 1)}{R + 1}"}, {"U": "the unmarked population"} | _COUNTS
)
_SCHNABEL = Equations(
    {"estimator": r"\hat{N} = \frac{\sum_i{C_i M_i}}{\sum_i{R_i} + 1}"},
    {"C_i": "the catch at event i", "R_i": "the marked fish in it", "M_i": "the marks at large just before it"},
)
_JOLLY_SEBER = Equations(
    {
        "marks": r"\hat{M}_i = m_i + \frac{(R_i + 1) z_i}{r_i + 1}",
        "estimator": r"\hat{N}_i = \frac{(n_i + 1) \hat{M}_i}{m_i + 1}",
        "survival": r"\hat{φ}_i = \frac{\hat{M}_{i+1}}{\hat{M}_i - m_i + R_i}",
    },
    {
        "n_i, m_i": "the catch at event i, and the marked fish in it",
        "R_i, r_i": "the marked fish released then, and those of them that were caught again",
        "z_i": "the fish caught before and after event i, but not at it",
    },
)


def _printed(source: Source, name: str) -> list[Layout]:
    table = source.table(name)
    return [in_whole_fish(layout) for layout in table.printed()] if table else []


def _equations(source: Source, model: str) -> Equations | None:
    study = source.study
    if source.table("events"):
        return {"schnabel": _SCHNABEL, "jolly-seber": _JOLLY_SEBER}.get(model)
    if study.abundance_formula == "bailey":
        return None if study.marks_from_catch else _BAILEY
    return _CARLSON if study.marks_from_catch else _CHAPMAN


def _headline(source: Source, selected: list[Record]) -> str:
    row, fish = selected[0], "unmarked " * source.study.marks_from_catch + source.setting.fish
    if len(selected) > 1 or row["estimate"] is None:
        return source.section.result.summary[0]
    amount = estimate(row, "", source.study.confidence)
    if row["model"] == "jolly-seber":
        return f"The total number of {fish} that entered the population was estimated at {amount}."
    return f"The abundance of {fish} was estimated at {amount}."


def _handled(source: Source, row: Record) -> Sentence | None:
    if events := source.rows("events"):
        text = (
            f"Over {plural(len(events), 'event')} there were {plural(row['examined'], 'capture')}, of which "
            f"{number(row['recaptured'])} were of marked fish."
        )
        return Sentence(text, [source.key("events"), source.key("ledger")], [source.key("marked")])
    if not source.table("tests"):
        return None
    counts = (number(row[key]) for key in ("marked", "examined", "recaptured"))
    text = "In all, {} fish were marked and {} were examined, of which {} were recaptures.".format(*counts)
    return Sentence(text, [source.key("ledger")], [source.key("marked")])


def topic(source: Source) -> Topic:
    result, setting, key = source.section.result, source.setting, source.key
    selected, fish = source.rows("abundance", selected=True), setting.fish
    made = Topic(HEADING, [source], "Mark–Recapture Data and Tests", "abundance")
    made.keywords = ["abundance", "mark–recapture"]
    made.objectives.append(Objective(key("objective"), f"Estimate the abundance of {fish}{setting.where}."))
    first, *rest = result.methods
    made.method(first)
    if equations := _equations(source, selected[0]["model"]):
        made.equations("The estimates were calculated as follows:", equations)
    made.method(*rest)
    headline = _headline(source, selected)
    figures = [key(f"{chart.name}.figure") for chart in result.charts]
    _, why, *more = result.summary
    why = why.replace(" is used ", " was used ").replace(" cannot be ", " could not be ")
    made.result(
        _handled(source, selected[0]),
        Sentence(why, [key("tests")], [key("tests")]) if source.table("tests") else None,
        Sentence(headline, [key("abundance.0"), key("abundance.1"), *figures], [key("answer")]),
        *more,
        *result.notes,
    )
    made.abstract.append(headline)
    for index, layout in enumerate(_printed(source, "abundance")):
        made.show(key(f"abundance.{index}"), setting.caption_from(layout.title), layout)
    for name in ("events", "tests", "ledger"):
        for layout in _printed(source, name)[:1]:
            made.show(key(name), setting.caption_from(layout.title), layout, in_body=name == "events")
    for figure, chart in zip(figures, result.charts, strict=True):
        made.show(figure, setting.caption_from(chart.caption), chart)
    return made
