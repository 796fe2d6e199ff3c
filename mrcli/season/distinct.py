"""Each fish on the sample form once, however often it was handled."""

import datetime as dt

from mrcli.forms.fish import Sample
from mrcli.season.season import Season


def distinct_samples(season: Season) -> tuple[list[Sample], list[Sample]]:
    """Each sampled fish once, and the later rows of any tag that the form lists twice."""
    colors = season.study.tag_color
    default_color = colors[0] if len(colors) == 1 else None
    tagged = [(row, tag) for row in season.samples if (tag := row.mark) and tag.number]
    first: dict[tuple[str | None, str | None], Sample] = {}
    for row, tag in sorted(tagged, key=lambda pair: pair[0].date or dt.date.max):
        first.setdefault((tag.color or default_color, tag.number), row)
    kept = {row.key for row in first.values()}
    repeats = [row for row, _ in tagged if row.key not in kept]
    numbers = {row.key for row in repeats}
    return [row for row in season.samples if row.key not in numbers and row.fish], repeats
