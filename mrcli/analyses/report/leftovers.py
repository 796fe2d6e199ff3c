"""What the topics have not placed. A table or chart that the draft does not know goes to an appendix as it is."""

from collections.abc import Sequence

from mrcli.analyses.report.layouts import in_whole_fish, tabulate
from mrcli.analyses.report.topic import Topic
from mrcli.findings import Finding
from mrcli.prose import row_ranges, sentence
from mrcli.results import WHOLE, Column, Layout

_DEALT_WITH = {
    "abundance": {
        *("abundance", "ledger", "daily_numbers", "event_lengths", "returns_by_place", "fishery_returns"),
        *("availability", "fates", "sites", "tag_loss", "bootstrap", "expansion", "objective", "sensitivity"),
        *("darroch_fit", "within_strata", "covariate_models"),
    },
    "diagnose": {
        "decision",
        "selectivity",
        "consistency",
        "contingency",
        "recovery_rates",
        "capture",
        "growth",
        "other_strata",
    },
    "weir": {"daily", "summary", "temperatures", "projection", "survey"},
    "asl": {"composition", "length_classes", "strata", "tests", "unaged", "objective"},
    "survival": {"survival"},
    "timing": {"timing", "stock_shares", "migration"},
    "bycatch": {"bycatch", "stat_areas"},
    "harvest": {"creel", "households"},
}
"""The tables that a topic lays out itself, puts into words, or leaves to the workbook."""
_RECORDS = {
    **{"tagging": "Marking", "recoveries": "Tag recoveries", "weir": "Weir counts", "asl": "Samples"},
    **{"radio": "Radio tags", "tickets": "Fish tickets", "ages": "Scale ages"},
}


def add_leftovers(topics: Sequence[Topic]) -> None:
    placed: list[object] = [exhibit.content for topic in topics for exhibit in (*topic.body, *topic.appendix)]
    placed += [chart for topic in topics for chart in topic.left_out]
    for topic, source in ((own, source) for own in topics for source in own.sources):
        result, setting = source.section.result, source.setting
        dealt_with = {"seasons", "missed", *_DEALT_WITH.get(result.command, ())}
        for table in (table for table in result.tables if table.in_document and table.name not in dealt_with):
            for index, layout in enumerate(table.printed()):
                key = source.key(f"{table.name}.{index}")
                topic.append(key, setting.caption_from(layout.title), in_whole_fish(layout))
        for chart in result.charts:
            if not any(chart is content for content in placed):
                topic.append(source.key(f"{chart.name}.figure"), setting.caption_from(chart.caption), chart)


def edits_layout(findings: list[Finding]) -> Layout:
    """Each exclusion and correction, with its reason. Rows that were changed alike share a line."""
    alike: dict[tuple[str, str, str], list[int]] = {}
    for found in (found for found in findings if found.code in ("excluded", "corrected")):
        change, _, reason = found.message.partition(" Reason: ")
        if found.code == "excluded":
            change = "Left out"
        else:
            change = f"{found.place.column}: {change.replace(' is read as ', ' changed to ').removesuffix('.')}"
        form = found.place.form or ""
        alike.setdefault((_RECORDS.get(form, sentence(form)), change, reason), []).append(found.place.row or 0)
    rows = [
        {"records": name, "count": len(own), "rows": row_ranges(own, 4).replace("-", "–"), "change": change, "why": why}
        for (name, change, why), own in alike.items()
    ]
    columns = [Column("records", "Data set"), Column("count", "Records", WHOLE), Column("rows", "Rows")]
    return tabulate([*columns, Column("change", "Change"), Column("why", "Reason")], rows)
