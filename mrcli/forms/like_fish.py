"""Adding up the fish of rows that are alike, quickly enough for a season of 200,000."""

from collections import Counter
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from mrcli.forms.fish import FishRow


def like_fish(rows: Iterable[FishRow], *fields: str) -> Counter[Any]:
    """The fish by their values of the fields, as tuples. A row with a blank count is one fish."""
    fish: Counter[Any] = Counter()
    for values, like_rows in Counter(map(attrgetter(*fields, "count"), rows)).items():
        fish[values[:-1]] += like_rows * (1 if values[-1] is None else values[-1])
    return fish
