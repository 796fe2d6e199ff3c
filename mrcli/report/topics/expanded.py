"""What the draft says of counts that were made for part of each hour."""

from collections.abc import Sequence

from mrcli.passage.expanded import with_error
from mrcli.report.phrases import estimate
from mrcli.report.topic import Source, Topic
from mrcli.results.draft import Equations
from mrcli.results.tables import Record
from mrcli.season.days import WholeDay

_COUNTS = {
    r"\hat{N}_d": "the estimated passage on day d",
    "M": "the number of possible counting periods",
    "m": "the number of periods counted",
}
_EQUATIONS = {
    "shifts": Equations(
        {
            "shift passage": r"\hat{Y}_{di} = \frac{M}{m} \sum_j{y_{dij}}",
            "day passage": r"\hat{N}_d = \frac{H}{h} \sum_i{\hat{Y}_{di}}",
            "within shifts": r"s_{di}^2 = \frac{\sum_j{(y_{dij} - y_{di(j-1)})^2}}{2 (m - 1)}",
            "day variance": r"V(\hat{N}_d) = (1 - \frac{h}{H}) H^2 \frac{s_d^2}{h} + "
            r"\frac{H}{h} \sum_i{(1 - \frac{m}{M}) M^2 \frac{s_{di}^2}{m}}",
        },
        {
            r"\hat{Y}_{di}": "the estimated passage in shift i of day d",
            "y_{dij}": "the count in period j of that shift",
            **_COUNTS,
            "H": "the number of shifts in a day",
            "h": "the number of shifts counted",
            "s_{di}^2": "the variance among the counts of a shift",
            "s_d^2": "the variance among the day's shifts",
        },
    ),
    "series": Equations(
        {
            "expanded passage": r"\hat{N}_d = \frac{M}{m} \sum_j{y_j}",
            "differences": r"c_j = \frac{y_{j-2}}{2} - y_{j-1} + y_j - y_{j+1} + \frac{y_{j+2}}{2}",
            "expanded variance": r"V(\hat{N}_d) = (1 - \frac{m}{M}) \frac{M^2}{m} \frac{\sum_j{c_j^2}}{3.5 m}",
        },
        {**_COUNTS, "y_j": "the count in period j of that day", "c_j": "the difference centred on that count"},
    ),
}


def passage_sentence(last: Record, name: str, confidence: float) -> str | None:
    """`last` is a run's last daily row."""
    if not last.get("cumulative_se"):
        return None
    fish, se = last["cumulative"], last["cumulative_se"]
    lower, upper = with_error(fish, se**2, confidence).limits or (None, None)
    amount = estimate({"estimate": fish, "se": se, "lower": lower, "upper": upper}, "fish", confidence)
    return f"Expanded for the time that was not watched, the passage of {name} on the days counted was {amount}."


def add_to(topic: Topic, source: Source, sentences: Sequence[str]) -> None:
    designs = {day.design for day in source.season.weir.rows if isinstance(day, WholeDay)}
    for design in (design for design in _EQUATIONS if design in designs):
        topic.equations("Daily passage and its variance were estimated as follows:", _EQUATIONS[design])
    topic.abstract += sentences
    if chart := source.chart("hourly"):
        topic.show(source.key("hourly.figure"), source.setting.caption_from(chart.caption), chart)
