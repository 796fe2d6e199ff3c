"""Options that say how the cells of a form are written."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option


@dataclass
class CellOptions:
    """Each field is a key of study.toml."""

    date_order: Annotated[str | None, option("month-first or day-first.", "ORDER")] = None
    length_unit: Annotated[str | None, option("mm, cm or in, where a heading does not say.", "UNIT")] = None
    age_format: Annotated[str | None, option("european (12 is 1.2) or years.", "FORMAT")] = None
    direction: Annotated[str | None, option("up, down or net, where a weir counts both ways.", "WAY")] = None
    net_counts: Annotated[bool | None, option("Allow negative weir counts.", None, "--net-counts")] = None
