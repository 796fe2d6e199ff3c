"""What the draft says of the catch at the tagging site: effort, untagged fish and condition."""

from mrcli.analyses.timing import catch
from mrcli.report.phrases import FEWEST_FISH, WITHHELD, date, doubled_up, percent_of, tabulate
from mrcli.report.topic import Source, Topic
from mrcli.results.draft import Sentence
from mrcli.results.phrases import number, sentence
from mrcli.results.tables import TENTHS, Column, Layout


def _conditions(found: catch.Catch) -> Layout:
    rows = [
        {**row, "condition": sentence(row["condition"])}
        | {"proportion": percent_of(row["proportion"]) if row["n"] >= FEWEST_FISH else WITHHELD}
        for row in found.conditions
    ]
    columns = [Column(c.key, "Percent", TENTHS) if c.key == "proportion" else c for c in catch.CONDITION_COLUMNS]
    return tabulate(columns, rows)


def add_catch(topic: Topic, source: Source) -> None:
    found, fish, caption = source.season.derive(catch.catch_of), source.setting.fish, source.setting.caption
    sentences = []
    if found.tells_more and (dated := [row for row in found.days if row["date"]]):
        peak, see = max(dated, key=lambda row: row["caught"]), ["catch", "catch.figure"]
        text = (
            f"The largest daily catch at the tagging site was {number(peak['caught'])} {fish}, on {date(peak['date'])}."
        )
        sentences += [Sentence(own, see if own is text else ()) for own in (text, catch.effort_sentence(found)) if own]
        what = f"Daily catch of {fish} at the tagging site"
        what += ", fishing effort, and catch per unit of effort" if found.total["effort"] else ""
        layout = tabulate(catch.catch_columns(found), catch.printed_days(found), catch.catch_notes(found))
        topic.append("catch", caption(what), doubled_up(layout))
        topic.show("catch.figure", caption(what), source.chart("catch"))
    if condition := catch.condition_sentence(found):
        sentences.append(Sentence(condition, ["condition"]))
        topic.show("condition", caption(f"Condition of {fish} at capture"), _conditions(found))
    topic.result(*sentences)
