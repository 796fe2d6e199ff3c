"""Options that decide which fish are in M, C and R."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option

TagColor = Annotated[str | None, option("This season's tag colour.", "COLOR")]


@dataclass
class Counting:
    """Each field is a key of study.toml."""

    tag_color: TagColor = None
    min_length: Annotated[float | None, option("Limit the population to fish of this length or more.", "MM")] = None
    as_of: Annotated[str | None, option("Use the second event up to this day.", "DATE")] = None
    marks_checked: Annotated[
        str | None, option("Fish checked for marks: all that were counted, or samples.", "WHICH")
    ] = None
    clip: Annotated[str | None, option("This season's fin clip, such as AD or RP.", "FIN")] = None
