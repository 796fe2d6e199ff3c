"""The draft report as plain records. `analyses.report` says what it holds; `output.word` sets it in Word.

Nothing here has a number. A sentence names the keys of what it refers to, and the numbers are given as the draft is
set, in the order in which things appear.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from mrcli.results.charts import Chart
from mrcli.results.tables import Layout


@dataclass(frozen=True)
class Sentence:
    """`see` holds the keys of tables, figures, equations or objectives, which are cited before the last stop.

    A key that the draft lacks is passed over. `about` names the subjects that the sentence makes a claim on, by
    which open questions find it. Each of the `comments` is a Word comment, with a paragraph for each line.
    """

    text: str
    see: Sequence[str] = ()
    about: Sequence[str] = ()
    comments: Sequence[str] = ()


@dataclass(frozen=True)
class Paragraph:
    """A `gap` marks a place that the author is to fill."""

    sentences: Sequence[Sentence]
    kind: Literal["text", "title", "gap", "reference"] = "text"


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    new_page: bool = False


@dataclass(frozen=True)
class Objective:
    key: str
    text: str


@dataclass(frozen=True)
class Equations:
    """Formulas by key, and then the meaning of each new symbol. Both are in the notation of `output.word.equations`."""

    formulas: Mapping[str, str]
    symbols: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure. `caption` stands in for the content's own title, and `appendix` is a letter.

    `description` is for a reader who cannot see a figure.
    """

    key: str
    caption: str
    content: Layout | Chart
    appendix: str = ""
    description: str = ""


Block = Paragraph | Heading | Objective | Equations | Exhibit


@dataclass(frozen=True)
class Draft:
    """`italics` are words to be set in italics wherever they occur, such as a scientific name."""

    title: str
    blocks: Sequence[Block]
    italics: Sequence[str] = ()
