"""What study.toml tells the reader about how the forms are written."""

from collections.abc import Callable

from mrcli.reading.columns import Habits
from mrcli.season.study import Study


def habits_of(study: Study, year: Callable[[], int | None], lenient: bool) -> Habits:
    """`year` is asked only when a date lacks one."""
    return Habits(
        year,
        study.date_order,
        study.length_range,
        lenient,
        species=study.species,
        length_type=study.length_type,
        length_unit=study.length_unit,
        age_format=study.age_format,
        direction=study.direction,
        net_counts=study.net_counts,
    )
