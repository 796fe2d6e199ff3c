"""The numbers of tables, figures, equations and objectives, as fields that Word keeps up to date."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from mrcli.charts import Chart
from mrcli.draft import Block, Equations, Exhibit, Objective
from mrcli.output.word.markup import bookmark, field, run
from mrcli.prose import NO_BREAK

_PLURALS = {
    "Objective": "Objectives",
    "Equation": "Equations",
    "Table": "Tables",
    "Figure": "Figures",
    "Appendix": "Appendices",
}
"""In the order in which they are cited together."""
_FIRST_IDENTIFIER = 100_000_000


@dataclass(frozen=True)
class Label:
    """Such as "Table 3" or "Appendix B2". `place` counts all the labels of a draft, in order."""

    noun: str
    letter: str
    number: int
    place: int

    @property
    def identifier(self) -> int:
        """Far above those that a template's headers and footers may have."""
        return _FIRST_IDENTIFIER + self.place

    @property
    def _bookmark(self) -> str:
        return f"_Ref{self.identifier}"

    def target(self) -> str:
        """The number where it is given. The noun is outside the bookmark, so that a citation can make it plural."""
        series = f"{self.noun}_{self.letter}" if self.letter else self.noun
        numbered = run(self.letter) + field(rf"SEQ {series} \* ARABIC", str(self.number))
        return bookmark(self.identifier, self._bookmark, numbered)

    def reference(self) -> str:
        return field(rf"REF {self._bookmark} \h", f"{self.letter}{self.number}")


def _numbered(block: Block) -> Iterator[tuple[str, str, str]]:
    """The key, noun and letter of each thing in a block that has a number."""
    if isinstance(block, Objective):
        yield block.key, "Objective", ""
    elif isinstance(block, Equations):
        yield from ((key, "Equation", "") for key in block.formulas)
    elif isinstance(block, Exhibit) and block.appendix:
        yield block.key, "Appendix", block.appendix
    elif isinstance(block, Exhibit):
        yield block.key, "Figure" if isinstance(block.content, Chart) else "Table", ""


def labels_of(blocks: Iterable[Block]) -> dict[str, Label]:
    labels: dict[str, Label] = {}
    counts = Counter[tuple[str, str]]()
    for key, noun, letter in (item for block in blocks for item in _numbered(block)):
        counts[noun, letter] += 1
        labels[key] = Label(noun, letter, counts[noun, letter], counts.total())
    return labels


def citation(labels: Sequence[Label]) -> str:
    """Such as "Tables 2 and 3; Figure 1". Each number is listed, since a range would go wrong when one is removed."""
    groups = []
    for noun, plural in _PLURALS.items():
        own = sorted({label for label in labels if label.noun == noun}, key=lambda label: label.place)
        references = [label.reference() for label in own]
        if len(own) == 1:
            groups.append(run(noun + NO_BREAK) + references[0])
        elif own:
            joiner = run(" and " if len(own) == 2 else ", and ")
            groups.append(run(plural + NO_BREAK) + run(", ").join(references[:-1]) + joiner + references[-1])
    return run("; ").join(groups)
