"""The draft, put together in the order of a Fishery Data Series report."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from mrcli.experiment import designs
from mrcli.findings import Finding
from mrcli.report.analysis import ACROSS_YEARS
from mrcli.report.comments import attach
from mrcli.report.phrases import date, in_whole_fish, series, tabulate
from mrcli.report.topic import Setting, Source, Topic, setting_of, source_of
from mrcli.report.topics import (
    abundance,
    assumptions,
    brood,
    bycatch,
    composition,
    events,
    handling,
    harvest,
    survival,
    timing,
    weir,
    years,
)
from mrcli.results.charts import Chart
from mrcli.results.draft import Block, Draft, Exhibit, Heading, Paragraph, Sentence
from mrcli.results.phrases import quoted, row_ranges, sentence
from mrcli.results.tables import WHOLE, Column, Layout, Report
from mrcli.season.season import Season

# --- The works that a draft may cite.

_ADFG = "Alaska Department of Fish and Game"
REFERENCES = {
    "Begich 1997": "Begich, R. N. 1997. Assessment of the 1995 return of steelhead to the Karluk River, Alaska. "
    f"{_ADFG}, Fishery Data Series No. 97-6, Anchorage.",
    "Burnham and Anderson 2002": "Burnham, K. P., and D. R. Anderson. 2002. Model selection and multimodel inference: "
    "a practical information-theoretic approach, 2nd edition. Springer, New York.",
    "Carlson et al. 1998": "Carlson, S. R., L. G. Coggins Jr., and C. O. Swanton. 1998. A simple stratified design for "
    "mark-recapture estimation of salmon smolt abundance. Alaska Fishery Research Bulletin 5:88–102.",
    "Clark et al. 2005": "Clark, J. H., D. Reed, and M. Tracy. 2005. Abundance of coho salmon in the Lost River "
    f"System, Yakutat, Alaska, 2004. {_ADFG}, Fishery Data Series No. 05-66, Anchorage.",
    "Darroch 1961": "Darroch, J. N. 1961. The two-sample capture-recapture census when tagging and sampling are "
    "stratified. Biometrika 48:241–260.",
    "Goodman 1960": "Goodman, L. A. 1960. On the exact variance of products. Journal of the American Statistical "
    "Association 55:708–713.",
    "Hayes 2013": f"Hayes, S. 2013. Deshka River salmon weir. {_ADFG}, Regional Operational Plan "
    "ROP.SF.2A.2013.07, Anchorage.",
    "Horvitz and Thompson 1952": "Horvitz, D. G., and D. J. Thompson. 1952. A generalization of sampling without "
    "replacement from a finite universe. Journal of the American Statistical Association 47:663–685.",
    "Huggins 1989": "Huggins, R. M. 1989. On the statistical analysis of capture experiments. Biometrika 76:133–140.",
    "Polum and Reimer 2018": "Polum, T. B., and A. Reimer. 2018. Karluk River steelhead population assessment "
    f"operational plan. {_ADFG}, Regional Operational Plan ROP.SF.2A.2018.03, Anchorage.",
    "Seber 1982": "Seber, G. A. F. 1982. The estimation of animal abundance and related parameters, 2nd edition. "
    "Griffin, London.",
    "Smith and Liller 2017": "Smith, N. J., and Z. W. Liller. 2017. Inriver abundance and migration characteristics "
    f"of Kuskokwim River Chinook salmon, 2015. {_ADFG}, Fishery Data Series No. 17-22, Anchorage.",
}


def _cited_in(text: str) -> list[str]:
    plain = re.sub(r"[()]", "", text)
    return [reference for citation, reference in REFERENCES.items() if citation in plain]


# --- The draft's title, abstract, introduction and objectives.

_MOST_SUBJECTS = 3
_LESSER_SUBJECTS = ("run timing", "weir counts")
"""The first to go from a title that has too many."""


def _gap(request: str) -> Paragraph:
    return Paragraph([Sentence(f"For the author: {request}")], "gap")


def _subjects(topics: Sequence[Topic], setting: Setting, most: int | None = None) -> str:
    subjects = [topic.subject for topic in topics if topic.subject]
    for lesser in _LESSER_SUBJECTS:
        if most and len(subjects) > most and lesser in subjects:
            subjects.remove(lesser)
    subjects = subjects[:most]
    return f"{series(subjects) or 'assessment'} of {setting.fish}"


def _title(topics: Sequence[Topic], setting: Setting) -> str:
    words = setting.caption(_subjects(topics, setting, _MOST_SUBJECTS)).removesuffix(".")
    return f"{words} {setting.aside}".strip()


def _doubts_of_setting(season: Season, setting: Setting) -> list[str]:
    doubts = []
    if not (season.study.place or season.study.name) or not setting.place:
        taken = f'The captions give the place as "{setting.place}", which is a guess from the records.'
        doubts.append(f"{taken if setting.place else 'The captions name no place.'} Give the river with --place.")
    if not (season.species or season.species_present):
        taken = f"take {setting.fish} from the season's name" if setting.species else "name none"
        doubts.append(f"The records name no species, so the captions {taken}. Give it with --species.")
    if not setting.year:
        doubts.append("The records give no year, so the captions do not. Give it with --year.")
    return ["\n".join(doubts)] if doubts else []


def _unjudged(topics: Sequence[Topic], season: Season) -> list[str]:
    """A comment where an objective of the kind that plans set a precision for has none."""
    keys = [objective.key for topic in topics for objective in topic.objectives]
    sources = [source for topic in topics for source in topic.sources if source.section.result.command == "asl"]
    options = []
    if "abundance.objective" in keys and season.study.precision is None:
        options.append("--precision for abundance")
    if any(source.study.objective is None for source in sources):
        options.append("--objective for composition")
    if not options:
        return []
    advice = f"To have the results say whether the plan's precision criteria were met, give {series(options)}."
    return [f"These objectives are worded from the analyses, and not from the operational plan. {advice}"]


def _front(
    title: str, topics: Sequence[Topic], season: Season, setting: Setting, questions: Sequence[str]
) -> Iterator[Block]:
    """`questions` are the comments that bear on no one sentence of the results."""
    yield Paragraph([Sentence(title, comments=_doubts_of_setting(season, setting))], "title")
    yield _gap("add the authors, the division, and the report's series and number.")
    yield Heading("ABSTRACT")
    subjects = " ".join(filter(None, (_subjects(topics, setting), setting.scientific_name)))
    so_far = f", from data through {date(season.as_of)}" if season.as_of else ""
    purpose = Sentence(f"This report describes the {subjects}{setting.where}{so_far}.", comments=questions)
    yield Paragraph([purpose, *(Sentence(text) for topic in topics for text in topic.abstract)])
    named = (setting.species and setting.fish, setting.scientific_name, setting.place)
    keywords = dict.fromkeys(filter(None, [*named, *(word for topic in topics for word in topic.keywords)]))
    yield Paragraph([Sentence(f"Key words: {', '.join(keywords)}.")])
    yield Heading("INTRODUCTION")
    yield _gap("describe the stock, its fisheries and management, earlier work, and why this study was done.")
    yield Heading("OBJECTIVES")
    yield Paragraph([Sentence("The objectives of this study were as follows:", comments=_unjudged(topics, season))])
    yield from (objective for topic in topics for objective in topic.objectives)


# --- What the topics have not placed. A table or chart that the draft does not know goes to an appendix as it is.

_DEALT_WITH = {
    "abundance": {
        *("abundance", "ledger", "daily_numbers", "event_lengths", "returns_by_place", "fishery_returns"),
        *("availability", "fates", "sites", "tag_loss", "bootstrap", "expansion", "objective", "sensitivity"),
        *("darroch_fit", "within_strata", "covariate_models", "events", "tests"),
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
    "brood": {"brood", "forecast", "hindcast", "age_at_return", "runs", "siblings", "goal"},
}
"""The tables that a topic lays out itself, puts into words, or leaves to the workbook."""
_RECORDS = {
    **{"tagging": "Marking", "recoveries": "Tag recoveries", "weir": "Weir counts", "asl": "Samples"},
    **{"radio": "Radio tags", "tickets": "Fish tickets", "ages": "Scale ages"},
}


def _add_leftovers(topics: Sequence[Topic]) -> None:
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


def _edits_layout(findings: list[Finding]) -> Layout:
    """Each exclusion and correction, with its reason. Rows that were changed alike share a line."""
    alike: dict[tuple[str, str, str], list[int]] = {}
    for found in (found for found in findings if found.code in ("excluded", "corrected")):
        change, reason = "Left out", found.facts["reason"]
        if found.code == "corrected":
            change = f"{found.place.column}: {quoted(found.place.value)} changed to {quoted(found.facts['value'])}"
        form = found.place.form or ""
        alike.setdefault((_RECORDS.get(form, sentence(form)), change, reason), []).append(found.place.row or 0)
    rows = [
        {"records": name, "count": len(own), "rows": row_ranges(own, 4).replace("-", "–"), "change": change, "why": why}
        for (name, change, why), own in alike.items()
    ]
    columns = [Column("records", "Data set"), Column("count", "Records", WHOLE), Column("rows", "Rows")]
    return tabulate([*columns, Column("change", "Change"), Column("why", "Reason")], rows)


# --- The draft's parts, in the order of a Fishery Data Series report.


def _topics(report: Report, season: Season, setting: Setting) -> list[Topic]:
    """In the order of the results. The tests come between the fish handled and the estimate that rests on both."""
    sources: dict[str, list[Source]] = {}
    for section in report.sections:
        kind = ACROSS_YEARS if section.name.startswith(ACROSS_YEARS) else section.result.command
        sources.setdefault(kind, []).append(source_of(section, season, setting))
    topics = []
    if "abundance" in sources and "diagnose" not in sources:
        topics.append(events.topic(*sources["abundance"]))
    elif "abundance" in sources:
        (estimates,), (tests,) = sources["abundance"], sources["diagnose"]
        topics += [handling.topic(estimates), assumptions.topic(tests), abundance.topic(estimates)]
    for kind, module in (("weir", weir), ("timing", timing)):
        topics += [module.topic(source) for source in sources.get(kind, ())]
    if "asl" in sources:
        topics.append(composition.topic(sources["asl"]))
    for kind, module in (("survival", survival), ("bycatch", bycatch), ("harvest", harvest)):
        topics += [module.topic(source) for source in sources.get(kind, ())]
    if ACROSS_YEARS in sources:
        topics.append(years.topic(sources[ACROSS_YEARS]))
    return topics + [brood.topic(source) for source in sources.get("brood", ())]


def _leading_species(report: Report, season: Season) -> str | None:
    """Where none was chosen: the only one sampled, or else the one most counted."""
    sampled = {section.species for section in report.sections if section.name.startswith("asl_")}
    counts = Counter[str | None]()
    for row in season.weir.rows:
        counts[row.species] += round(season.passage(row) or 0)
    if None in counts:
        return None
    return sampled.pop() if len(sampled) == 1 else max(counts, key=counts.__getitem__, default=None)


def _edits(report: Report, setting: Setting) -> list[Topic]:
    layout = _edits_layout(report.findings)
    if not layout.body:
        return []
    topic = Topic("Data Editing", [], "Changes to the Field Records")
    topic.method(Sentence("Some field records were left out or corrected before analysis.", ["edits"]))
    topic.append("edits", setting.caption(f"Field records of {setting.fish} that were left out or corrected"), layout)
    return [topic]


def _accepted(report: Report, setting: Setting) -> list[Topic]:
    """Each warning that the analyst put away, with the reason. Those of one kind and reason share a line."""
    alike: dict[tuple[str, str], list[Finding]] = {}
    for found in (found for found in report.findings if "accepted" in found.facts):
        alike.setdefault((found.code, found.facts["accepted"]), []).append(found)
    rows = [
        {"warning": str(replace(first, message=first.identity[2])), "count": 1 + len(others), "why": why}
        for (_, why), (first, *others) in alike.items()
    ]
    if not rows:
        return []
    topic = Topic("Data Checks", [], "Warnings That Were Accepted")
    topic.method(Sentence("Some warnings were checked, and the records were used as they stood.", ["accepted"]))
    columns = [Column("warning", "Warning"), Column("count", "Cases", WHOLE), Column("why", "Reason")]
    caption = setting.caption(f"Warnings on the records of {setting.fish} that were checked and accepted")
    topic.append("accepted", caption, tabulate(columns, rows))
    return [topic]


def _sentences(blocks: Iterable[Block]) -> list[Sentence]:
    return [sentence for block in blocks if isinstance(block, Paragraph) for sentence in block.sentences]


def _cite_the_rest(topics: Sequence[Topic]) -> None:
    """An editor expects every table and figure to be cited."""
    cited = {key for topic in topics for one in _sentences([*topic.methods, *topic.results]) for key in one.see}
    for topic in topics:
        if rest := [exhibit.key for exhibit in (*topic.body, *topic.appendix) if exhibit.key not in cited]:
            topic.result(Sentence("Further results are appended.", rest))


def _say_methods_once(topics: Sequence[Topic]) -> None:
    """Several analyses, or species, may share a method."""
    said: set[str] = set()
    for topic in topics:
        blocks, topic.methods = topic.methods, []
        for block in blocks:
            if not isinstance(block, Paragraph):
                topic.methods.append(block)
            elif new := [sentence for sentence in block.sentences if sentence.text not in said]:
                topic.methods.append(replace(block, sentences=new))
                said |= {sentence.text for sentence in new}


def _part(heading: str, parts: Iterable[tuple[str, Sequence[Block]]]) -> Iterator[Block]:
    yield Heading(heading)
    for subheading, blocks in parts:
        if blocks:
            yield from (Heading(subheading, 2), *blocks)


def _exhibits(topics: Sequence[Topic], text: Sequence[Block]) -> Iterator[Block]:
    """Tables, figures and appendices, each in the order in which the text first cites them."""
    order = list(dict.fromkeys(key for sentence in _sentences(text) for key in sentence.see))

    def as_cited(exhibits: Iterable[Exhibit]) -> list[Exhibit]:
        return sorted(exhibits, key=lambda exhibit: order.index(exhibit.key))

    body = as_cited(exhibit for topic in topics for exhibit in topic.body)
    figures = [exhibit for exhibit in body if isinstance(exhibit.content, Chart)]
    tables = [exhibit for exhibit in body if not isinstance(exhibit.content, Chart)]
    for heading, own in (("TABLES", tables), ("FIGURES", figures)):
        if own:
            yield Heading(heading, new_page=True)
            yield from own
    titles = {exhibit.key: topic.appendix_title for topic in topics for exhibit in topic.appendix}
    appendices: dict[str, list[Exhibit]] = {}
    for exhibit in as_cited(exhibit for topic in topics for exhibit in topic.appendix):
        appendices.setdefault(titles[exhibit.key], []).append(exhibit)
    if appendices:
        yield Heading("APPENDICES", new_page=True)
    for letter, (title, own) in zip(ascii_uppercase, appendices.items(), strict=False):
        yield Heading(f"Appendix {letter}: {title}", 2)
        yield from (replace(exhibit, appendix=letter) for exhibit in own)


def draft_of(report: Report, season: Season) -> Draft:
    setting = setting_of(season, report.species or _leading_species(report, season))
    if len(spanned := designs.years_of(season)) > 1:
        setting = setting.over({"year": year} for year in spanned)
    topics = _topics(report, season, setting)
    _add_leftovers(topics)
    topics += _edits(report, setting) + _accepted(report, setting)
    _cite_the_rest(topics)
    _say_methods_once(topics)
    general_questions = attach(topics, report.findings)
    methods_first = sorted(topics, key=lambda topic: topic.heading != abundance.HEADING)
    field_work = _gap("describe the study area, the gear, and the field procedures, and add a map.")
    methods: list[tuple[str, Sequence[Block]]] = [("Study Area and Field Methods", [field_work])]
    methods += [(topic.heading, topic.methods) for topic in methods_first]
    title = _title(topics, setting)
    text = [
        *_front(title, topics, season, setting, general_questions),
        *_part("METHODS", methods),
        *_part("RESULTS", ((topic.heading, topic.results) for topic in topics)),
        Heading("DISCUSSION"),
        _gap("interpret the results, weigh each assumption, compare with other years, and recommend."),
    ]
    exhibits = list(_exhibits(topics, text))
    notes = [note for one in exhibits if isinstance(one, Exhibit) for note in getattr(one.content, "footnotes", ())]
    if references := _cited_in(" ".join([*(sentence.text for sentence in _sentences(text)), *notes])):
        text += [Heading("REFERENCES CITED"), *(Paragraph([Sentence(one)], "reference") for one in references)]
    return Draft(title, [*text, *exhibits], list(filter(None, [setting.scientific_name])))
