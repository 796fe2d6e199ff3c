"""What one subject adds to each part of the draft, and the analysis that it is written from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from mrcli.analyses.report.descriptions import description_of
from mrcli.analyses.report.layouts import with_dashes
from mrcli.analyses.report.setting import Setting
from mrcli.charts import Chart
from mrcli.draft import Block, Equations, Exhibit, Objective, Paragraph, Sentence
from mrcli.results import Layout, Record, Section, Table
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.season.ticket_strata import fishery_strata


@dataclass(frozen=True)
class Source:
    """One analysis's results. A table or chart that it lacks is empty, and no error."""

    season: Season
    section: Section
    setting: Setting

    @property
    def study(self) -> Study:
        return self.season.study

    def key(self, name: str) -> str:
        """The draft's key for a table, figure or subject of this analysis."""
        return f"{self.section.name}.{name}"

    def table(self, name: str) -> Table | None:
        return next((table for table in self.section.result.tables if table.name == name), None)

    def rows(self, name: str, **where: object) -> list[Record]:
        table = self.table(name)
        return [row for row in (table.rows if table else ()) if all(row.get(k) == v for k, v in where.items())]

    def row(self, name: str, **where: object) -> Record:
        return next(iter(self.rows(name, **where)), {})

    def chart(self, name: str) -> Chart | None:
        return next((chart for chart in self.section.result.charts if chart.name == name), None)


def source_of(section: Section, season: Season, setting: Setting) -> Source:
    """A fishery's fish are those that its own records name, and never a guess from the weir's."""
    if section.species and section.species != season.species:
        return Source(season.with_settings(species=section.species), section, replace(setting, species=section.species))
    if section.result.command == "bycatch":
        setting = replace(setting, species=season.derive(fishery_strata).species)
    elif section.result.command == "harvest":
        setting = replace(setting, species=season.study.species and season.species)
    return Source(season, section, setting)


def _paragraphs(sentences: Iterable[Sentence | str | None]) -> list[Paragraph]:
    said = [Sentence(one) if isinstance(one, str) else one for one in sentences if one]
    return [Paragraph(said)] if said else []


@dataclass
class Topic:
    """`sources` are the analyses that it speaks for, and `appendix_title` heads its `appendix`.

    `subject` is its word in the report's title, and `left_out` holds charts that would repeat another. A sentence,
    table or chart that is None or empty is passed over.
    """

    heading: str
    sources: list[Source]
    appendix_title: str
    subject: str = ""
    objectives: list[Objective] = field(default_factory=list)
    abstract: list[str] = field(default_factory=list)
    keywords: list[str] = field(default_factory=list)
    methods: list[Block] = field(default_factory=list)
    results: list[Paragraph] = field(default_factory=list)
    body: list[Exhibit] = field(default_factory=list)
    appendix: list[Exhibit] = field(default_factory=list)
    left_out: list[Chart | None] = field(default_factory=list)

    def method(self, *sentences: Sentence | str | None) -> None:
        self.methods += _paragraphs(sentences)

    def equations(self, lead: Sentence | str, equations: Equations) -> None:
        """`lead` ends in a colon, and carries on the paragraph before it if that is short."""
        sentences: list[Sentence | str] = [lead]
        if self.methods and isinstance(before := self.methods[-1], Paragraph) and len(before.sentences) < 3:
            sentences[:0] = before.sentences
            self.methods.pop()
        self.methods += [*_paragraphs(sentences), equations]

    def result(self, *sentences: Sentence | str | None) -> None:
        self.results += _paragraphs(sentences)

    def show(self, key: str, caption: str, content: Layout | Chart | None, in_body: bool = True) -> None:
        if content is None or (isinstance(content, Layout) and not content.body):
            return
        if isinstance(content, Chart):
            exhibit = Exhibit(key, caption, content, description=f"{caption} {description_of(content)}")
        else:
            exhibit = Exhibit(key, caption, with_dashes(content))
        (self.body if in_body else self.appendix).append(exhibit)

    def append(self, key: str, caption: str, content: Layout | Chart | None) -> None:
        self.show(key, caption, content, in_body=False)
