"""The draft's title, abstract, introduction and objectives."""

from collections.abc import Iterator, Sequence

from mrcli.analyses.report.phrases import date, series
from mrcli.analyses.report.setting import Setting
from mrcli.analyses.report.topic import Topic
from mrcli.draft import Block, Heading, Paragraph, Sentence
from mrcli.season.season import Season

_MOST_SUBJECTS = 3
_LESSER_SUBJECTS = ("run timing", "weir counts")
"""The first to go from a title that has too many."""


def gap(request: str) -> Paragraph:
    return Paragraph([Sentence(f"For the author: {request}")], "gap")


def _subjects(topics: Sequence[Topic], setting: Setting, most: int | None = None) -> str:
    subjects = [topic.subject for topic in topics if topic.subject]
    for lesser in _LESSER_SUBJECTS:
        if most and len(subjects) > most and lesser in subjects:
            subjects.remove(lesser)
    subjects = subjects[:most]
    return f"{series(subjects) or 'assessment'} of {setting.fish}"


def title(topics: Sequence[Topic], setting: Setting) -> str:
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


def front(
    title: str, topics: Sequence[Topic], season: Season, setting: Setting, questions: Sequence[str]
) -> Iterator[Block]:
    """`questions` are the comments that bear on no one sentence of the results."""
    yield Paragraph([Sentence(title, comments=_doubts_of_setting(season, setting))], "title")
    yield gap("add the authors, the division, and the report's series and number.")
    yield Heading("ABSTRACT")
    subjects = " ".join(filter(None, (_subjects(topics, setting), setting.scientific_name)))
    so_far = f", from data through {date(season.as_of)}" if season.as_of else ""
    purpose = Sentence(f"This report describes the {subjects}{setting.where}{so_far}.", comments=questions)
    yield Paragraph([purpose, *(Sentence(text) for topic in topics for text in topic.abstract)])
    named = (setting.species and setting.fish, setting.scientific_name, setting.place)
    keywords = dict.fromkeys(filter(None, [*named, *(word for topic in topics for word in topic.keywords)]))
    yield Paragraph([Sentence(f"Key words: {', '.join(keywords)}.")])
    yield Heading("INTRODUCTION")
    yield gap("describe the stock, its fisheries and management, earlier work, and why this study was done.")
    yield Heading("OBJECTIVES")
    yield Paragraph([Sentence("The objectives of this study were as follows:", comments=_unjudged(topics, season))])
    yield from (objective for topic in topics for objective in topic.objectives)
