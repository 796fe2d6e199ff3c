"""The draft's parts, in the order of a Fishery Data Series report."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from mrcli.analyses.report import opening
from mrcli.analyses.report.leftovers import add_leftovers, edits_layout
from mrcli.analyses.report.literature import cited_in
from mrcli.analyses.report.other_years import ACROSS_YEARS
from mrcli.analyses.report.questions import attach
from mrcli.analyses.report.setting import Setting, setting_of
from mrcli.analyses.report.topic import Source, Topic, source_of
from mrcli.analyses.report.topics import (
    abundance,
    assumptions,
    bycatch,
    composition,
    handling,
    harvest,
    survival,
    timing,
    weir,
    years,
)
from mrcli.charts import Chart
from mrcli.draft import Block, Draft, Exhibit, Heading, Paragraph, Sentence
from mrcli.results import Report
from mrcli.season.season import Season


def _topics(report: Report, season: Season, setting: Setting) -> list[Topic]:
    """In the order of the results. The tests come between the fish handled and the estimate that rests on both."""
    sources: dict[str, list[Source]] = {}
    for section in report.sections:
        kind = ACROSS_YEARS if section.name.startswith(ACROSS_YEARS) else section.result.command
        sources.setdefault(kind, []).append(source_of(section, season, setting))
    topics = []
    if "abundance" in sources:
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
    return topics


def _leading_species(report: Report, season: Season) -> str | None:
    """Where none was chosen: the only one sampled, or else the one most counted."""
    sampled = {section.species for section in report.sections if section.name.startswith("asl_")}
    counts = Counter[str | None]()
    for row in season.weir.rows:
        counts[row.species] += season.passage(row) or 0
    if None in counts:
        return None
    return sampled.pop() if len(sampled) == 1 else max(counts, key=counts.__getitem__, default=None)


def _edits(report: Report, setting: Setting) -> list[Topic]:
    layout = edits_layout(report.findings)
    if not layout.body:
        return []
    topic = Topic("Data Editing", [], "Changes to the Field Records")
    topic.method(Sentence("Some field records were left out or corrected before analysis.", ["edits"]))
    topic.append("edits", setting.caption(f"Field records of {setting.fish} that were left out or corrected"), layout)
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
    topics = _topics(report, season, setting)
    add_leftovers(topics)
    topics += _edits(report, setting)
    _cite_the_rest(topics)
    _say_methods_once(topics)
    general_questions = attach(topics, report.findings)
    methods_first = sorted(topics, key=lambda topic: topic.heading != abundance.HEADING)
    field_work = opening.gap("describe the study area, the gear, and the field procedures, and add a map.")
    methods: list[tuple[str, Sequence[Block]]] = [("Study Area and Field Methods", [field_work])]
    methods += [(topic.heading, topic.methods) for topic in methods_first]
    title = opening.title(topics, setting)
    text = [
        *opening.front(title, topics, season, setting, general_questions),
        *_part("METHODS", methods),
        *_part("RESULTS", ((topic.heading, topic.results) for topic in topics)),
        Heading("DISCUSSION"),
        opening.gap("interpret the results, weigh each assumption, compare with other years, and recommend."),
    ]
    exhibits = list(_exhibits(topics, text))
    notes = [note for one in exhibits if isinstance(one, Exhibit) for note in getattr(one.content, "footnotes", ())]
    if references := cited_in(" ".join([*(sentence.text for sentence in _sentences(text)), *notes])):
        text += [Heading("REFERENCES CITED"), *(Paragraph([Sentence(one)], "reference") for one in references)]
    return Draft(title, [*text, *exhibits], list(filter(None, [setting.scientific_name])))
