"""Options that say how the cells of a form are written."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option


@dataclass
class CellOptions:
    """Each field is a key of study.toml."""

    date_order: Annotated[str | None, option("month-first or day-first.", "ORDER")] = None
