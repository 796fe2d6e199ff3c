"""Options on the fish that passed a weir unseen."""

from dataclasses import dataclass
from typing import Annotated

from mrcli.cli.options.declaring import option


@dataclass
class Passage:
    missed: Annotated[str | None, option("Fish that passed the weir unseen: ignore or estimate.", "HOW")] = None
    history: Annotated[
        list[str] | None,
        option("Other years' daily counts, for the forecast and the run's tails; may be repeated.", "FILE"),
    ] = None
