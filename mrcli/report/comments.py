"""Warnings as comments, each on the sentence that it bears on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mrcli.findings import Finding
from mrcli.findings.registry import rules
from mrcli.report.analysis import ACROSS_YEARS
from mrcli.report.topic import Source, Topic
from mrcli.results.draft import Paragraph
from mrcli.results.phrases import plural

_FORM_SUBJECTS = {
    "tagging": ("marked",),
    "recoveries": ("recaptured",),
    "weir": ("count", "recaptured"),
    "asl": ("sampled", "recaptured"),
    "radio": ("stayed",),
}
ANSWER = "answer"
"""The subject of each analysis's main sentence, which takes the questions that have no better place."""
_MOST_LISTED = 6

Spot = tuple[int, int, int]
"""The places of a topic, a paragraph and a sentence."""


def without_remedy(finding: Finding) -> str:
    """A comment has no room for lines to paste, nor for the sentence that leads up to them."""
    lead, _, remedy = str(finding).partition("\n")
    before, stop, _ = lead.rpartition(". ")
    return f"{before}." if remedy and stop and lead.endswith(":") else lead


def _subjects(finding: Finding) -> list[str]:
    subjects = filter(None, (finding.facts.get("subject"), rules()[finding.code].subject))
    return [*subjects, *_FORM_SUBJECTS.get(finding.place.form or "", ()), ANSWER]


def _spot(finding: Finding, raised_by: Sequence[Source], spots: dict[str, Spot]) -> Spot | None:
    """The nearest subject that has a sentence, in an analysis that raised the finding if there is one."""
    of_other_years = bool(raised_by) and all(source.section.name.startswith(ACROSS_YEARS) for source in raised_by)
    for subject in _subjects(finding):
        wanted = [source.key(subject) for source in raised_by]
        if subject != ANSWER and not of_other_years:
            wanted += [key for key in spots if key.endswith(f".{subject}")]
        if found := next((spots[key] for key in wanted if key in spots), None):
            return found
    return None


def _comment(findings: Sequence[Finding]) -> str:
    lines = [without_remedy(finding) for finding in findings[:_MOST_LISTED]]
    if rest := findings[_MOST_LISTED:]:
        lines.append(f"The workbook's findings sheet lists {plural(len(rest), 'more', 'more')} like these.")
    return "\n".join(lines)


def _commented(paragraph: Paragraph, place: int, comment: str) -> Paragraph:
    sentences = list(paragraph.sentences)
    sentences[place] = replace(sentences[place], comments=[*sentences[place].comments, comment])
    return replace(paragraph, sentences=sentences)


def attach(topics: Sequence[Topic], findings: Iterable[Finding]) -> list[str]:
    """Put each kind of warning on a sentence of the results. Returns the comments that bear on no one sentence."""
    spots: dict[str, Spot] = {}
    for t, topic in enumerate(topics):
        for p, paragraph in enumerate(topic.results):
            for s, sentence in enumerate(paragraph.sentences):
                spots |= {subject: (t, p, s) for subject in sentence.about if subject not in spots}
    raised = [
        (source, {found.identity for found in source.section.result.findings if found.level == "warning"})
        for topic in topics
        for source in topic.sources
    ]
    kinds: dict[tuple[Spot | None, str], list[Finding]] = {}
    for finding in (finding for finding in findings if finding.level == "warning"):
        raised_by = [source for source, openings in raised if finding.identity in openings]
        kinds.setdefault((_spot(finding, raised_by, spots), finding.code), []).append(finding)
    general = []
    for (spot, _), own in kinds.items():
        if spot is None:
            general.append(_comment(own))
        else:
            t, p, s = spot
            topics[t].results[p] = _commented(topics[t].results[p], s, _comment(own))
    return general
